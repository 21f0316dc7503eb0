"""Small random changes to a design's continuous values, and the orbits that follow from them."""

import numpy as np

from designer_core.numerics.arrays import Floats, Integers
from designer_core.numerics.compilation import helper, kernel

# A gene's row. One that takes options has NaN for its ends.
LOW, HIGH, PERIODIC, SCALE, DEFAULT, LINEAR = range(6)
# What a trial is. A gene's number means that one of its options is still to be chosen.
UNCHANGED, PLACED, UNPLACED = -1, -2, -3
_MOST_GENES = 6
LUCK = 4 + 5 * _MOST_GENES
_FOLLOW = 0.1


@helper
def _moved(gene: Floats, value: float, share: float) -> float:
    """As `Interval.moved`."""
    low, high = gene[LOW], gene[HIGH]
    value += share * (high - low)
    if gene[PERIODIC]:
        value = low + (value - low) % (high - low)
    moved: float = min(max(np.rint(value * gene[SCALE]) / gene[SCALE], low), high)
    return moved


@helper
def _follow(genes: Floats, earlier: Floats, factor: float, values: Floats) -> None:
    """Go on the way that the design has come, which is along the valley that it lies in."""
    for k in range(len(genes)):
        if values[k] != earlier[k]:
            gone = (values[k] - earlier[k]) / (genes[k, HIGH] - genes[k, LOW])
            gone = (gone + 0.5) % 1 - 0.5 if genes[k, PERIODIC] else gone
            values[k] = _moved(genes[k], values[k], factor * gone)


@helper
def _nudge(genes: Floats, groups: Integers, step: float, luck: Floats, values: Floats) -> int:
    """Change one or a few values of one group. If the first has options, give its number."""
    group = int(luck[1] * (len(groups) - 1))
    first, count, option = groups[group], groups[group + 1] - groups[group], UNCHANGED
    for turn in range(_MOST_GENES if count else 0):
        pick, how, size, more, sign = luck[4 + 5 * turn : 9 + 5 * turn]
        k = first + int(pick * count)
        gene = genes[k]
        if np.isnan(gene[LOW]):
            option = option if turn else k
        elif how < 0.02 and not np.isnan(gene[DEFAULT]):
            values[k] = gene[DEFAULT]
        elif how < 0.06:
            values[k] = _moved(gene, gene[LOW], size)
        else:
            values[k] = _moved(gene, values[k], step)
        if more < 0.55:
            break
        # Angles often trade one for one, so the next step may be of the same size.
        step *= (1 if sign % 0.5 < 0.25 else -1) * (1.0 if sign < 0.5 else 2 * size)
    return option


@kernel
def vary(
    genes: Floats,
    groups: Integers,
    rates: Floats,
    trail: Floats,
    orbits: Floats,
    reach: float,
    luck: Floats,
    out: tuple[Floats, Floats, Integers],
) -> None:
    """Fill each trial's values, orbits and kind, from a row of uniform numbers in `luck`.

    `trail` is the values that a chain has had, its present ones last. `groups` says where each
    group's genes start. `rates[gene]` is the change in the flat `orbits` for a unit of the gene.
    """
    present = trail[len(trail) - 1]
    for trial in range(len(luck)):
        values, placed, own = out[0][trial], out[1][trial], luck[trial]
        for k in range(len(genes)):
            values[k] = present[k]
        option = UNCHANGED
        if own[0] < _FOLLOW:
            _follow(genes, trail[int(own[1] * len(trail))], 1.5 * own[2], values)
        else:
            # Steps of every size, as one limit is a ridge 0.2° wide and a phase spans the circle.
            step = reach * 0.01 ** own[2] * (1 if own[3] < 0.5 else -1)
            option = _nudge(genes, groups, step, own, values)
        for j in range(len(orbits)):
            placed[j] = orbits[j]
        linear, moved = True, False
        for k in range(len(genes)):
            change = values[k] - present[k]
            if change != 0:
                linear = linear and genes[k, LINEAR] != 0
                for j in range(len(orbits) if linear else 0):
                    placed[j] += change * rates[k, j]
                    moved = moved or rates[k, j] != 0
        kind = (PLACED if moved else UNCHANGED) if linear else UNPLACED
        out[2][trial] = kind if option == UNCHANGED else option
