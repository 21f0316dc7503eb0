"""Choose between this machine's threads and a cluster."""

from contextlib import AbstractContextManager

from objectives.threads import Threads
from plugins.errors import DesignerError


def workers(threads: int | None, scheduler: str | None) -> AbstractContextManager[Threads]:
    """What the keywords `threads` and `scheduler` ask for."""
    if scheduler is None:
        return Threads(threads)
    if not isinstance(scheduler, str) or not scheduler.strip():
        raise DesignerError(
            f"scheduler = {scheduler!r} is no address. Give local, or such as tcp://127.0.0.1:8786."
        )
    try:
        from optimiser.cluster.connection import connected
    except ModuleNotFoundError as error:
        raise DesignerError(
            f"--scheduler needs Dask, and {error.name} is not installed. "
            'Install it with: pip install "dask[distributed]"'
        ) from None
    return connected(scheduler, threads)
