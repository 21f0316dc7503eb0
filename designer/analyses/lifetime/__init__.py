"""A design over the years: its drift, its Δv, and the figures that are left."""
