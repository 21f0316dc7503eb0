"""Evaluate candidate designs on samples, and verify their constraints."""
