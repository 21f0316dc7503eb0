"""Whether the rover moved. If it did, no one baseline holds for the whole span."""

from collections.abc import Mapping

import numpy as np

from designer.analyses.rtk.estimation.adjustment import Adjustment, WeightedObservations, adjust
from designer.analyses.rtk.estimation.differences import SingleDifferences
from designer.analyses.rtk.estimation.fixing import EpochSolutions
from designer.analyses.rtk.estimation.whole_span import nearest_cycles
from designer.analyses.rtk.signals import Noise
from designer_core.gnss.signals import Signal
from designer_core.numerics.arrays import Array, Floats

_FAR_SIGMAS, _FAR_M = 7.0, 0.05
_FEWEST_EPOCHS = 3
_SHARE_OF_FIXES, _SHARE_OF_FLOATS = 0.02, 0.1
_UNFIT_CYCLES = 0.06  # phases that fit by chance leave about 0.2


def _variance_factor(fit: Adjustment) -> float:
    """By how much the usual epoch is noisier than assumed, if it is."""
    factors = fit.squared_norm[fit.freedom > 0] / fit.freedom[fit.freedom > 0]
    return max(float(np.median(factors)), 1.0) if len(factors) else 1.0


def _far(fit: Adjustment, among: Array, variance_factor: float) -> Array:
    """Which of some epochs lie further from their middle than noise could put them."""
    far = np.zeros(len(among), bool)
    if among.any():
        away_m = fit.baseline_m[among] - np.median(fit.baseline_m[among], axis=0)
        squares = np.einsum("ea,eab,eb->e", away_m, np.linalg.inv(fit.covariance_m2[among]), away_m)
        far[among] = squares > variance_factor * _FAR_SIGMAS**2
        far[among] &= np.linalg.norm(away_m, axis=1) > _FAR_M
    return far


def _unfit(rows: SingleDifferences, baseline_m: Floats, weights: Floats) -> Array:
    """Which epochs' phases do not fit a baseline."""
    used = rows.differenceable(weights)
    squares = np.where(used, nearest_cycles(rows, baseline_m, weights)[1] ** 2, 0.0)
    return np.asarray(rows.over_epoch(squares) > _UNFIT_CYCLES**2 * rows.over_epoch(used))


def has_moved(
    fixes: EpochSolutions, baseline_m: Floats | None, noise: Mapping[Signal, Noise]
) -> bool:
    """Whether fixes that are beyond doubt disagree, or the float solutions are metres apart."""
    rows, solved = fixes.rows, fixes.floats.solved
    if baseline_m is not None and rows.weakened.any():
        return False  # obstacles scatter codes and phases alike, yet one baseline passed its tests
    code_weights, weights = rows.weights(noise)
    far_fixes = _far(fixes.best, fixes.sure, _variance_factor(fixes.best))
    every_code = adjust(rows, WeightedObservations(rows.code_m, code_weights))
    far_floats = _far(fixes.floats, solved, _variance_factor(every_code))
    # A reflection can put an epoch far out, but then its phases still fit the rover's true place.
    unfit = solved if baseline_m is None else _unfit(rows, baseline_m, weights)
    return any(
        (far & unfit).sum() >= max(_FEWEST_EPOCHS, share * solved.sum())
        for far, share in ((far_fixes, _SHARE_OF_FIXES), (far_floats, _SHARE_OF_FLOATS))
    )
