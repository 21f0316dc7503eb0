"""Solve RTK on observations: plain arrays in, results out."""
