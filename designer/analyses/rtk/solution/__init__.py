"""`solve_rtk`: from two receivers' RINEX observations to a baseline."""
