"""How soon precise point positioning converges with a design."""
