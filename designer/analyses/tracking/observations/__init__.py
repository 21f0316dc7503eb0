"""Which observations a network makes, on which signals, and their simulated values."""
