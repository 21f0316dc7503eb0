"""Running statistics of metrics, whose size does not depend on the number of epochs."""

import math
from typing import NamedTuple

import numpy as np

from designer_core.numerics.arrays import WIDTH, Array, Floats, Integers
from designer_core.numerics.compilation import helper, kernel
from designer_core.numerics.simd import Lanes, bits, fabs, like, load, lowest_bit, store, where

TOTAL, WEIGHT, LOWEST, HIGHEST, ABOVE = range(5)
PRESENT_S, LONGEST_S, UNSERVED, EPOCHS = range(4)
BINS = 1024
AVAILABLE = 1000
"""The channel whose size is the probability of service, and whose outages are followed too.

It is positive where there is service while every satellite works. Any other sky is an outage.
"""
SKIPPED = -1
"""Stands in `wanted` for a channel that another kernel fills."""


class Accumulator(NamedTuple):
    """What a simulation adds to. A case is a whole design, or that design after a loss."""

    wanted: Integers
    """The channels to follow. A channel is the number by which a kernel knows a metric."""
    pdop_limit: float
    moments: Floats
    """[design, case, slot, metric, TOTAL…ABOVE, lane]. Blocks share one slot, unless `by_site`."""
    outages: Array
    """[design, case, block, PRESENT_S…EPOCHS, lane]: each site's present and longest outage, the
    weight of its epochs without service, and the weight of all its epochs."""
    brackets: Floats
    """[metric, 2]: a histogram's ends, on the scale v / (|v| + 2) on which its bins are even."""
    histograms: Floats
    """[design, case, metric, bin, 2]: weight and greatest value. Without bins none is kept."""
    by_site: bool
    """Each block has a slot, and its moments are not weighted by area."""


@helper
def add_moments(values: Array, weights: Array, area: Lanes, moments: Floats, metric: int) -> None:
    """Add a metric's values at some epochs. NaN is left out."""
    total = like(area, 0.0)
    weight, lowest, highest = total, total + math.inf, total - math.inf
    for epoch in range(len(weights)):
        value = load(values, (epoch, metric))
        counts = where(value == value, like(area, weights[epoch]), 0.0)
        total += counts * max(value, -1e30)
        weight += counts
        lowest, highest = min(value, lowest), max(value, highest)
    store(moments, (TOTAL,), load(moments, (TOTAL,)) + total * area)
    store(moments, (WEIGHT,), load(moments, (WEIGHT,)) + weight * area)
    store(moments, (LOWEST,), min(lowest, load(moments, (LOWEST,))))
    store(moments, (HIGHEST,), max(highest, load(moments, (HIGHEST,))))


@helper
def add_histogram(
    values: Array, weights: Array, areas: Array, bracket: Floats, bins: Floats, metric: int
) -> Lanes:
    """Bin a metric's values that lie in the bracket, and return the weight of those above it."""
    area = load(areas, (0,))
    above, weighted = like(area, 0.0), bits(area > 0.0)
    low, high = (2 * bracket[0] / (1 - abs(bracket[0]))), (2 * bracket[1] / (1 - abs(bracket[1])))
    real = values.dtype.type
    start, scale = real(bracket[0]), real(BINS / (bracket[1] - bracket[0]))
    # Four epochs share a word of bits, since it is leaving the loop over them that takes time.
    for first in range(0, len(weights), 4):
        inside = 0
        for epoch in range(first, min(first + 4, len(weights))):
            value = load(values, (epoch, metric))
            above += where(value >= high, area * weights[epoch], 0.0)
            found = bits((value >= low) & (value < high)) & weighted if weights[epoch] else 0
            inside |= found << (WIDTH * (epoch - first))
        while inside:
            bit = lowest_bit(inside)
            inside &= inside - 1
            row, site = np.uint64(first + (bit >> 4)), np.uint64(bit & 15)
            number = values[row, metric, site]
            place = int((number / (abs(number) + real(2)) - start) * scale)
            slot = np.uint64(min(max(place, 0), BINS - 1))
            bins[slot, 0] += areas[site] * weights[row]
            bins[slot, 1] = max(bins[slot, 1], number)
    return above


@helper
def add_outages(values: Array, epochs: Array, outages: Array, metric: int) -> None:
    """Follow each site's spells of unavailability. An epoch of no duration ends a spell.

    It leaves the probability of service in `values`, without the sign.
    """
    present, longest = load(outages, (PRESENT_S,)), load(outages, (LONGEST_S,))
    unserved, total = load(outages, (UNSERVED,)), load(outages, (EPOCHS,))
    for epoch in range(epochs.shape[1]):
        value, duration_s = load(values, (epoch, metric)), epochs[1, epoch]
        lasts = (value <= 0.0) & (like(present, duration_s) > 0.0)
        present = where(lasts, present + duration_s, 0.0)
        longest = max(longest, present)
        unserved += (1.0 - fabs(value)) * epochs[0, epoch]
        total += epochs[0, epoch]
        store(values, (epoch, metric), fabs(value))
    store(outages, (PRESENT_S,), present)
    store(outages, (LONGEST_S,), longest)
    store(outages, (UNSERVED,), unserved)
    store(outages, (EPOCHS,), total)


@helper
def add_epochs(
    accumulator: Accumulator,
    where_to: tuple[int, int, int],
    values: Array,
    epochs: Array,
    areas: Array,
) -> None:
    """Add `values[epoch, metric]` for a design, case and block. `epochs` is [weight, duration]."""
    design, case, block = where_to
    by_site = accumulator.by_site
    area = load(areas, (0,))
    for metric in range(len(accumulator.wanted)):
        channel = accumulator.wanted[metric]
        if channel == SKIPPED:
            continue
        if channel == AVAILABLE:
            add_outages(values, epochs, accumulator.outages[design, case, block], metric)
        moments = accumulator.moments[design, case, block if by_site else 0, metric]
        add_moments(values, epochs[0], like(area, 1.0) if by_site else area, moments, metric)
        if channel != AVAILABLE and accumulator.histograms.shape[3]:
            bins = accumulator.histograms[design, case, metric]
            above = add_histogram(
                values, epochs[0], areas, accumulator.brackets[metric], bins, metric
            )
            store(moments, (ABOVE,), load(moments, (ABOVE,)) + above)


@kernel
def add_values(accumulator: Accumulator, values: Floats, epochs: Floats, areas: Floats) -> None:
    """Add `values[design, case, block, epoch, metric, lane]`, which no kernel has accumulated."""
    for design in range(values.shape[0]):
        for case in range(values.shape[1]):
            for block in range(values.shape[2]):
                own = values[design, case, block]
                add_epochs(accumulator, (design, case, block), own, epochs, areas[block])
