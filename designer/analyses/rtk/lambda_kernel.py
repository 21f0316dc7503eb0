"""The two steps of LAMBDA (Teunissen 1995): decorrelation, and the search.

The covariance is held as L·D·Lᵀ, with L unit lower triangular. So D[i] is the variance of
ambiguity i given those before it, and the search fixes them from first to last.
"""

import math
from typing import NamedTuple

import numpy as np

from designer_core.numerics.arrays import Floats, Integers
from designer_core.numerics.compilation import helper, kernel

_WORTH_A_SWAP = 0.999  # under 1, so that rounding cannot swap a pair back and forth for ever


class Lattice(NamedTuple):
    """Float ambiguities after some integer transformation."""

    floats: Floats
    lower: Floats
    """L. Only what lies under the diagonal is read."""
    variances: Floats
    """D."""
    back: Floats
    """Whole numbers: `transformed @ back` gives the original ambiguities."""


@helper
def _reduce(lattice: Lattice, row: int, column: int) -> None:
    """An integer Gauss transformation, which leaves |L[row, column]| at most ½."""
    floats, lower, _, back = lattice
    times = np.rint(lower[row, column])
    if times:
        for k in range(column):
            lower[row, k] -= times * lower[column, k]
        lower[row, column] -= times
        floats[row] -= times * floats[column]
        for k in range(len(floats)):
            back[column, k] += times * back[row, k]


@helper
def _swap(lattice: Lattice, i: int, first: float) -> None:
    """Exchange ambiguities i and i + 1. `first` is the variance that the latter then has."""
    floats, lower, variances, back = lattice
    j = i + 1
    old = lower[j, i]
    new = lower[j, i] = old * variances[i] / first
    kept = variances[j] / first
    variances[i], variances[j] = first, variances[i] * kept
    floats[i], floats[j] = floats[j], floats[i]
    for k in range(i):
        lower[i, k], lower[j, k] = lower[j, k], lower[i, k]
    for k in range(j + 1, len(floats)):
        p, q = lower[k, i], lower[k, j]
        lower[k, i], lower[k, j] = p * new + q * kept, p - old * q
    for k in range(len(floats)):
        back[i, k], back[j, k] = back[j, k], back[i, k]


@kernel
def decorrelate(lattice: Lattice) -> None:
    """Transform a lattice in place until its conditional variances are nearly level."""
    lower, variances = lattice.lower, lattice.variances
    row = 1
    while row < len(variances):
        # The whole row is reduced each time, or its numbers would outgrow float64.
        for column in range(row - 1, -1, -1):
            _reduce(lattice, row, column)
        first = variances[row] + lower[row, row - 1] ** 2 * variances[row - 1]
        if first < _WORTH_A_SWAP * variances[row - 1]:
            _swap(lattice, row - 1, first)
            row = max(row - 1, 1)
        else:
            row += 1


@helper
def _keep(trial: Floats, norm: float, found: Floats, norms: Floats) -> None:
    """Put a candidate that beats the second best in its place among the two."""
    place = 0 if norm < norms[0] else 1
    norms[1] = norms[0]
    norms[place] = norm
    for k in range(len(trial)):
        found[1, k] = found[0, k]
        found[place, k] = trial[k]


@kernel
def search(
    lattice: Lattice, most_steps: int, work: Floats, stale: Integers, found: Floats, norms: Floats
) -> bool:
    """Find the two nearest integer vectors, and say whether the search ran to its end.

    It goes depth first, tries each level's integers from the nearest outwards, and shrinks the
    ellipsoid to the second best so far. `work` is zeros of [n + 4, n], and `stale` of [n].
    """
    floats, lower, variances, _ = lattice
    trial, stride, offset, above = work[0], work[1], work[2], work[3]
    # shifts[i, k] is what the levels before k move float i by. From stale[i] on it is out of date.
    shifts = work[4:]
    norms[0] = norms[1] = math.inf
    level, entering = 0, True
    for _step in range(most_steps):
        if entering:
            start = stale[level]
            for k in range(start, level):
                shifts[level, k + 1] = shifts[level, k] + lower[level, k] * offset[k]
            if level + 1 < len(floats):
                stale[level + 1] = min(stale[level + 1], start)
            stale[level] = max(level - 1, 0)
        centre = floats[level] - shifts[level, level]
        if entering:
            trial[level] = np.rint(centre)
            stride[level] = 1.0 if centre >= trial[level] else -1.0
        else:
            trial[level] += stride[level]
            stride[level] = -stride[level] - math.copysign(1.0, stride[level])
        offset[level] = centre - trial[level]
        norm = above[level] + offset[level] ** 2 / variances[level]
        entering = False
        if norm >= norms[1]:
            if level == 0:
                return True
            level -= 1
        elif level + 1 < len(floats):
            level, entering = level + 1, True
            above[level] = norm
        else:
            _keep(trial, norm, found, norms)
    return False
