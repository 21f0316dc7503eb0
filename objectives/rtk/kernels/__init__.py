"""The compiled loops of RTK."""
