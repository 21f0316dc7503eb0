"""Match two receivers' RINEX files with each other and with the satellites' orbits."""
