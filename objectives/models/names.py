"""The models' names. They stand alone, so that the command line has them without NumPy."""

SIMULATION, DENSITY, PAPER = MODELS = ("simulation", "density", "paper")
