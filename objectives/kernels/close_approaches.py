"""The closest approach among many satellites of one period, without trying every pair.

One revolution is cut into steps. In a step each satellite stays near the chord of its arc, so only
satellites whose chords share a cell of a spatial hash can meet. Those whose chords do pass close
get the exact test of `orbit_limits`.
"""

import math
from typing import NamedTuple

import numpy as np

from designer_core.astro.kepler import eccentric_anomaly
from designer_core.numerics.arrays import WIDTH, Floats, Integers, aligned, padded
from designer_core.numerics.compilation import helper, kernel, routine
from designer_core.numerics.simd import load, store, where
from objectives.kernels.orbit_limits import SAME_PERIOD_KM, fill_axes, pair_km

_MEAN, _ECCENTRICITY, _AXIS, _TO_PERIGEE, _PAST_PERIGEE = 0, 1, 2, 3, 6  # rows of `columns`
_START, _END, _END_SIN, _END_RADIUS, _LOWEST, _SAG = 0, 3, 6, 7, 8, 9  # rows of `chords`
_CELLS_A_SATELLITE = 8
_ROUNDING_KM = 0.002
_COLLISION_KM = 0.05  # a message shows this as 0.0 km, so nothing closer is sought
_TESTS_A_STEP = 64  # for each satellite, on average, once some pair is known to be too close


class SweepWorkspace(NamedTuple):
    """The arrays that a sweep works in, since kernels allocate nothing."""

    axes: Floats
    gaps: Floats
    columns: Floats
    """[row, satellite]: the orbits, laid out for SIMD."""
    chords: Floats
    """[row, satellite]: the present step's chords, and how far each arc may sag from its chord."""
    boxes: Integers
    """[satellite, 6]: the first and the last cell that its chord touches, along each axis."""
    heads: Integers
    """For each bucket of the hash table, its latest entry, or −1."""
    entries: Integers
    """[entry, 2]: a satellite, and the entry before it in the same bucket."""

    @classmethod
    def of(cls, count: int) -> "SweepWorkspace":
        """The workspace for so many satellites."""
        room = _CELLS_A_SATELLITE * count
        return cls(
            np.empty((count, 12)),
            np.empty(128),
            aligned((9, padded(count)), np.float64),
            aligned((10, padded(count)), np.float64),
            np.empty((count, 6), np.int64),
            np.empty(1 << (room // 2).bit_length(), np.int64),
            np.empty((room, 2), np.int64),
        )


@routine
def _advance(columns: Floats, chords: Floats, turned: float, step: float) -> None:
    """Start each chord where it ended, and end it at a mean anomaly `turned` past its first."""
    for k in range(0, columns.shape[1], WIDTH):
        a, e = load(columns, (_AXIS, k)), load(columns, (_ECCENTRICITY, k))
        sin, cos = eccentric_anomaly(load(columns, (_MEAN, k)) + turned, e)
        for axis in range(3):
            store(chords, (_START + axis, k), load(chords, (_END + axis, k)))
            place = (cos - e) * load(columns, (_TO_PERIGEE + axis, k))
            store(chords, (_END + axis, k), place + sin * load(columns, (_PAST_PERIGEE + axis, k)))
        sin_before, before = load(chords, (_END_SIN, k)), load(chords, (_END_RADIUS, k))
        radius = 1.0 - e * cos
        store(chords, (_END_SIN, k), sin)
        store(chords, (_END_RADIUS, k), radius)
        # The acceleration is a / (r/a)² a radian², and an arc sags by at most step²/8 times that.
        lowest = where((sin_before <= 0.0) & (sin >= 0.0), 1.0 - e, min(radius, before))
        store(chords, (_LOWEST, k), a * lowest)
        store(chords, (_SAG, k), a * (step * step / 8) / (lowest * lowest))


@routine
def _fill_boxes(chords: Floats, margin_km: float, cell_km: float, boxes: Integers) -> float:
    """Find the cells that each chord touches, with its sag and a margin. Return their number."""
    total, scale = 0.0, 1 / cell_km
    for k in range(len(boxes)):
        cells, pad = 1.0, chords[_SAG, k] + margin_km
        for axis in range(3):
            start, end = chords[_START + axis, k], chords[_END + axis, k]
            boxes[k, axis] = math.floor((min(start, end) - pad) * scale)
            boxes[k, axis + 3] = math.floor((max(start, end) + pad) * scale)
            cells *= boxes[k, axis + 3] - boxes[k, axis] + 1
        total += cells
    return total


@helper
def _may_meet(chords: Floats, i: int, j: int, within_km: float) -> bool:
    """Whether two satellites that move evenly along their chords come close, given their sags."""
    gg, gv, vv = 0.0, 0.0, 1e-30
    for axis in range(3):
        gap = chords[_START + axis, i] - chords[_START + axis, j]
        velocity = chords[_END + axis, i] - chords[_END + axis, j] - gap
        gg, gv, vv = gg + gap * gap, gv + gap * velocity, vv + velocity * velocity
    t = min(max(-gv / vv, 0.0), 1.0)
    least, sag = gg + t * (2 * gv + t * vv), chords[_SAG, i] + chords[_SAG, j]
    if least >= (within_km + sag) ** 2:
        return False
    # Neighbours sag alike. Their accelerations differ by the gravity gradient, at most 2d/r of
    # either, and by 3·Δa/a, since both are given one period.
    apart = math.sqrt(max(gg, gg + 2 * gv + vv)) + sag
    lowest = min(chords[_LOWEST, i], chords[_LOWEST, j])
    if apart < 0.1 * lowest:
        sag *= (2.5 * apart + 3 * SAME_PERIOD_KM) / lowest
    return bool(least < (within_km + sag) ** 2)


@routine
def _scan(
    orbits: Floats, first: int, far_km: float, work: SweepWorkspace, tests: int, out: Floats
) -> int:
    """Hash one step's boxes, and test each against those before it. Return the tests still due."""
    boxes, heads, entries, chords, used = work.boxes, work.heads, work.entries, work.chords, 0
    heads[:] = -1
    for i in range(len(orbits)):
        for x in range(boxes[i, 0], boxes[i, 3] + 1):
            for y in range(boxes[i, 1], boxes[i, 4] + 1):
                for z in range(boxes[i, 2], boxes[i, 5] + 1):
                    bucket = (x * 2654435761 + y * 805459861 + z * 40503) & (len(heads) - 1)
                    entry = heads[bucket] if i >= first else -1
                    while entry >= 0:
                        j, entry, tests = entries[entry, 0], entries[entry, 1], tests - 1
                        if not _may_meet(chords, i, j, min(out[0], far_km) + _ROUNDING_KM):
                            continue
                        if j != i and abs(orbits[i, 0] - orbits[j, 0]) <= SAME_PERIOD_KM:
                            gap = pair_km(orbits, work.axes, i, j, math.inf, far_km, work.gaps)
                            if gap < out[0]:
                                out[0], out[1], out[2] = gap, j, i
                    entries[used, 0], entries[used, 1] = i, heads[bucket]
                    heads[bucket], used = used, used + 1
        if out[0] < far_km and (tests < 0 or out[0] < _COLLISION_KM):
            return -1
    return max(tests, 0)


@kernel
def sweep_closest(
    orbits: Floats, first: int, far_km: float, steps: int, work: SweepWorkspace, out: Floats
) -> None:
    """The least distance between a satellite from row `first` on and any other, and which two.

    A distance over `far_km` may be given too large. If any pair is under `far_km`, such a pair is
    given. It is the closest, unless it is within 50 m or the orbits are very crowded.
    """
    columns, step, largest = work.columns, math.tau / steps, 0.0
    for k in range(len(orbits)):
        fill_axes(orbits[k], work.axes[k])
        columns[_MEAN, k] = math.radians(orbits[k, 5])
        columns[_ECCENTRICITY, k], columns[_AXIS, k] = orbits[k, 1], orbits[k, 0]
        for row in range(6):
            columns[_TO_PERIGEE + row, k] = work.axes[k, row]
        largest = max(largest, orbits[k, 0])
    out[0], tests = math.inf, _TESTS_A_STEP * len(orbits) * steps
    for number in range(steps + 1):
        _advance(columns, work.chords, number * step, step)
        if number == 0:
            continue
        margin_km = 0.5 * min(out[0], far_km, 4 * largest) + _ROUNDING_KM
        cell_km = 1.5 * largest * step
        while _fill_boxes(work.chords, margin_km, cell_km, work.boxes) > len(work.entries):
            cell_km *= 1.5
        tests = _scan(orbits, first, far_km, work, tests, out)
        if tests < 0:
            return
