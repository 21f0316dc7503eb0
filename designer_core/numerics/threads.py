"""Spread kernel calls over the cores."""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from types import TracebackType
from typing import Self, TypeVar

from designer_core.errors import DesignerError

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Result = TypeVar("Result")

MOST_THREADS = 1024
_thread = threading.local()


def _mark_worker() -> None:
    _thread.is_worker = True


class Threads:
    """A pool of threads. Work is cut up by its size alone, so their number changes no result.

    `map` always works here. A cluster takes over `spread`, so what that is given must pickle.
    """

    def __init__(self, count: int | None = None) -> None:
        if count is None:
            usable = getattr(os, "sched_getaffinity", None)
            count = len(usable(0)) if usable else os.cpu_count() or 1
        if not hasattr(count, "__index__") or not 1 <= count <= MOST_THREADS:
            raise DesignerError(f"threads = {count!r} is out of range: use 1 to {MOST_THREADS}.")
        self.count = count
        self._pool = ThreadPoolExecutor(count, initializer=_mark_worker) if count > 1 else None

    @property
    def shares(self) -> int:
        """Into how many tasks it pays to cut work that uses threads of its own."""
        return 1

    def map(self, function: Callable[[Task], Result], tasks: Sequence[Task]) -> list[Result]:
        """The results of the tasks, in their order. Within a task of the pool, it uses no more."""
        if self._pool is None or len(tasks) < 2 or getattr(_thread, "is_worker", False):
            return [function(task) for task in tasks]
        return list(self._pool.map(function, tasks))

    def spread(
        self,
        function: Callable[[Shared, Task], Result],
        shared: Shared,
        tasks: Sequence[Task],
        threaded: bool = False,
    ) -> Iterator[tuple[int, Result]]:
        """Each task's place and result, as they finish. `threaded` tasks call `map` themselves."""
        if self._pool is None or threaded or len(tasks) < 2:
            return ((k, function(shared, task)) for k, task in enumerate(tasks))
        places = {self._pool.submit(function, shared, task): k for k, task in enumerate(tasks)}
        return ((places[future], future.result()) for future in as_completed(places))

    def __reduce__(self) -> tuple[type, tuple[int]]:
        return Threads, (1,)  # a cluster's worker gives each task one thread

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        trace: TracebackType | None,
    ) -> None:
        if self._pool is not None:
            self._pool.shutdown(wait=kind is None, cancel_futures=True)


SERIAL = Threads(1)


def slices(length: int, size: int) -> list[slice]:
    """Cut `range(length)` into pieces of `size`."""
    return [slice(start, min(start + size, length)) for start in range(0, length, size)]


def in_order(results: Iterator[tuple[int, Result]]) -> list[Result]:
    """What `spread` gives, in the order of the tasks."""
    return [result for _, result in sorted(results, key=lambda pair: pair[0])]
