"""The protection levels of one sky, by multiple-hypothesis solution separation.

This is the baseline algorithm of Blanch et al. (2015), "Baseline advanced RAIM user algorithm and
possible improvements", for fault detection and with a clock for each system. The 16 lanes hold 16
fault modes of one site, and all arithmetic is in float64.
"""

import functools
import math
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from designer_core.numerics.arrays import WIDTH, Floats, Integers, aligned
from designer_core.numerics.compilation import helper, routine
from designer_core.numerics.simd import fabs, lane, like, load, sqrt, store, where
from objectives.kernels.fault_modes import (
    MOST_MODES,
    FaultModes,
    add_event,
    add_modes,
    new_fault_modes,
)
from objectives.kernels.normal_matrix import (
    add_to_rows,
    clear,
    clock_mean,
    invert,
    no_sums,
    position_covariance,
    row_count,
    times,
    with_weight,
)
from objectives.kernels.sky import EAST, NORTH, PRESENT, UP, Sky
from objectives.kernels.transmitters import (
    BIAS,
    SATELLITE_FAULT,
    SYSTEM,
    SYSTEM_FAULT,
    URA,
    URE,
    TransmitterTable,
)
from objectives.service import MOST_UNMONITORED

VPL, HPL, EMT, VERTICAL_SIGMA = range(4)
_INTEGRITY_RISK = 1e-7
_RISK_BY_AXIS = (1e-9, 1e-9, 9.8e-8)  # east, north and up
_FALSE_ALERTS_BY_AXIS = (9e-8 / 2, 9e-8 / 2, 3.9e-6)
_LEAST_EMT_PRIOR = 1e-5 * (1 - 1e-9)
_NEGLIGIBLE_SIGMAS = 8.0  # the normal tail is 6e-16 there
_TOLERANCE = 1e-5  # in the logarithm of the risk, before a last step that squares it
# A range's columns, after its line of sight. The last three are its gains with no fault.
_WEIGHT, _ACCURACY_VARIANCE, _BIAS, _GAINS = 3, 4, 5, 6
# What is kept of each mode on each axis.
_SIGMA, _BIAS_SUM, _SEPARATION_SIGMA = range(3)


class ProtectionWorkspace(NamedTuple):
    """One thread's working space."""

    ranges: Floats
    """[range, column], sorted by system."""
    systems: Integers
    """Each range's system."""
    modes: FaultModes
    used: Floats
    """[range, lane]: 1 in the modes that use a range, and else 0."""
    sums: Floats
    results: Floats
    """[axis, _SIGMA…_SEPARATION_SIGMA, mode]."""
    has_fix: Floats
    """[mode]."""
    multipliers: Floats
    """[axis, number of modes]: the threshold in standard deviations."""
    levels: Floats
    """The answer, by VPL…VERTICAL_SIGMA. A value that does not exist is infinite."""


@functools.cache
def _multipliers(modes: int) -> Floats:
    quantile = NormalDist().inv_cdf
    counts = [1, *range(1, modes)]
    return np.array([[-quantile(p / 2 / n) for n in counts] for p in _FALSE_ALERTS_BY_AXIS])


def new_protection_workspace(ranges: int, systems: int) -> ProtectionWorkspace:
    """Room for so many ranges of so many systems. With no ranges it takes next to no memory."""
    modes = MOST_MODES if ranges else 1
    return ProtectionWorkspace(
        np.empty((ranges, _GAINS + 3)),
        np.empty(ranges, np.int64),
        new_fault_modes(ranges + systems, modes),
        aligned((ranges, WIDTH), np.float64),
        aligned((row_count(systems, np.empty(0)), WIDTH), np.float64),
        np.empty((3, 3, modes + WIDTH)),
        np.empty(modes + WIDTH),
        _multipliers(modes),
        np.empty(4),
    )


@helper
def _list_ranges(
    sky: Sky, site: int, table: TransmitterTable, variances: Floats, work: ProtectionWorkspace
) -> tuple[int, int]:
    """List a site's working satellites and their fault events, and return the two counts."""
    count = events = 0
    for system in range(table.systems):
        first = count
        for slot in range(sky.bounds[-1]):
            row = table.rows[sky.satellites[slot, site]]
            if sky.is_out[slot] or not sky.slots[slot, PRESENT, site] or row[SYSTEM] != system:
                continue
            own, work.systems[count] = work.ranges[count], system
            for axis in (EAST, NORTH, UP):
                own[axis] = sky.slots[slot, axis, site]
            place = max(own[UP], 0.0) * (len(variances) - 2)
            below = variances[int(place)]
            user = below + (variances[int(place) + 1] - below) * (place - int(place))
            own[_WEIGHT], own[_ACCURACY_VARIANCE] = 1.0 / (user + row[URA]), user + row[URE]
            own[_BIAS] = row[BIAS]
            if count == first:
                events = add_event(work.modes, events, row[SYSTEM_FAULT], -1 - system)
            events, count = add_event(work.modes, events, row[SATELLITE_FAULT], count), count + 1
    return count, events


@helper
def _mark_used(work: ProtectionWorkspace, ranges: int, first: int, end: int) -> None:
    for k in range(ranges):
        store(work.used, (k,), 1.0)
    for mode in range(first, end):
        members = work.modes.members[mode]
        for subject in members[1 : members[0] + 1]:
            if subject >= 0:
                work.used[subject, mode - first] = 0.0
            for k in range(ranges if subject < 0 else 0):
                if work.systems[k] == -1 - subject:
                    work.used[k, mode - first] = 0.0


@helper
def _solve_modes(
    work: ProtectionWorkspace, variances: Floats, ranges: int, first: int, end: int
) -> None:
    """Solve the subsets of up to 16 modes, and set their estimators beside the fault-free one."""
    _mark_used(work, ranges, first, end)
    zero = like(load(work.used, (0,)), 0.0)
    clear(work.sums)
    total = no_sums(zero)
    for k in range(ranges):
        own, used = work.ranges[k], load(work.used, (k,))
        e, n, u = like(zero, own[EAST]), like(zero, own[NORTH]), like(zero, own[UP])
        total = with_weight(total, used * own[_WEIGHT], used, e, n, u)
        if k + 1 == ranges or work.systems[k + 1] != work.systems[k]:
            add_to_rows(work.sums, 0, work.systems[k], total, 1.0, variances)
            total = no_sums(zero)
    store(work.has_fix, (first,), where(invert(work.sums, variances)[1], zero + 1.0, 0.0))
    q, mean = position_covariance(work.sums, variances), (zero, zero, zero, zero)
    biases, separations = (zero, zero, zero), (zero, zero, zero)
    for k in range(ranges):
        own = work.ranges[k]
        if k == 0 or work.systems[k - 1] != work.systems[k]:
            mean = clock_mean(work.sums, work.systems[k], variances)
        e, n, u = times(q, own[EAST] - mean[0], own[NORTH] - mean[1], own[UP] - mean[2])
        weight, bias, variance = (
            load(work.used, (k,)) * own[_WEIGHT],
            own[_BIAS],
            own[_ACCURACY_VARIANCE],
        )
        e, n, u = e * weight, n * weight, u * weight
        if first == 0:
            own[_GAINS], own[_GAINS + 1], own[_GAINS + 2] = lane(e, 0), lane(n, 0), lane(u, 0)
        biases = biases[0] + fabs(e) * bias, biases[1] + fabs(n) * bias, biases[2] + fabs(u) * bias
        e, n, u = e - own[_GAINS], n - own[_GAINS + 1], u - own[_GAINS + 2]
        east, north, up = separations
        separations = east + e * e * variance, north + n * n * variance, up + u * u * variance
    diagonal = q[0], q[3], q[5]
    for axis in range(3):
        store(work.results, (axis, _SIGMA, first), sqrt(diagonal[axis]))
        store(work.results, (axis, _BIAS_SUM, first), biases[axis])
        store(work.results, (axis, _SEPARATION_SIGMA, first), sqrt(separations[axis]))


@helper
def _monitor(
    work: ProtectionWorkspace, variances: Floats, ranges: int, events: int
) -> tuple[int, float]:
    """List and solve modes until little enough is unmonitored, or until that cannot be reached.

    It returns their number, which is −1 if there is no room, and the probability left unmonitored.
    """
    modes, fault_free = work.modes, 1.0
    for event in range(events):
        fault_free *= 1.0 - modes.event_priors[event]
    level = modes.event_priors[0] if events else 0.0
    listed: Any = np.int64(1)  # with a literal, numba would compile what it is passed to twice
    solved, unlisted, unsolvable = listed - 1, 1.0 - fault_free, 0.0
    while solved < listed or (unlisted + unsolvable > MOST_UNMONITORED and level):
        while unlisted + unsolvable > MOST_UNMONITORED and level:
            before = listed
            listed, level = add_modes(modes, events, listed, level)
            if listed < 0:
                return -1, 1.0
            for mode in range(before, listed):
                unlisted -= fault_free * modes.odds[mode]
        end = min(solved + WIDTH, listed)
        _solve_modes(work, variances, ranges, solved, end)
        for mode in range(max(solved, 1), end):
            unsolvable += 0.0 if work.has_fix[mode] else fault_free * modes.odds[mode]
        solved = end
        if unsolvable > MOST_UNMONITORED or not work.has_fix[0]:
            return solved, 1.0
    return listed, max(unlisted, 0.0) + unsolvable


@helper
def _protection_level(
    work: ProtectionWorkspace, modes: int, axis: int, multiplier: float, budget: float
) -> float:
    """The error whose risk meets a budget, by Newton's method on the logarithm of the risk."""
    results, priors = work.results[axis], work.modes.priors
    level, prior, sigmas = 0.0, 0.0, 0.0
    for mode in range(modes):  # start from an estimate of the level of the worst mode alone
        if priors[mode] != prior:
            prior = priors[mode]
            square = 2.0 * math.log(max(prior / budget, 1.0))
            sigmas = math.sqrt(max(square - math.log(math.tau * max(square, 1.0)), 0.0))
        if work.has_fix[mode]:
            offset = results[_BIAS_SUM, mode] + multiplier * results[_SEPARATION_SIGMA, mode]
            reach = offset + sigmas * results[_SIGMA, mode]
            level = max(level, reach if prior > budget else 0.0)
    low, high = 0.0, math.inf
    for _ in range(100):
        risk = slope = 0.0
        for mode in range(modes):
            offset = results[_BIAS_SUM, mode] + multiplier * results[_SEPARATION_SIGMA, mode]
            x = (level - offset) / results[_SIGMA, mode]
            if work.has_fix[mode] and x < _NEGLIGIBLE_SIGMAS:
                risk += priors[mode] * 0.5 * math.erfc(x * math.sqrt(0.5))
                slope += priors[mode] * math.exp(-0.5 * x * x) / results[_SIGMA, mode]
        excess = math.log(max(risk, 1e-300) / budget)
        step = excess * risk * math.sqrt(math.tau) / slope
        if abs(excess) < _TOLERANCE and slope:
            return level + step
        low, high = (level, high) if excess > 0.0 else (low, level)
        inside = low < level + step < min(high, 2.0 * level)
        level = level + step if inside else min(0.5 * (low + high), 2.0 * level)
    return level


@routine
def protection_levels(
    sky: Sky, site: int, table: TransmitterTable, variances: Floats, work: ProtectionWorkspace
) -> bool:
    """Fill `work.levels` for one site of a sky. It is false if the fault modes have no room."""
    work.levels[:] = math.inf
    ranges, events = _list_ranges(sky, site, table, variances, work)
    if not ranges:
        return True
    work.modes.priors[0] = 2.0  # both tails of the fault-free error count
    modes, unmonitored = _monitor(work, variances, ranges, events)
    if modes < 0 or not work.has_fix[0]:
        return modes >= 0
    variance = 0.0
    for own in work.ranges[:ranges]:
        variance += own[_GAINS + UP] ** 2 * own[_ACCURACY_VARIANCE]
    work.levels[VERTICAL_SIGMA] = math.sqrt(variance)
    if unmonitored > MOST_UNMONITORED:
        return True
    monitored, separation = 0, 0.0
    for mode in range(1, modes):
        if work.has_fix[mode]:
            monitored += 1
            if work.modes.priors[mode] >= _LEAST_EMT_PRIOR:
                separation = max(separation, work.results[UP, _SEPARATION_SIGMA, mode])
    work.levels[EMT], work.levels[HPL] = work.multipliers[UP, monitored] * separation, 0.0
    for axis in range(3):
        budget = _RISK_BY_AXIS[axis] * (1.0 - unmonitored / _INTEGRITY_RISK)
        level = _protection_level(work, modes, axis, work.multipliers[axis, monitored], budget)
        if axis == UP:
            work.levels[VPL] = level
        else:
            work.levels[HPL] = math.hypot(work.levels[HPL], level)
    return True
