"""Run a search on threads or a cluster, report its progress, and save checkpoints."""
