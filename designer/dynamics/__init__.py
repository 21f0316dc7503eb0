"""The force model, and the integration of orbits with their variational equations."""
