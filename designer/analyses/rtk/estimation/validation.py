"""The tests that a whole-span solution must pass before it is trusted."""

import math
from enum import Enum, auto

import numpy as np

from designer.analyses.rtk.estimation.differences import SingleDifferences
from designer.analyses.rtk.estimation.fixing import EpochSolutions
from designer.analyses.rtk.signals import RATIO_THRESHOLD
from designer_core.numerics.arrays import Floats

SAME_M = 0.04  # baselines this close fall into one minimum, and others are rivals
MOST_OFFSET_M = 0.05  # a quarter of the shortest wavelength

_STRONG_RATE = 0.95
_SHORT_SPAN_S = 600.0  # in less time the satellites barely move, so all epochs are much like one
_MULTIPATH_S = 300.0  # errors closer in time than this are not independent
_FAILURE_RATE = 0.001


class Doubt(Enum):
    """Why a whole-span solution cannot be trusted."""

    SHORT_SPAN = auto()
    RIVAL = auto()
    WEAK_GEOMETRY = auto()


def _is_strong(sample: EpochSolutions) -> bool:
    """Whether the usual epoch can be fixed on its own."""
    return sample.rates_hold and bool(np.nanmedian(sample.candidates.success_rate) >= _STRONG_RATE)


def _independent_share(rows: SingleDifferences) -> float:
    """The number of independent epochs over the number of all."""
    times_s = rows.time_s[np.unique(rows.epoch, return_index=True)[1]]
    independent = np.minimum(np.diff(times_s) / _MULTIPATH_S, 1.0).sum()
    return max(float(independent), 1.0) / len(times_s)


def _stands_out(rows: SingleDifferences, weights: Floats, ratio: float) -> bool:
    """The ratio test at a fixed failure rate.

    If no baseline is right, the candidates' residuals lie at random in a space of f degrees of
    freedom. The best then beats the next by a ratio r with a probability of r^(−f/2). Unequal
    weights and lasting errors both reduce f.
    """
    used = rows.differenceable(weights)
    # The variance of a wrong baseline's residual grows with the square of the wavelength.
    sizes = (weights * (1 - rows.shares(weights)) * rows.wavelength_m**2)[used]
    differences = used.sum() - len(np.unique(rows.group[used]))
    effective = min(sizes.sum() ** 2 / (sizes**2).sum(), differences)  # Satterthwaite's
    freedom = effective * _independent_share(rows[used]) - 3
    return bool(freedom / 2 * math.log(ratio) >= -math.log(_FAILURE_RATE))


def _is_precise(rows: SingleDifferences, weights: Floats, squared_norm: float) -> bool:
    """Whether twice the baseline's σ, by its own residuals, is within `MOST_OFFSET_M`."""
    used = rows.differenceable(weights)
    freedom = used.sum() - len(np.unique(rows.group[used])) - 3
    design = rows.centred(rows.design, rows.shares(weights))
    normal = (design.T * weights) @ design * _independent_share(rows[used])
    variance_m2 = (
        squared_norm / max(freedom, 1) * np.sum(1 / np.maximum(np.linalg.eigvalsh(normal), 1e-12))
    )
    return bool(4 * variance_m2 <= MOST_OFFSET_M**2)


def doubt_of(
    sample: EpochSolutions, weights: Floats, squared_norm: float, ratio: float
) -> Doubt | None:
    """Why the best baseline cannot be trusted, if it cannot.

    `squared_norm` is that of its phases' residuals. `ratio` is the best rival's over its own.
    """
    rows = sample.rows
    if ratio >= RATIO_THRESHOLD and _is_strong(sample):
        return None
    # The fixed threshold stays, since a bias that lasts the whole span leaves less freedom still.
    if ratio < RATIO_THRESHOLD or not _stands_out(rows, weights, ratio):
        return Doubt.SHORT_SPAN if np.ptp(rows.time_s) < _SHORT_SPAN_S else Doubt.RIVAL
    return None if _is_precise(rows, weights, squared_norm) else Doubt.WEAK_GEOMETRY
