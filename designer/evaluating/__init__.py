"""`evaluate`, `compare` and `validate`: the figures of designs that are given."""
