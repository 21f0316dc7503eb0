"""The least-squares estimator and ambiguity resolution, on plain arrays."""
