"""Compiled building blocks. They allocate nothing, and work on 16 sites at a time."""
