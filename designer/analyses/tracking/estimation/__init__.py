"""The force model, the observations and the estimator, on plain arrays."""
