"""Let one thread at a time run the search's Python, while the others run kernels or sleep.

Threads that all want the GIL hand it over at every small NumPy call, which makes two of them
slower than one. With a baton, it changes hands only around a long kernel.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

_thread = threading.local()


@contextmanager
def holding(baton: threading.Lock) -> Iterator[None]:
    """Run a block of mostly Python under the baton."""
    with baton:
        _thread.baton = baton
        try:
            yield
        finally:
            _thread.baton = None


@contextmanager
def passed_on(is_long: bool = True) -> Iterator[None]:
    """Give up the baton, if this thread has one, for a block that is mostly kernel."""
    baton = getattr(_thread, "baton", None) if is_long else None
    if baton:
        baton.release()
    try:
        yield
    finally:
        if baton:
            baton.acquire()
