"""A cluster on this machine, which listens on loopback only.

Workers are plain subprocesses that run this module. Unlike those of `multiprocessing` they need
no guard in the user's script, and they end when their parent does, however it ends.
"""

import asyncio
import logging
import os
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import dask.config
from distributed import LocalCluster, Worker

DASK_SETTINGS = {
    # The profiler takes the GIL from a task a hundred times a second.
    "distributed.worker.profile.enabled": False,
    # Dask otherwise logs a warning whenever a long call holds up its event loop.
    "distributed.admin.tick.limit": "1h",
}
_LOOPBACK = "127.0.0.1"
_ANY_PORT = f"{_LOOPBACK}:0"
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


@contextmanager
def local_cluster(workers: int) -> Iterator[str]:
    """Start a scheduler and some workers of one thread each, and give the scheduler's address."""
    with ExitStack() as stack:
        scratch = stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))
        cluster = LocalCluster(
            n_workers=0,
            host=_LOOPBACK,
            scheduler_port=0,
            dashboard_address=None,
            silence_logs=logging.CRITICAL,
            scheduler_kwargs={"dashboard": False, "dashboard_address": _ANY_PORT},
        )
        address = stack.enter_context(cluster).scheduler_address
        for _ in range(workers):
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, address, scratch],
                env=os.environ | _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(sys.path)},
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                start_new_session=True,  # Ctrl-C is the parent's to handle
            )
            stack.enter_context(process)
            stack.callback(process.kill)
        yield address


def _end_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(0)


async def _serve(address: str, scratch: str) -> None:
    async with Worker(
        address,
        nthreads=1,
        host=_LOOPBACK,
        dashboard_address=_ANY_PORT,
        local_directory=scratch,
        memory_limit=0,
    ) as worker:
        await worker.finished()


if __name__ == "__main__":
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with dask.config.set(DASK_SETTINGS):  # a subprocess inherits none of its parent's settings
        asyncio.run(_serve(*sys.argv[1:]))
