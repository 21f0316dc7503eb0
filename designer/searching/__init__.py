"""`optimise`: from its arguments to a run folder, and back from one."""
