"""Fix double-differenced ambiguities: the wide lane from code and phase, then the narrow lane."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp

from designer.analyses.tracking.estimation.normals import Unknowns
from designer.analyses.tracking.estimation.solver import (
    SIGNS,
    FixedAmbiguities,
    LeastSquaresSolution,
    solve,
)
from designer.analyses.tracking.observations.schedule import ObservationSchedule
from designer_core.errors import DesignerError
from designer_core.numerics.arrays import Array, Floats, Integers

WORST_SIGMA_CYCLES = 0.2
LEAST_ODDS = 10_000
MOST_NARROW_FRACTION = 0.15  # This is the paper's limit, which guards against heavy tails.
_MOST_CHOICES = 8
_PLAUSIBLE_LOG_ODDS = 2.0  # This is two standard deviations from the likeliest value.
_SCALES = np.geomspace(1, 1000, 61)
MOST_KEPT_NUMBERS = 150_000_000
_MOST_ROUNDS = 5
_LEAST_GAIN = 0.01  # a round that adds less than this share to what is fixed is the last


def nearest_if_sure(cycles: float, sigma: float) -> int | None:
    """The nearest integer, if it is `LEAST_ODDS` times likelier than the next nearest."""
    nearest = round(cycles)
    sure = 1 - 2 * abs(cycles - nearest) >= 2 * sigma**2 * math.log(LEAST_ODDS)
    return nearest if sure and sigma <= WORST_SIGMA_CYCLES else None


def error_scale(cycles: Floats, sigmas: Floats) -> float:
    """The smallest credible factor by which float values' real errors exceed their formal ones.

    It is found from their distances to whole numbers, which follow a wrapped normal distribution.
    """
    offsets = (cycles - np.rint(cycles))[:, None] + np.arange(-4, 5)
    spreads = (_SCALES[:, None, None] * sigmas[:, None]).clip(1e-9, 1.0)  # At 1 it is uniform.
    logs = np.sum(logsumexp(-((offsets / spreads) ** 2) / 2 - np.log(spreads), axis=2), axis=1)
    return float(_SCALES[np.argmax(logs >= logs.max() - _PLAUSIBLE_LOG_ODDS)])


def check_fixing_fits(unknowns: Unknowns) -> None:
    """Refuse an arc whose eliminated unknowns would not fit in memory."""
    kept = sum(int(block.closes.sum()) * len(block.front) for block in unknowns.blocks)
    if kept > MOST_KEPT_NUMBERS:
        raise DesignerError(
            f"fixing these ambiguities would keep {8 * kept / 1e9:.1f} GB, past the limit of "
            f"{8 * MOST_KEPT_NUMBERS / 1e9:.1f} GB. Use fewer hours, or --ambiguities float."
        )


@dataclass(frozen=True)
class FixingResult:
    """How many independent double differences there are, and those that were fixed."""

    formed: int
    fixed: FixedAmbiguities


class _NarrowLane(NamedTuple):
    """A double difference whose wide lane is fixed."""

    passes: Integers
    cycles: float
    sigma: float
    wide_m: float
    """What the wide lane adds to the ambiguity."""
    cycle_m: float


class _DoubleDifferences:
    """The double differences of an arc.

    A pass is differenced with three that began before it. Each pass thus adds at most one, and
    they are independent of each other.
    """

    def __init__(self, schedule: ObservationSchedule, fixable: Array, wide_lanes: Floats) -> None:
        self._schedule, self._fixable = schedule, fixable
        weight = schedule.wide_lane_weight()
        self._wide_variances = 1 / np.bincount(schedule.pass_, weight)
        self._wide_lanes = np.bincount(schedule.pass_, weight * wide_lanes) * self._wide_variances
        passes = range(len(schedule.pass_starts))
        self.open = {number for number in passes if len(self._choices(number))}
        """The passes that have a double difference which is not yet fixed."""

    def _choices(self, number: int) -> Integers:
        """A row of four passes for each double difference in one system that a pass can add."""
        schedule, systems = self._schedule, self._schedule.signals.system
        start = schedule.pass_starts[number]
        epoch, satellite = schedule.epoch[start], schedule.satellite[start]
        if not self._fixable[satellite]:
            return np.empty((0, 4), np.int64)
        rows, station = schedule.rows(epoch, epoch + 1), schedule.station[start]
        table = np.full((len(systems), len(schedule.network)), number)
        table[schedule.satellite[rows], schedule.station[rows]] = schedule.pass_[rows]
        earlier = (table < number) & (self._fixable & (systems == systems[satellite]))[:, None]
        other, partner = np.nonzero(earlier & earlier[satellite] & earlier[:, [station]])
        corners = table[satellite, partner], table[other, station], table[other, partner]
        return np.column_stack([np.full(len(other), number), *corners])

    def _narrow_lane(
        self, passes: Integers, floats_m: Floats, variances_m2: Floats
    ) -> _NarrowLane | None:
        """The most precise of those choices whose wide lane passes the decision rule."""
        schedule, signals = self._schedule, self._schedule.signals
        satellite = schedule.satellite[schedule.pass_starts[passes[0, 0]]]
        narrow_m, share_m = signals.narrow_lane_m[satellite], signals.wide_lane_share_m[satellite]
        wide_sigmas = np.sqrt(self._wide_variances[passes].sum(axis=1))
        sigmas = np.sqrt(np.abs(variances_m2)) / narrow_m
        for k in np.lexsort([sigmas, wide_sigmas > WORST_SIGMA_CYCLES])[:_MOST_CHOICES]:
            wide = nearest_if_sure(self._wide_lanes[passes[k]] @ SIGNS, wide_sigmas[k])
            if wide is not None:
                cycles = (floats_m[k] - wide * share_m) / narrow_m
                return _NarrowLane(passes[k], cycles, sigmas[k], wide * share_m, narrow_m)
        return None

    def _narrow_lanes(self, solution: LeastSquaresSolution) -> Iterator[_NarrowLane | None]:
        first = solution.equations.unknowns.first_ambiguity
        for block, estimate, covariance in solution.fronts():
            for number in sorted(
                self.open.intersection((block.front[block.opens] - first).tolist())
            ):
                passes = self._choices(number)
                places = np.searchsorted(block.front, first + passes)
                variances_m2 = covariance[places[:, :, None], places[:, None, :]] @ SIGNS @ SIGNS
                yield self._narrow_lane(passes, estimate[places] @ SIGNS, variances_m2)

    def fix(self, solution: LeastSquaresSolution) -> FixedAmbiguities:
        """What can be fixed of the open passes, with formal errors scaled to their scatter."""
        lanes, found = [*filter(None, self._narrow_lanes(solution))], FixedAmbiguities()
        scale = error_scale(*np.reshape([lane[1:3] for lane in lanes], (-1, 2)).T)
        for lane in lanes:
            narrow = nearest_if_sure(lane.cycles, scale * lane.sigma)
            if narrow is not None and abs(lane.cycles - narrow) <= MOST_NARROW_FRACTION:
                self.open.remove(lane.passes[0])
                value_m = narrow * lane.cycle_m + lane.wide_m
                found += FixedAmbiguities(lane.passes[None], np.array([value_m]))
        return found


def fix_ambiguities(
    floating: LeastSquaresSolution, fixable: Array, wide_lanes: Floats
) -> tuple[LeastSquaresSolution, FixingResult]:
    """Fix what the rule allows and solve again, in rounds, since each sharpens the rest.

    `fixable` has an item for each satellite, and `wide_lanes` one for each observation, in cycles.
    """
    equations = floating.equations
    differences = _DoubleDifferences(equations.schedule, fixable, wide_lanes)
    solution, fixed, formed = floating, FixedAmbiguities(), len(differences.open)
    for _ in range(_MOST_ROUNDS if formed else 0):
        before = len(fixed)
        fixed += differences.fix(solution)
        solution.eliminated.clear()  # two solutions' worth may not fit in memory
        is_last = len(fixed) - before <= _LEAST_GAIN * len(fixed)
        if len(fixed) > before:
            solution = solve(equations, fixed, keep=not is_last)
        if is_last:
            break
    return solution, FixingResult(formed, fixed)
