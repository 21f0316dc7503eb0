"""Precise point positioning: its predicted convergence, and its solution from observations."""
