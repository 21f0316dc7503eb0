"""Least-squares orbit determination and ambiguity fixing, on plain arrays."""
