"""Estimated fluctuations, and their scatter through time."""

from dataclasses import dataclass

import numpy as np

from designer_core.numerics.arrays import Array, Floats, Integers

UNKNOWN = -1


@dataclass(frozen=True)
class FluctuationEstimate:
    """Arrays of [epoch, satellite], then along and cross. NaN where nothing is determined."""

    fluctuation_m: Floats
    since: Integers
    """The epoch from which a fluctuation is counted, or UNKNOWN. Each such epoch starts an arc."""
    sigma_m: Floats
    error_scatter_m2: Floats
    """For each satellite, the expected `scatter` of its errors."""
    together: Array
    """The most satellites that an epoch determines."""
    covariance_m2: Floats
    """Of all their alongs and crosses, as a mean over such epochs."""

    @property
    def determined(self) -> Array:
        """The satellites with a fluctuation at some epoch past the start of an arc."""
        epochs = np.arange(len(self.since))[:, None]
        return np.asarray(((self.since != UNKNOWN) & (self.since < epochs)).any(0))

    def from_arc_starts(self, series_m: Floats) -> Floats:
        """Another series of fluctuations, counted from the starts of this estimate's arcs."""
        start = np.take_along_axis(series_m, self.since[..., None], 0)
        return np.where(self.since[..., None] == UNKNOWN, np.nan, series_m - start)


def scatter(series_m: Floats, since: Integers) -> Floats:
    """Each satellite's 2×2 covariance through time, about the mean of each arc.

    With equation 3's coefficients k, equation 4's standard deviation is √(kᵀ·scatter·k).
    """
    result = np.full((since.shape[1], 2, 2), np.nan)
    for satellite, starts in enumerate(since.T):
        known = (starts != UNKNOWN) & np.isfinite(series_m[:, satellite]).all(1)
        if known.any():
            arcs = [series_m[known & (starts == k), satellite] for k in np.unique(starts[known])]
            centred = np.concatenate([arc - arc.mean(0) for arc in arcs])
            result[satellite] = centred.T @ centred / len(centred)
    return result
