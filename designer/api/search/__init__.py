"""`optimise`: from its arguments to a run folder, and back from a run folder."""
