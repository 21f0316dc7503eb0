"""Zone corrections, and the sizes of the errors in them."""

from dataclasses import dataclass

import numpy as np

from designer.analyses.zones.estimation.geometry import LinkGeometry
from designer_core.gnss.signals import LIGHT_M_S, signal_named
from designer_core.numerics.arrays import Array, Floats

CYCLE_M = LIGHT_M_S / sum(signal_named(name).frequency_hz for name in ("B1I", "B2I"))  # narrow lane
NOISE_M = 0.002
DRIFT_M = 0.005
# Constant errors cancel only while a GEO stands still. These are their standard deviations.
ZENITH_M, OFFSET_M = 0.05, 5.0


@dataclass(frozen=True)
class ErrorLevels:
    """Standard deviations of a correction's white noise and of its troposphere."""

    noise_m: float
    drift_m: float
    """The change of a zone's zenith delay in one hour, as a random walk."""
    zenith_m: float = ZENITH_M
    """The constant part of a zone's zenith delay."""


@dataclass(frozen=True)
class CorrectionSeries:
    """Corrections as [epoch, zone, satellite], with NaN for a gap."""

    times_s: Floats
    values_m: Floats
    slips: Array
    """Where an ambiguity starts anew."""
    geometry: LinkGeometry

    def present(self, epoch: int) -> Array:
        """Which links have a correction."""
        return np.asarray(np.isfinite(self.values_m[epoch]).ravel())

    def hours_between(self, earlier: int, later: int) -> float:
        """The time from one epoch to another."""
        return float(self.times_s[later] - self.times_s[earlier]) / 3600


def constant_columns(geometry: LinkGeometry, levels: ErrorLevels) -> Floats:
    """What one standard deviation of each constant error adds to each link at an epoch."""
    return np.hstack(
        [levels.zenith_m * geometry.zenith_columns(), OFFSET_M * geometry.orbit_columns()]
    )
