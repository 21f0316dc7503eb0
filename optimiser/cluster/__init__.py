"""Work on a dask.distributed cluster. Only `--scheduler` imports it."""
