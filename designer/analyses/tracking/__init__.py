"""Orbit determination from a network of tracking stations (Li et al. 2018)."""
