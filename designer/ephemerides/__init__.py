"""The motion of real satellites, whichever file format described it."""
