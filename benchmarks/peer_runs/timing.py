"""How everything is timed."""

import time
from collections.abc import Callable

_LEAST_TURNS = 3
_LEAST_S = 4.0
_BURST_S = 0.05


def _burst(work: Callable[[], object]) -> float:
    """The best of some calls in a row, so that short work is not judged on a cold cache."""
    times_s: list[float] = []
    while sum(times_s) < _BURST_S:
        start = time.perf_counter()
        work()
        times_s.append(time.perf_counter() - start)
    return min(times_s)


def seconds(*works: Callable[[], object], least_s: float = _LEAST_S) -> list[float]:
    """The best time of each, taken in rotation so that all meet the same conditions."""
    turns: list[list[float]] = []
    end = time.perf_counter() + least_s
    while len(turns) < _LEAST_TURNS or time.perf_counter() < end:
        turns.append([_burst(work) for work in works])
    return [min(times_s) for times_s in zip(*turns, strict=True)]
