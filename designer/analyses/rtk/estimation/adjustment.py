"""Least squares for every epoch at once, and the tests that find outliers."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri

from designer.analyses.rtk.estimation.differences import SingleDifferences
from designer_core.numerics.arrays import Array, Floats, Integers

_FALSE_ALARM = 0.001
_CRITICAL_W = float(chdtri(1, _FALSE_ALARM)) ** 0.5
_MOST_CODE_OUTLIERS = 12
_WORST_CONDITION = 1e8
_UNTESTABLE = 1e-6


class WeightedObservations(NamedTuple):
    """Codes, or phases less their whole cycles. A weight of zero leaves a row out."""

    values_m: Floats
    weights: Floats


class Residuals(NamedTuple):
    """The residuals of one `WeightedObservations`."""

    squares: Floats
    """Each residual's square, over its observation's variance."""
    redundancies: Floats
    """What each square is expected to be. An epoch's add up to its degrees of freedom."""

    @property
    def w(self) -> Floats:
        """The size of Baarda's test statistic, which is standard normal without an outlier."""
        testable = self.redundancies > _UNTESTABLE
        return np.sqrt(testable * self.squares / np.where(testable, self.redundancies, 1.0))


@dataclass(frozen=True, eq=False)
class Adjustment:
    """A least-squares baseline for each epoch, or NaN where the rows do not determine one."""

    baseline_m: Floats
    covariance_m2: Floats
    residuals: tuple[Residuals, ...]
    squared_norm: Floats
    """The weighted sum of each epoch's squared residuals."""
    freedom: Floats

    @property
    def solved(self) -> Array:
        """Which epochs have a baseline."""
        return np.asarray(np.isfinite(self.baseline_m[:, 0]))

    @property
    def rejected(self) -> Array:
        """Which epochs fail the overall test of the model."""
        freedoms, places = np.unique(np.maximum(self.freedom, 1), return_inverse=True)
        return (self.freedom > 0) & (self.squared_norm > chdtri(freedoms, _FALSE_ALARM)[places])


def _inverses(normals: Floats) -> Floats:
    sizes = np.linalg.eigvalsh(normals)
    regular = (sizes[:, 0] * _WORST_CONDITION > sizes[:, 2]) & (sizes[:, 0] > 1e-12)
    inverses = np.full_like(normals, np.nan)
    inverses[regular] = np.linalg.inv(normals[regular])
    return inverses


def adjust(rows: SingleDifferences, *kinds: WeightedObservations) -> Adjustment:
    """Solve each epoch for its baseline, and for a bias in each group of each kind."""
    starts = np.flatnonzero(np.diff(rows.epoch, prepend=-1))
    sums, whitened = np.zeros((rows.epochs, 3, 4)), []
    for values_m, weights in kinds:
        shares = rows.shares(weights)
        table = np.column_stack([rows.design, np.where(weights > 0, values_m, 0.0)])
        table = rows.centred(table, shares) * np.sqrt(weights)[:, None]
        sums[rows.epoch[starts]] += np.add.reduceat(table[:, :3, None] * table[:, None], starts)
        whitened.append((table[:, :3], table[:, 3], (weights > 0) - shares))
    covariance = _inverses(sums[..., :3])
    baseline = np.einsum("eab,eb->ea", covariance, sums[..., 3])
    residuals = []
    for design, values, free in whitened:
        left = values - np.einsum("ra,ra->r", design, baseline[rows.epoch])
        taken = np.einsum("ra,rab,rb->r", design, covariance[rows.epoch], design)
        residuals.append(Residuals(np.nan_to_num(left**2), np.nan_to_num(free - taken)))
    squared_norm, freedom = map(rows.over_epoch, np.sum(residuals, axis=0))
    return Adjustment(baseline, covariance, tuple(residuals), squared_norm, np.rint(freedom))


def outlier_threshold(sizes: Floats) -> float:
    """Five times a robust σ, which is estimated from the median of absolute residuals."""
    return 5 * 1.4826 * float(np.median(sizes))


def identify_outliers(rows: SingleDifferences, w: Floats, suspect: Array) -> Integers:
    """The row with the greatest w in each of some epochs, if chance does not explain it."""
    found = np.flatnonzero(suspect[rows.epoch] & (w > _CRITICAL_W))
    found = found[np.argsort(-w[found], kind="stable")]
    return np.asarray(found[np.unique(rows.epoch[found], return_index=True)[1]])


def without_code_outliers(rows: SingleDifferences, weights: Floats) -> Floats:
    """The codes' weights, with outliers detected, identified and left out, one at a time."""
    weights, live = weights.copy(), np.arange(len(rows))
    for _ in range(_MOST_CODE_OUTLIERS):
        fit = adjust(rows, WeightedObservations(rows.code_m, weights[live]))
        # With one degree of freedom every row has the same w, so none can be singled out.
        worst = identify_outliers(rows, fit.residuals[0].w, fit.rejected & (fit.freedom > 1))
        if not len(worst):
            break
        weights[live[worst]] = 0.0
        again = np.isin(rows.epoch, rows.epoch[worst])
        rows, live = rows[again], live[again]
    return weights
