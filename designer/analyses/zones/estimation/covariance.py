"""Propagate the noise and the troposphere's drift through the estimator, epoch by epoch."""

import numpy as np

from designer.analyses.zones.estimation.ambiguities import AmbiguityUpdate
from designer.analyses.zones.estimation.observations import ErrorLevels
from designer_core.numerics.arrays import Array, Floats


def diagonal_blocks(covariance: Floats) -> Floats:
    """Each satellite's 2×2 part of a covariance of all the alongs and crosses."""
    count = len(covariance) // 2
    return np.asarray(np.einsum("sasb->sab", covariance.reshape(count, 2, count, 2)))


class CovariancePropagation:
    """The joint covariance of the normal equations' side, the zenith delays and the errors' sums.

    The sums give the variance of an arc's mean error, which does a user no harm (equation 4).
    """

    def __init__(self, zones: int, satellites: int, levels: ErrorLevels) -> None:
        links = zones * satellites
        self._side, self._zenith = slice(links), slice(links, links + zones)
        self._sums = slice(links + zones, None)
        self._covariance = np.zeros((links + zones + 2 * satellites,) * 2)
        self._levels = levels

    def step(self, update: AmbiguityUpdate, zenith_columns: Floats, hours: float) -> Floats:
        """Move on by an epoch, and give the covariance of all the alongs and crosses at it."""
        side, zenith, sums = self._side, self._zenith, self._sums
        gain, residual, size = update.fit.gain, update.fit.residual, len(self._covariance)
        walk = self._levels.drift_m**2 * hours
        self._covariance[zenith, zenith] += walk * np.eye(zenith_columns.shape[1])

        # Columns are the old state, then this epoch's noise in units of its standard deviation.
        fresh = np.zeros((len(residual), size + len(residual)))
        fresh[:, zenith], fresh[:, size:] = (
            zenith_columns,
            self._levels.noise_m * np.eye(len(fresh)),
        )
        state = np.eye(size, fresh.shape[1])
        state[side] = update.kept @ state[side] + residual @ fresh
        errors = np.repeat(update.tied, 2)[:, None] * (
            gain @ fresh - update.from_side @ state[side]
        )
        state[sums] += errors

        both = np.vstack([state, errors])
        old, new = both[:, :size], both[:, size:]
        joint = old @ self._covariance @ old.T + new @ new.T
        self._covariance = joint[:size, :size]
        return np.asarray(joint[size:, size:])

    def close(self, satellites: Array) -> Floats:
        """End some satellites' arcs, and give the covariance of each one's summed errors."""
        blocks = (
            diagonal_blocks(self._covariance[self._sums, self._sums]) * satellites[:, None, None]
        )
        ended = self._sums.start + np.flatnonzero(np.repeat(satellites, 2))
        self._covariance[ended] = self._covariance[:, ended] = 0
        return np.asarray(blocks)
