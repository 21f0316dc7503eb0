"""From the arguments of `optimise` to a finished run folder."""
