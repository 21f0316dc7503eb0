"""Designs, studies and their settings, and the choice of a model for them."""
