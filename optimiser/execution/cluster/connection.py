"""Reach a scheduler, or start one here."""

import logging
import re
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import dask.config
from distributed import Client

from designer_core.errors import DesignerError
from designer_core.numerics.threads import Threads
from optimiser.execution.checkpoint import Stopped
from optimiser.execution.cluster.client import LOCAL, Cluster
from optimiser.execution.cluster.deadline import within
from optimiser.execution.cluster.local import DASK_SETTINGS, local_cluster

CONNECT_S = 5
_ADDRESS = re.compile(r"((tcp|tls|ws|wss)://)?[^/\s]+:\d{1,5}/?")
_WAYS = "Give local, or an address such as tcp://127.0.0.1:8786."
_LOGGERS = ("distributed", "tornado")


@contextmanager
def _quiet() -> Iterator[None]:
    """Dask logs a traceback for each fault that is reported here in a sentence."""
    names = [name for name in logging.root.manager.loggerDict if name.startswith(_LOGGERS)]
    levels = {logger: logger.level for logger in map(logging.getLogger, names)}
    for logger in levels:
        logger.setLevel(logging.CRITICAL + 1)
    with dask.config.set(DASK_SETTINGS):
        yield
    for logger, level in levels.items():  # after a fault, its threads go on logging for a while
        logger.setLevel(level)


class _Client(Client):  # type: ignore[misc]
    def __del__(self) -> None:
        """Dask's own would wait for a scheduler that never answered. `connected` closes this."""


def _client(address: str) -> Any:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings(
                "ignore", "Mismatched versions"
            )  # the survey names what matters
            return within(
                CONNECT_S + 1, lambda: _Client(address, timeout=CONNECT_S, set_as_default=False)
            )
    except OSError:
        raise Stopped(
            f"no scheduler answered at {address} within {CONNECT_S} s. Check the address, which "
            "`dask scheduler` prints as it starts, or use --scheduler local."
        ) from None
    except Exception as error:
        raise DesignerError(
            f"cannot use the scheduler {address!r}: {str(error).rstrip('.') or repr(error)}. "
            f"{_WAYS}"
        ) from None


def _close(client: Any) -> None:
    with suppress(OSError):
        within(CONNECT_S, client.close)


@contextmanager
def connected(scheduler: str, threads: int | None) -> Iterator[Cluster]:
    """A cluster that has a worker. A local one has a process for each thread."""
    count, address = Threads(threads).count, scheduler.strip()
    is_local = address.lower() == LOCAL
    if not (is_local or _ADDRESS.fullmatch(address)):
        raise DesignerError(f"the scheduler {address!r} is no address. {_WAYS}")
    with ExitStack() as stack:
        stack.enter_context(_quiet())
        client = _client(stack.enter_context(local_cluster(count)) if is_local else address)
        stack.callback(_close, client)
        cluster = stack.enter_context(Cluster(client, LOCAL if is_local else address, threads))
        cluster.wait_for_workers(count if is_local else 1)
        yield cluster
