"""How well a network of stations determines orbits (Li et al. 2018), on simulated observations."""
