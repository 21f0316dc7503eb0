"""A design's figures on a quasi-Monte Carlo sample, computed without Python."""

import math
from typing import NamedTuple

from designer_core.numerics.arrays import WIDTH, Array, Floats, Integers
from designer_core.numerics.compilation import helper, kernel
from designer_core.numerics.simd import Lanes, lane, like, load, where
from objectives.models.monte_carlo_kernel import Skies, solve_skies, sum_orbits


class GroupArrays(NamedTuple):
    """A design's groups."""

    firsts: Integers
    """The first orbit of each group, and the number of orbits."""
    clocks: Integers
    drifts: Floats
    cones: Floats


class Statistics(NamedTuple):
    """The statistics to take, with an item for each in `channels`, `ends` and `limits`."""

    wanted: Integers
    """The channels to compute."""
    pdop_limit: float
    channels: Integers
    """A place in `wanted`."""
    ends: Floats
    """1 for the greatest value, −1 for the least and 0 for the mean."""
    limits: Floats
    """A limit that every sky must keep, or else NaN."""


class ScoringWorkspace(NamedTuple):
    """One thread's working space. Each group has two places for its sums, so trials keep them."""

    places: Array
    sums: Array
    """[place, block, row, lane]."""
    chosen: Integers
    """The place in `sums` that each group uses."""
    rows: Array
    values: Array
    """[block, channel, lane]."""
    figures: Floats
    """Each statistic, and then the share of the skies that break a limit."""


@helper
def _total(values: Lanes) -> float:
    total: float = 0.0
    for k in range(WIDTH):
        total += lane(values, k)
    return total


@helper
def _mean(values: Array, weights: Array, channel: int) -> float:
    total = weight = like(load(weights, (0,)), 0.0)
    for block in range(len(values)):
        value = load(values, (block, channel))
        own = where(value == value, load(weights, (block,)), 0.0)
        total, weight = total + own * max(value, -1e30), weight + own
    return _total(total) / _total(weight)


@helper
def _extreme(values: Array, channel: int, end: float, limit: float) -> tuple[float, float]:
    beyond = like(load(values, (0,)), 0.0)
    greatest, one = beyond - math.inf, beyond + 1.0
    for block in range(len(values)):
        value = load(values, (block, channel)) * end
        greatest, beyond = max(value, greatest), beyond + where(value > end * limit, one, 0.0)
    found = -math.inf
    for k in range(WIDTH):
        found = max(found, lane(greatest, k))
    return end * found, _total(beyond) / (WIDTH * len(values))


@kernel
def score(
    skies: Skies,
    orbits: Floats,
    groups: GroupArrays,
    changed: int,
    statistics: Statistics,
    work: ScoringWorkspace,
) -> None:
    """Fill `work.figures`. Only the group `changed` is summed again, or every group if it is −1."""
    for g in range(len(groups.clocks)):
        if changed in (g, -1):
            own, out = orbits[groups.firsts[g] : groups.firsts[g + 1]], work.sums[work.chosen[g]]
            sum_orbits(skies, own, groups.drifts[g], groups.cones[g], work.places, out)
    sums, values, figures = (work.sums, work.chosen, groups.clocks), work.values, work.figures
    solve_skies(skies, sums, statistics.wanted, statistics.pdop_limit, work.rows, values)
    figures[-1] = 0.0
    for k in range(len(statistics.channels)):
        end = statistics.ends[k]
        if end:
            figures[k], share = _extreme(values, statistics.channels[k], end, statistics.limits[k])
            figures[-1] += share
        else:
            figures[k] = _mean(values, skies.weights, statistics.channels[k])
