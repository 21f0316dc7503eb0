"""Single-epoch, short-baseline RTK (Yuan 2020)."""
