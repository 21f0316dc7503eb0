"""Let one thread at a time run the search's Python code, while the others run kernels or sleep.

Threads that compete for the GIL exchange it at every small NumPy call, which makes two threads
slower than one. With this extra lock, they take turns only around a long kernel call.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

_thread = threading.local()


@contextmanager
def holding_lock(lock: threading.Lock) -> Iterator[None]:
    """Hold the lock during a block that runs mostly Python code."""
    with lock:
        _thread.lock = lock
        try:
            yield
        finally:
            _thread.lock = None


@contextmanager
def lock_released(is_long: bool = True) -> Iterator[None]:
    """Release the lock, if this thread holds it, during a block that runs mostly kernels."""
    lock = getattr(_thread, "lock", None) if is_long else None
    if lock:
        lock.release()
    try:
        yield
    finally:
        if lock:
            lock.acquire()
