"""`determine_orbits`: how well a network of stations determines the orbits of a design."""
