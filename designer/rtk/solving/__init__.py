"""`solve_rtk`: a baseline from two receivers' observations."""
