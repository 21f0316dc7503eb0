"""Simulated zone corrections."""

from dataclasses import dataclass

import numpy as np

from designer.analyses.zones.estimation.geometry import LinkGeometry
from designer.analyses.zones.estimation.observations import (
    CYCLE_M,
    OFFSET_M,
    CorrectionSeries,
    ErrorLevels,
)
from designer_core.numerics.arrays import Array, Floats

_PERIODS_H = (12, 24)
_ZONE_CLOCK_M, _SATELLITE_CLOCK_M = 100.0, 1.0
_MOST_CYCLES, _MOST_SLIPPED = 1000, 10
_FLAGGED_SHARE = 0.5


@dataclass(frozen=True)
class SimulatedCorrections:
    """Corrections, and the truth behind them."""

    data: CorrectionSeries
    fluctuation_m: Floats
    """As [epoch, satellite, along or cross], counted from the first epoch."""
    slips: Array
    """All of them, flagged or not."""


def _fluctuations(random: np.random.Generator, times_s: Floats, count: int) -> Floats:
    """Sinusoids that start at 0, and whose greatest departure from it is 1."""
    period_s = 3600 * random.uniform(*_PERIODS_H, (count, 2))
    waves = np.sin(2 * np.pi * (times_s[:, None, None] / period_s + random.random((count, 2))))
    waves -= waves[0]
    return np.asarray(waves / np.maximum(np.abs(waves).max(0), np.finfo(float).tiny))


def _zenith_m(
    random: np.random.Generator, times_s: Floats, zones: int, levels: ErrorLevels
) -> Floats:
    constant = random.normal(0, levels.zenith_m, zones)
    steps = levels.drift_m * np.sqrt(np.diff(times_s, prepend=times_s[0]) / 3600)[:, None]
    return np.asarray(constant + (steps * random.normal(size=(len(times_s), zones))).cumsum(0))


def simulate(
    times_s: Floats,
    geometry: LinkGeometry,
    levels: ErrorLevels,
    *,
    fluctuation_m: float,
    gaps: float,
    slips: float,
    seed: int,
    real_m: Floats | None = None,
) -> SimulatedCorrections:
    """`gaps` and `slips` are shares of the corrections. No setting changes another's draws.

    `real_m` replaces the sinusoids by orbit errors, as [epoch, satellite, along or cross]. Where it
    is NaN there is no correction.
    """
    random, shape = np.random.default_rng(seed), geometry.sine.shape
    epochs, zones, satellites = shape
    fluctuation = fluctuation_m * _fluctuations(random, times_s, satellites)
    orbit = random.normal(0, OFFSET_M, (satellites, 2)) + fluctuation
    if real_m is not None:
        firsts = np.isfinite(real_m[..., 0]).argmax(axis=0)
        orbit, fluctuation = real_m, real_m - real_m[firsts, np.arange(satellites)]
    values = np.einsum("tzsa,tsa->tzs", geometry.cosines, orbit)  # equation 2
    values += random.normal(0, _ZONE_CLOCK_M, (epochs, zones, 1))
    values += random.normal(0, _SATELLITE_CLOCK_M, (epochs, 1, satellites))
    values += geometry.mapping * _zenith_m(random, times_s, zones, levels)[..., None]
    values += levels.noise_m * random.normal(size=shape)

    present = geometry.visible & np.isfinite(orbit[:, None, :, 0]) & (random.random(shape) >= gaps)
    slipped = present & (random.random(shape) < slips) & (present.cumsum(0) > 1)
    jumps = random.integers(1, _MOST_SLIPPED + 1, shape) * random.choice([-1, 1], shape)
    cycles = random.integers(-_MOST_CYCLES, _MOST_CYCLES, shape[1:]) + (slipped * jumps).cumsum(0)
    values = np.where(present, values + CYCLE_M * cycles, np.nan)
    flagged = slipped & (random.random(shape) < _FLAGGED_SHARE)
    return SimulatedCorrections(
        CorrectionSeries(times_s, values, flagged, geometry), fluctuation, slipped
    )
