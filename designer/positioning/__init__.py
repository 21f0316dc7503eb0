"""What RTK, PPP and zone corrections share: the model of real observations."""
