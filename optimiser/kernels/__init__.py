"""The search's numba kernels."""
