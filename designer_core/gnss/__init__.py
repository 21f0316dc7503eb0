"""The navigation systems, their signals, and the troposphere's delay."""
