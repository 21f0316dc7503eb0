"""The compiled force model and integrator."""
