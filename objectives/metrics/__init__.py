"""The built-in metrics, the names of their statistics, and constraints on them."""
