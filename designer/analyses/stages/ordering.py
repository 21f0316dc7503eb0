"""Choose nested sets of satellites whose costs have the least sum. A set is a bit mask."""

from collections.abc import Callable, Sequence
from itertools import accumulate, combinations

import numpy as np

from designer_core.numerics.arrays import Floats

MOST_FOR_EXACT = 16
MOST_TRIALS = 3000
"""The sets that the heuristic tries in its exchanges, after it has a first order."""

Costs = Callable[[Sequence[int]], Floats]
"""From some sets to [set, 2]: by how much each breaks the constraints, and its objective."""


def _totals(costs: Floats) -> Floats:
    """Costs as complex numbers, which NumPy adds in pairs and orders by the violation first."""
    return np.asarray(costs[:, 0] + 1j * costs[:, 1])


def exact_stages(satellites: int, sizes: Sequence[int], costs_of: Costs) -> list[int]:
    """The best nested sets, by dynamic programming over every set of each size."""
    every, best, tables = np.arange(1 << satellites), np.zeros(1 << satellites, complex), []
    for size in sizes:
        sets = every[np.bitwise_count(every) == size]
        table = np.full(len(every), complex(np.inf))
        table[sets] = best[sets] + _totals(costs_of(sets.tolist()))
        tables.append(table)
        best = table.copy()  # this becomes each set's least total over its subsets
        for bit in range(satellites):
            halves = best.reshape(-1, 2, 1 << bit)
            halves[:, 1] = np.minimum(halves[:, 1], halves[:, 0])
    chosen = [len(every) - 1]
    for table in reversed(tables):
        subsets = every[every & ~chosen[-1] == 0]
        chosen.append(int(subsets[table[subsets].argmin()]))
    return chosen[:0:-1]


def _sets(order: Sequence[Sequence[int]], sizes: Sequence[int]) -> list[int]:
    firsts = list(accumulate(1 << satellite for batch in order for satellite in batch))
    return [firsts[size - 1] for size in sizes]


def _by_elimination(
    batches: Sequence[Sequence[int]], least: int, costs_of: Costs
) -> list[Sequence[int]]:
    """An order in which the batch that is missed least goes last, and so on backwards."""
    left, later = list(batches), []
    while len(left) > 1 and sum(map(len, left)) > least:
        bits = [sum(1 << satellite for satellite in batch) for batch in left]
        whole = sum(bits)
        later.append(left.pop(int(_totals(costs_of([whole - own for own in bits])).argmin())))
    return left + later[::-1]


def heuristic_stages(
    batches: Sequence[Sequence[int]], sizes: Sequence[int], costs_of: Costs
) -> list[int]:
    """Good nested sets that fill one batch after another, by elimination and then by exchanges."""
    order, tried, has_improved = _by_elimination(batches, sizes[0], costs_of), set[int](), True
    best = _totals(costs_of(_sets(order, sizes))).sum()
    while has_improved:
        has_improved = False
        for one, two in combinations(range(len(order)), 2):
            trial = order.copy()
            trial[one], trial[two] = order[two], order[one]
            if len(tried := tried | set(sets := _sets(trial, sizes))) > MOST_TRIALS:
                break
            total = _totals(costs_of(sets)).sum()
            if (total.real, total.imag) < (best.real, best.imag):
                order, best, has_improved = trial, total, True
    return _sets(order, sizes)
