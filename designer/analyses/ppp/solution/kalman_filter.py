"""The Kalman filter of float PPP, with a test of each epoch for outliers and slips."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from designer.positioning.rows import SatelliteRows, group_medians, runs_of, starts_of
from designer_core.numerics.arrays import Array, Floats, Integers

# The position and the clocks start from the code's solution, and an ambiguity from its first phase.
_FREE_M2 = 300.0**2
_CRITICAL_VALUE = 4.5  # A sound observation fails Baarda's w-test once in 150,000 times.
_IGNORED_M2 = 1e12
# The test follows the scatter of the last epochs, or a noisy receiver would lose every ambiguity.
_SCATTER_EPOCHS, _MEDIAN_CHI_SQUARED, _MOST_VARIANCE_FACTOR = 10, 0.455, 100.0


@dataclass(frozen=True, eq=False)
class FilterRows(SatelliteRows):
    """Code and phase, linearised about each epoch's approximate position."""

    values_m: Floats
    variances_m2: Floats
    """These two are [row, code or phase]."""
    design: Floats
    """The derivatives by x, y and z, and then by each of the troposphere's unknowns."""
    clock: Integers
    arc: Integers
    passage: Integers
    """A number for each pass of a satellite, throughout which its code has one bias."""
    bias_m2: Floats
    """The prior variance of that bias."""
    walk_m2_s: Floats
    """The random walk of the ambiguity, which takes up slow errors of the orbit and the clock."""

    def kept(self, rows: Array, times_s: Floats, longest_gap_s: float) -> Self:
        """Some of the rows. After a longer gap than that, a satellite begins a new pass."""
        own = self[rows]
        gaps = np.diff(times_s[own.epoch], prepend=0) > longest_gap_s
        passage = np.cumsum(starts_of(own.passage) | gaps, dtype=np.int64)
        return replace(own, passage=passage, arc=own.arc + passage)


class RandomWalk(NamedTuple):
    """An unknown of the troposphere."""

    prior_m: float
    walk_m_sqrt_s: float


class Estimates(NamedTuple):
    """The filter's results, by epoch. An epoch without observations has NaN."""

    states_m: Floats
    """The offset from the approximate position, the troposphere's unknowns, and the clocks."""
    covariances_m2: Floats
    """Of the position."""
    residuals_m: Floats
    """[row, code or phase], after the update. An outlier has NaN."""
    slipped: Array
    """The rows at which the test started an ambiguity anew."""
    variance_factors: Floats
    """The phases' recent variance, over the one that the model assumes."""


def _slots(rows: FilterRows) -> Integers:
    """Give each pass a place among the states, which a later pass may take over."""
    slots, busy_until = np.empty(len(rows), np.int64), list[int]()
    for own in sorted(runs_of(rows.passage), key=lambda own: rows.epoch[own.start]):
        free = (k for k, last in enumerate(busy_until) if last < rows.epoch[own.start])
        slots[own] = slot = next(free, len(busy_until))
        busy_until[slot : slot + 1] = [rows.epoch[own.stop - 1]]
    return slots


class _State:
    def __init__(self, size: int) -> None:
        self.values, self.covariance = np.zeros(size), np.zeros((size, size))
        self.variances = self.covariance.reshape(-1)[:: size + 1]

    def restart(self, places: Array, values: Floats | float, variances: Floats | float) -> None:
        self.covariance[places] = self.covariance[:, places] = 0
        self.values[places], self.variances[places] = values, variances

    def update(self, design: Floats, gain: Floats, innovations: Floats, noise: Floats) -> None:
        """Joseph's form stays right although the variances span ten orders of magnitude."""
        self.values += gain @ innovations
        kept = np.eye(len(gain)) - gain @ design
        self.covariance[:] = kept @ self.covariance @ kept.T + (gain * noise) @ gain.T


def run_filter(
    rows: FilterRows, times_s: Floats, troposphere: list[RandomWalk], is_static: bool
) -> Estimates:
    """Filter forwards in time. A moving receiver's position is estimated afresh at each epoch.

    A phase that fails its test is left out once. If it fails again, it has slipped.
    """
    first_clock, clocks = 3 + len(troposphere), int(rows.clock.max()) + 1
    shared, slots = first_clock + clocks, _slots(rows)
    ambiguities, biases = shared + 2 * slots, shared + 2 * slots + 1
    begins, rises = starts_of(rows.arc), starts_of(rows.passage)
    waits_s = np.diff(times_s[rows.epoch], prepend=0) * ~begins
    groups = rows.epoch * clocks + rows.clock
    guesses_m = group_medians(groups, rows.values_m[:, 0], len(times_s) * clocks).reshape(
        -1, clocks
    )
    state, walks = _State(int(biases.max()) + 1), np.array(troposphere)
    state.variances[:first_clock] = [*[_FREE_M2] * 3, *walks[:, 0] ** 2]
    white = np.r_[np.arange(0 if is_static else 3), first_clock:shared]
    found = Estimates(
        np.full((len(times_s), shared), np.nan), np.full((len(times_s), 3, 3), np.nan),
        np.full((len(rows), 2), np.nan), np.zeros(len(rows), bool), np.full(len(times_s), np.nan),
    )  # fmt: skip
    order, last_s = np.argsort(rows.epoch, kind="stable"), float(times_s[rows.epoch.min()])
    factor = 1.0
    for run in runs_of(rows.epoch[order]):
        own = order[run]
        epoch, count, places = rows.epoch[own[0]], len(own), np.arange(len(own))
        state.variances[3:first_clock] += walks[:, 1] ** 2 * (times_s[epoch] - last_s)
        state.variances[ambiguities[own]] += rows.walk_m2_s[own] * waits_s[own]
        state.restart(white, 0.0, _FREE_M2)
        state.values[first_clock:shared], last_s = guesses_m[epoch], times_s[epoch]
        starts_m = rows.values_m[own, 1] - guesses_m[epoch, rows.clock[own]]
        if (new := begins[own]).any():
            state.restart(ambiguities[own[new]], starts_m[new], _FREE_M2)
            state.restart(biases[own[rises[own]]], 0.0, rows.bias_m2[own[rises[own]]])
        design: Floats = np.zeros((2, count, len(state.values)))
        design[:, :, :first_clock] = rows.design[own]
        design[:, places, first_clock + rows.clock[own]] = 1
        design[0, places, biases[own]] = design[1, places, ambiguities[own]] = 1
        design = design.reshape(2 * count, -1)
        values_m, noise_m2 = rows.values_m[own].T.ravel(), rows.variances_m2[own].T.ravel()
        critical = _CRITICAL_VALUE**2 * max(factor, 1.0)
        while True:  # Each turn restarts an ambiguity or leaves an observation out.
            innovations_m, cross = values_m - design @ state.values, state.covariance @ design.T
            weights = np.linalg.inv(design @ cross + np.diag(noise_m2))
            squares = (weights @ innovations_m) ** 2 / np.abs(weights.diagonal())
            if not squares[worst := int(squares.argmax())] > critical:
                break
            row = own[worst % count]
            if worst >= count and not begins[row] and np.isnan(found.residuals_m[row - 1, 1]):
                state.restart(ambiguities[[row]], starts_m[worst - count], _FREE_M2)
                found.slipped[row] = begins[row] = True
            else:
                noise_m2[worst] = _IGNORED_M2 + innovations_m[worst] ** 2
        middle = min(
            np.sort(squares[count:])[count // 2] / _MEDIAN_CHI_SQUARED, _MOST_VARIANCE_FACTOR
        )
        found.variance_factors[epoch] = factor = factor + (middle - factor) / _SCATTER_EPOCHS
        state.update(design, cross @ weights, innovations_m, noise_m2)
        after_m = np.where(noise_m2 < _IGNORED_M2, values_m - design @ state.values, np.nan)
        found.residuals_m[own] = after_m.reshape(2, count).T
        found.states_m[epoch], found.covariances_m2[epoch] = (
            state.values[:shared],
            state.covariance[:3, :3],
        )
    return found
