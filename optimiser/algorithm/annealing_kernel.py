"""Simulated annealing of a design's continuous variables, compiled and free of the GIL.

A trial changes one group. Its orbits follow linearly from its variables, and the other groups keep
their normal matrices.
"""

import math
from typing import NamedTuple

import numpy as np

from designer_core.astro.constants import RADIUS_KM
from designer_core.numerics.arrays import Floats, Integers
from designer_core.numerics.compilation import helper, kernel
from objectives.kernels.orbit_limits import fill_closest, fill_upkeep
from objectives.models.monte_carlo_kernel import Skies
from optimiser.algorithm.perturbation import perturb
from optimiser.evaluation.scoring_kernel import GroupArrays, ScoringWorkspace, Statistics, score
from optimiser.space.log_scale import UNDEFINED, builtin_level

# A term is an objective or a constraint. These are the columns of its row.
STATISTIC, OFFSET, SIGN, REFERENCE, WEIGHT, TIE_WEIGHT, IS_CONSTRAINT = range(7)
START, CURRENT, TRIAL, BEST = range(4)
_MEDIAN_RATE = 1.1  # A running median moves by this factor with each new value.
_builtin_level = helper(builtin_level)


class Cooling(NamedTuple):
    """The first and the last value of each setting, between which it changes geometrically."""

    temperature: tuple[float, float]
    """A fraction of the median increase in merit that a trial causes, so it suits any scale."""
    step_size: tuple[float, float]
    penalty: tuple[float, float]


class Chain(NamedTuple):
    """A design, as the annealing changes it."""

    variables: Floats
    """A row for each, as `perturb` takes them."""
    firsts: Integers
    """The first variable of each group, and the number of variables."""
    jacobian: Floats
    """[variable, 6 × satellite of its group]."""
    values: Floats
    """[START…BEST, variable]."""
    orbits: Floats
    """[START…TRIAL, satellite, element]. The orbits to keep away from come first."""
    groups: GroupArrays
    axes: Floats
    upkeeps: Floats
    """These two are working space, with a row for each orbit."""


def interpolated(ends: tuple[float, float], fraction: float) -> float:
    """Return a setting's value at a fraction of the run."""
    return float(ends[0] * (ends[1] / ends[0]) ** fraction)


def running_median(median: float, increase: float) -> float:
    """Update an estimate of the median increase in merit. It starts from 0."""
    if not 0 < increase < math.inf:
        return median
    return median * _MEDIAN_RATE ** (1 if increase > median else -1) if median else increase


_interpolated, _running_median = helper(interpolated), helper(running_median)


@helper
def _cost_and_violation(terms: Floats, figures: Floats) -> tuple[float, float]:
    """The same as `Subproblem.score`."""
    worst, ties, violation = -math.inf, 0.0, math.sqrt(figures[-1])
    for term in terms:
        level = term[SIGN] * _builtin_level(figures[int(term[STATISTIC])], term[OFFSET])
        level = level if level < UNDEFINED else UNDEFINED
        if term[IS_CONSTRAINT]:
            violation += max(level - term[REFERENCE], 0.0)
        elif term[WEIGHT]:
            worst = max(worst, term[WEIGHT] * (level - term[REFERENCE]))
        ties += term[TIE_WEIGHT] * level
    return worst + ties, violation


@helper
def _copy_group(chain: Chain, g: int, source: int, target: int) -> None:
    for k in range(chain.firsts[g], chain.firsts[g + 1]):
        chain.values[target, k] = chain.values[source, k]
    for row in range(chain.groups.firsts[g], chain.groups.firsts[g + 1]):
        for element in range(6):
            chain.orbits[target, row, element] = chain.orbits[source, row, element]


@helper
def _place_group(chain: Chain, g: int, limits: tuple[float, float, float]) -> bool:
    """Compute a group's trial orbits, and return whether they moved and keep the limits."""
    first, end = chain.groups.firsts[g], chain.groups.firsts[g + 1]
    orbits, moved, upkeeps = chain.orbits[TRIAL][first:end], False, chain.upkeeps
    for row in range(end - first):
        for element in range(6):
            value = chain.orbits[START, first + row, element]
            for k in range(chain.firsts[g], chain.firsts[g + 1]):
                change = chain.values[TRIAL, k] - chain.values[START, k]
                value += change * chain.jacobian[k, 6 * row + element]
            moved = moved or value != orbits[row, element]
            orbits[row, element] = max(value, 0.0) if element == 1 else value
        if orbits[row, 0] * (1 - orbits[row, 1]) - RADIUS_KM < limits[0]:
            return False
    fill_upkeep(orbits, upkeeps)
    for row in range(end - first):
        moved = moved and upkeeps[row] <= limits[1]
    return moved


@helper
def _is_apart(chain: Chain, least_km: float, space: tuple[Integers, Floats, Floats]) -> bool:
    if least_km <= 0:
        return True
    bounds, gaps, found = space
    fill_closest(chain.orbits[TRIAL], bounds, least_km, chain.axes, gaps, found)
    return bool(found[0, 0] >= least_km)


@kernel
def anneal(
    skies: Skies,
    chain: Chain,
    goal: tuple[Statistics, Floats],
    limits: tuple[float, float, float],
    run: tuple[Cooling, int, int, bool],
    work: ScoringWorkspace,
    space: tuple[Integers, Floats, Floats],
) -> float:
    """Leave the best values in `chain`, and return their merit at the last penalty.

    `goal` holds the statistics and the terms. `limits` holds the least perigee, the most upkeep and
    the least separation. `run` holds the cooling, the number of trials, the seed and whether to
    stop once the constraints are met. `space` is what `fill_closest` needs.
    """
    (statistics, terms), (cooling, trials, seed, until_feasible) = goal, run
    np.random.seed(seed)
    orbits, g, median = chain.orbits[TRIAL], -1, 0.0
    cost = violation = best = math.inf
    for trial in range(trials + 1 if len(chain.variables) else 1):
        fraction = trial / max(trials, 1)
        if trial:
            k, g = int(np.random.random() * len(chain.variables)), 0
            while chain.firsts[g + 1] <= k:
                g += 1
            own = slice(chain.firsts[g], chain.firsts[g + 1])
            step_size = _interpolated(cooling.step_size, fraction)
            perturb(chain.variables[own], step_size, chain.values[TRIAL][own])
            if not _place_group(chain, g, limits):
                _copy_group(chain, g, CURRENT, TRIAL)
                continue
            work.chosen[g] ^= 1
        score(skies, orbits, chain.groups, g, statistics, work)
        new_cost, new_violation = _cost_and_violation(terms, work.figures)
        penalty = _interpolated(cooling.penalty, fraction)
        increase = new_cost - cost + penalty * (new_violation - violation)
        median = _running_median(median, increase)
        temperature = median * _interpolated(cooling.temperature, fraction)
        passes = not trial or increase <= -temperature * math.log(1 - np.random.random())
        if passes and _is_apart(chain, limits[2], space):
            cost, violation = new_cost, new_violation
            if trial:
                _copy_group(chain, g, TRIAL, CURRENT)
            merit = cost + cooling.penalty[1] * violation
            if merit < best:
                best = merit
                for k in range(len(chain.variables)):
                    chain.values[BEST, k] = chain.values[CURRENT, k]
            if until_feasible and not violation:
                break
        elif trial:
            work.chosen[g] ^= 1
            _copy_group(chain, g, CURRENT, TRIAL)
    return best
