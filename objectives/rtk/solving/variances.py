"""Estimate each signal's noise from the residuals, by variance components."""

from collections.abc import Mapping

import numpy as np

from objectives.rtk.signals import SIGNALS, Noise, Signal
from objectives.rtk.solving.adjustment import Observed, Residuals, adjust, wild_above
from objectives.rtk.solving.differences import Differences
from objectives.rtk.solving.fixing import phases_given
from plugins.arrays import Array, Floats

_FEWEST_FREEDOMS = 20  # which give a σ to 16%
_MOST_PASSES, _SETTLED = 30, 0.002
# RINEX rounds to a thousandth of a cycle or a metre, so no less can be measured.
_LEAST = Noise(phase_m=1e-4, code_m=1e-3)


def _scale(residuals: Residuals, own: Array) -> float | None:
    """By how much some rows' σ is too small: Förstner's squares over redundancy."""
    squares, redundancies, w = residuals.squares[own], residuals.redundancies[own], residuals.w[own]
    if redundancies.sum() < _FEWEST_FREEDOMS or not w.any():
        return None
    kept = w <= wild_above(w[w > 0])
    return float(np.sqrt(squares[kept].sum() / redundancies[kept].sum()))


def estimated_noise(
    rows: Differences, integers: Floats, start: Mapping[Signal, Noise]
) -> dict[Signal, Noise]:
    """The noise of those signals that have enough residuals, given the phases' whole cycles.

    Each epoch has its own baseline, so the rover may move.
    """
    noise, estimated = dict(start), {}
    for _ in range(_MOST_PASSES):
        code_weights, weights = rows.weights(noise)
        fit = adjust(
            rows, Observed(rows.code_m, code_weights), phases_given(rows, integers, weights)
        )
        change = 0.0
        for signal, before in noise.items():
            own = rows.signal == SIGNALS.index(signal)
            code, phase = (_scale(residuals, own) for residuals in fit.residuals)
            if code is not None and phase is not None:
                estimated[signal] = after = Noise(
                    max(before.phase_m * phase, _LEAST.phase_m),
                    max(before.code_m * code, _LEAST.code_m),
                )
                moves = after.phase_m / before.phase_m, after.code_m / before.code_m
                change = max(change, *(abs(move - 1) for move in moves))
        noise |= estimated
        if change < _SETTLED:
            break
    return estimated
