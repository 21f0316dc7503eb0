"""A file for each peer. One that has a file in requirements/ runs in an environment of its own."""
