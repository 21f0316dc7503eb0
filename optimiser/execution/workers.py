"""Choose between this machine's threads and a cluster."""

from contextlib import AbstractContextManager

from designer_core.errors import DesignerError
from designer_core.numerics.threads import Threads


def workers(threads: int | None, scheduler: str | None) -> AbstractContextManager[Threads]:
    """Return a pool of local threads, or a connection to a cluster if `scheduler` is given."""
    if scheduler is None:
        return Threads(threads)
    try:
        from optimiser.execution.cluster.connection import connected
    except ModuleNotFoundError as error:
        raise DesignerError(
            f"--scheduler needs Dask, and {error.name} is not installed. "
            'Install it with: pip install "dask[distributed]"'
        ) from None
    return connected(str(scheduler), threads)
