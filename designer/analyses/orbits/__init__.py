"""Real orbits: fits of the force model, and the errors of broadcast ephemerides."""
