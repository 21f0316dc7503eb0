"""Precise point positioning on real observations."""
