"""Detect, identify and adapt for the phases, whose outliers show only once the integers are set."""

import numpy as np

from designer.analyses.rtk.estimation.adjustment import Adjustment, WeightedObservations, adjust
from designer.analyses.rtk.estimation.candidates import (
    STRONG_RATE,
    IntegerCandidates,
    differ,
    phases_given,
    ranks_in_epoch,
    search,
)
from designer.analyses.rtk.estimation.differences import SingleDifferences
from designer_core.numerics.arrays import Array, Floats

_MOST_OUTLIERS = 4
# With more phases than this, one outlier does not pull the integers, and so has the greatest w.
_FEW_PHASES = 24


def _without_one(
    rows: SingleDifferences, weights: Floats, floats: Adjustment, w: Floats, tries: Array
) -> IntegerCandidates:
    """The best of leaving out, in turn, each epoch's `tries` phases of the greatest w."""
    ranks = ranks_in_epoch(rows, w)
    trials = [
        search(rows, weights * ((ranks != rank) & (rank < tries[rows.epoch])), floats)
        for rank in range(tries.max())
    ]
    best = trials[0]
    for trial in trials[1:]:
        best = best.updated(trial, trial.squared_norm < best.squared_norm, rows)
    second = best.second_squared_norm
    for trial in trials:  # blaming another phase may give other integers that fit nearly as well
        rival = differ(rows, trial.integers[0], best.integers[0])
        second = np.where(rival, np.minimum(second, trial.squared_norm), second)
    return best._replace(second_squared_norm=second)


def without_phase_outliers(
    rows: SingleDifferences,
    codes: WeightedObservations,
    weights: Floats,
    floats: Adjustment,
    found: IntegerCandidates,
) -> tuple[IntegerCandidates, Floats]:
    """The candidates without phase outliers, and the number that each epoch lost.

    A phase is left out only if the epoch then passes the test of the model.
    """
    latest, lost = found, np.zeros(rows.epochs)
    live = np.ones(rows.epochs, bool)
    for count in range(_MOST_OUTLIERS + 1):
        phases = phases_given(rows, latest.integers[0], weights)
        fit = adjust(rows, codes, phases)
        # In a weak model, leaving out the worst phase is a way to make wrong integers pass.
        live &= (latest.success_rate >= STRONG_RATE) & (latest.ratio > 0)
        found = found.updated(latest, live & ~fit.rejected, rows)
        lost[live & ~fit.rejected] = count
        # A wrong code that could not be singled out is not mended by leaving out a phase.
        live &= fit.rejected & ~floats.rejected
        if count == _MOST_OUTLIERS or not live.any():
            break
        sizes = rows.over_epoch(phases.weights > 0).astype(int)
        tries = live * np.where((sizes <= _FEW_PHASES) & (count == 0), sizes, 1)
        own, integers = live[rows.epoch], np.full_like(latest.integers, np.nan)
        latest = _without_one(
            rows[own], phases.weights[own], floats, fit.residuals[1].w[own], tries
        )
        integers[:, own] = latest.integers
        latest = latest._replace(integers=integers)
    return found, lost
