"""Read RINEX observation files."""
