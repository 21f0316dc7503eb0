"""The tables of zone corrections and of the GEOs' fluctuations."""
