"""RINEX observation files."""
