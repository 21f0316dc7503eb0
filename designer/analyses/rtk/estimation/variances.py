"""Estimate each signal's noise from the residuals, by variance components."""

from collections.abc import Mapping
from dataclasses import astuple

import numpy as np

from designer.analyses.rtk.estimation.adjustment import (
    Residuals,
    WeightedObservations,
    adjust,
    identify_outliers,
    outlier_threshold,
)
from designer.analyses.rtk.estimation.candidates import phases_given
from designer.analyses.rtk.estimation.differences import SingleDifferences
from designer.analyses.rtk.signals import Noise
from designer_core.gnss.signals import SIGNALS, Signal
from designer_core.numerics.arrays import Floats, Integers

_FEWEST_FREEDOMS = 20  # which give a σ to 16%
_MOST_PASSES, _SETTLED = 30, 0.002
# RINEX rounds to a thousandth of a cycle or a metre, so no less can be measured.
_LEAST = Noise(phase_m=1e-4, code_m=1e-3)


def _scales(rows: SingleDifferences, residuals: Residuals) -> tuple[dict[Signal, float], Integers]:
    """By how much each signal's σ is too small, and the worst outlier of each epoch that has one.

    The scale is Förstner's: the root of the squares over their redundancy.
    """
    w, scales = residuals.w, {}
    outlying = np.zeros(len(rows), bool)
    for place in np.unique(rows.signal[w > 0]):
        own = (rows.signal == place) & (w > 0)
        outlying |= own & (w > outlier_threshold(w[own]))
        if (freedom := residuals.redundancies[own & ~outlying].sum()) >= _FEWEST_FREEDOMS:
            scales[SIGNALS[place]] = float(
                np.sqrt(residuals.squares[own & ~outlying].sum() / freedom)
            )
    return scales, identify_outliers(rows, w * outlying, np.ones(rows.epochs, bool))


def estimated_noise(
    rows: SingleDifferences, integers: Floats, start: Mapping[Signal, Noise]
) -> dict[Signal, Noise]:
    """The noise of those signals that have enough residuals, given the phases' whole cycles.

    Each epoch has its own baseline, so the rover may move.
    """
    noise, kept = dict(start), np.ones((2, len(rows)))
    for _ in range(_MOST_PASSES):
        code_weights, weights = kept * rows.weights(noise)
        kinds = (
            WeightedObservations(rows.code_m, code_weights),
            phases_given(rows, integers, weights),
        )
        fit = adjust(rows, *kinds)
        (code, code_outliers), (phase, phase_outliers) = (
            _scales(rows, each) for each in fit.residuals
        )
        kept[0, code_outliers] = kept[1, phase_outliers] = (
            0.0  # they spill into the other residuals
        )
        estimated = {
            signal: Noise(
                max(own.phase_m * phase[signal], _LEAST.phase_m),
                max(own.code_m * code[signal], _LEAST.code_m),
            )
            for signal, own in noise.items()
            if signal in code and signal in phase
        }
        before = [astuple(noise[signal]) for signal in estimated]
        noise |= estimated
        if np.allclose(before, [*map(astuple, estimated.values())], rtol=_SETTLED):
            break
    return estimated
