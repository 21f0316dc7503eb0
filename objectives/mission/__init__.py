"""What it takes to fly a design for years: drift, station-keeping, radiation and launches."""
