"""Single-epoch RTK: a float solution, its integers by LAMBDA, and the fixed solution."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from designer.analyses.rtk.estimation.adjustment import (
    Adjustment,
    WeightedObservations,
    adjust,
    without_code_outliers,
)
from designer.analyses.rtk.estimation.candidates import (
    SURE_RATE,
    IntegerCandidates,
    differ,
    phases_given,
    ranks_in_epoch,
    search,
)
from designer.analyses.rtk.estimation.differences import SingleDifferences
from designer.analyses.rtk.estimation.phase_outliers import without_phase_outliers
from designer.analyses.rtk.signals import Noise
from designer_core.gnss.signals import Signal
from designer_core.numerics.arrays import Array, Floats, Integers

_SHARES_KEPT = (0.75, 0.5, 0.3)
_MOST_UNFIT = 0.3
_SURE_RATIO = 3.0


@dataclass(frozen=True, eq=False)
class EpochSolutions:
    """The float and fixed solutions of every epoch, each solved independently."""

    rows: SingleDifferences
    floats: Adjustment
    candidates: IntegerCandidates
    best: Adjustment
    """With the best integers, whether or not they were accepted."""
    fixed: Array
    outliers: Floats
    """How many codes and phases were left out."""

    @property
    def noise_holds(self) -> bool:
        """Whether most epochs pass the test of the model with nothing left out."""
        unfit = self.best.rejected | (self.outliers > 0)
        return bool(unfit.sum() <= _MOST_UNFIT * self.floats.solved.sum())

    @property
    def rates_hold(self) -> bool:
        """Whether the success rates can be believed. Obstacles add biases that they leave out."""
        return self.noise_holds and not self.rows.weakened.any()

    @property
    def sure(self) -> Array:
        """Which epochs' integers are beyond doubt."""
        found = self.candidates
        sure = (found.success_rate >= SURE_RATE) & (found.ratio >= _SURE_RATIO)
        return np.asarray(sure & ~self.best.rejected & self.rates_hold)

    @property
    def phases(self) -> Integers:
        """How many each epoch resolved, pivots included."""
        return self.rows.over_epoch(np.isfinite(self.candidates.integers[0])).astype(np.int64)

    @property
    def satellites(self) -> Integers:
        """How many each epoch has above the mask."""
        pairs = np.unique(self.rows.satellite * self.rows.epochs + self.rows.epoch)
        return np.bincount(pairs % self.rows.epochs, minlength=self.rows.epochs)


def _partially_fixed(
    rows: SingleDifferences,
    weights: Floats,
    floats: Adjustment,
    found: IntegerCandidates,
    ratio: float,
) -> IntegerCandidates:
    """The candidates, with only the more precise phases where all of them fail the ratio test.

    With dozens of ambiguities the runner-up differs in one low satellite's alone, and the ratio
    falls towards 1 though the baseline is beyond doubt. More signals would then fix fewer epochs.
    """
    weights = np.where(np.isnan(found.integers[0]), 0.0, weights)
    counts = rows.over_epoch(weights > 0)[rows.epoch]
    ranks = ranks_in_epoch(rows, weights * rows.wavelength_m**2)
    for share in _SHARES_KEPT:
        failed = (found.ratio > 0) & (found.ratio < ratio)
        part = search(rows, weights * (failed[rows.epoch] & (ranks < share * counts)), floats)
        passed = (part.ratio >= ratio) & (part.success_rate >= SURE_RATE)
        passed &= ~differ(rows, part.integers[0], found.integers[0])
        found = found.updated(part, passed, rows)
    return found


def fix_epochs(
    rows: SingleDifferences, noise: Mapping[Signal, Noise], ratio: float
) -> EpochSolutions:
    """Solve each epoch, and accept its integers if they pass the ratio test."""
    code_weights, weights = rows.weights(noise)
    codes = WeightedObservations(rows.code_m, without_code_outliers(rows, code_weights))
    floats = adjust(rows, codes)
    found, lost = without_phase_outliers(
        rows, codes, weights, floats, search(rows, weights, floats)
    )
    found = _partially_fixed(rows, weights, floats, found, ratio)
    phases = phases_given(rows, found.integers[0], weights)
    # With fewer than four satellites' phases, the codes would still set a part of the baseline.
    fixed = adjust(rows, phases).solved & (found.ratio >= ratio)
    outliers = rows.over_epoch(codes.weights == 0) + lost
    return EpochSolutions(rows, floats, found, adjust(rows, codes, phases), fixed, outliers)
