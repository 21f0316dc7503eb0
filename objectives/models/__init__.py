"""The simulation and density models, which turn a constellation into metrics."""
