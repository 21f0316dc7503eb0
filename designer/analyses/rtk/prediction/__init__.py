"""`predict_rtk`: what a design would give a centimetre-level user."""
