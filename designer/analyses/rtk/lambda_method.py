"""Integer least squares by LAMBDA (Teunissen 1995), and how far to trust its answer."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from designer.analyses.rtk.lambda_kernel import Lattice, decorrelate, search
from designer.analyses.rtk.signals import RATIO_THRESHOLD
from designer_core.numerics.arrays import Floats, Integers

MOST_STEPS = 100_000  # a search this long means that no integers fit, as on a long baseline


@dataclass(frozen=True)
class Resolution:
    """The two integer vectors nearest to some float ambiguities."""

    best: Integers
    second: Integers
    squared_norms: tuple[float, float]
    """Their squared distances from the floats, in the metric of the covariance."""
    success_rate: float
    """Of bootstrapping after decorrelation: a lower bound on the chance that `best` is right."""
    adop: float
    """det(Q)^(1/2n), in cycles."""
    gave_up: bool
    """The search reached its limit. The candidates are the best that it had seen by then."""

    @property
    def ratio(self) -> float:
        """The second squared norm over the first. It is infinite if the floats are whole."""
        best, second = self.squared_norms
        return second / best if best else math.inf

    def accepted(self, threshold: float = RATIO_THRESHOLD) -> bool:
        """Whether it passes the ratio test. A search that gave up never does."""
        return not self.gave_up and self.ratio >= threshold


def _decorrelated(floats: Floats, covariance: Floats) -> Lattice:
    root = np.linalg.cholesky((covariance + covariance.T) / 2)
    sigmas = root.diagonal()
    lattice = Lattice(floats, np.ascontiguousarray(root / sigmas), sigmas**2, np.eye(len(floats)))
    decorrelate(lattice)
    return lattice


def _success_rate(lattice: Lattice) -> float:
    """Π (2Φ(1 / 2σ) − 1) over the conditional σ."""
    return math.prod(math.erf((8 * variance) ** -0.5) for variance in lattice.variances.tolist())


def bootstrapped_success_rate(covariance: Floats) -> float:
    """A resolution's `success_rate`, which needs no floats and no search."""
    return _success_rate(_decorrelated(np.zeros(len(covariance)), covariance))


def resolve(floats: ArrayLike, covariance: ArrayLike, most_steps: int = MOST_STEPS) -> Resolution:
    """Resolve one or more float ambiguities in cycles, given their covariance in cycles².

    It raises `numpy.linalg.LinAlgError` unless all is finite and the covariance positive definite.
    """
    floats, covariance = np.asarray(floats, float), np.asarray(covariance, float)
    count = floats.size
    if not count or floats.ndim != 1 or covariance.shape != (count, count):
        raise ValueError(f"{floats.shape} ambiguities do not fit a {covariance.shape} covariance.")
    if not (np.isfinite(floats).all() and np.isfinite(covariance).all()):
        raise np.linalg.LinAlgError("the ambiguities or their covariance are not finite.")
    whole = np.rint(floats)  # set aside, so that millions of cycles cost no precision
    lattice = _decorrelated(floats - whole, covariance)
    found, norms = np.zeros((2, count)), np.empty(2)
    work, stale = np.zeros((count + 4, count)), np.zeros(count, np.int64)
    # The first two candidates take count + 1 steps.
    finished = search(lattice, max(most_steps, count + 1), work, stale, found, norms)
    best, second = np.rint(found @ lattice.back + whole).astype(np.int64)
    return Resolution(
        best,
        second,
        (float(norms[0]), float(norms[1])),
        success_rate=_success_rate(lattice),
        adop=math.exp(np.log(lattice.variances).mean() / 2),
        gave_up=not finished,
    )
