"""Signal strength as a weight and a mask, for a receiver under trees or beside walls.

A tracking loop's variance is inversely proportional to the carrier-to-noise density C/N₀
(Hartinger and Brunner 1999, "Variances of GPS phase observations: the SIGMA-ε model"). Weights by
elevation already stand for the C/N₀ of an open sky, so only the loss against that counts. Brunner,
Hartinger and Troyer (1999, "GPS signal diffraction modelling: the stochastic SIGMA-Δ model")
measure the loss against a template. Here the template is the other receiver, which sees the same
satellite with the same power at the same elevation.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from designer_core.numerics.arrays import Array, Floats, Integers

MASK_DB = 10.0  # with a tenth of its power left, the direct signal no longer outweighs reflections
# Unlike antennas and ground reflections make a few dB of difference under an open sky too.
WEAKENED_DB, _OBSTRUCTED_SHARE = 6.0, 0.1


@dataclass(frozen=True, eq=False)
class Attenuation:
    """How much weaker each observation is at one receiver than at the other."""

    loss_db: Floats
    """NaN unless both receivers give a strength."""

    @classmethod
    def between(cls, signal: Integers, strengths_dbhz: Floats) -> Self:
        """From each row's signal, and its C/N₀ at the rover and at the base.

        The receivers' gains differ by a constant for each signal. The strongest quarter of the
        observations gives that constant, since those are the least obstructed.
        """
        loss_db = np.full(len(signal), np.nan)
        known = np.isfinite(strengths_dbhz).all(axis=1)
        for place in np.unique(signal[known]):
            own = known & (signal == place)
            rover, base = strengths_dbhz[own].T
            strongest = rover + base >= np.quantile(rover + base, 0.75)
            loss_db[own] = np.abs(rover - base - np.median((rover - base)[strongest]))
        return cls(loss_db)

    @property
    def weakened_share(self) -> float | None:
        """The share of the observations that lose three quarters of their power, if known."""
        known = self.loss_db[np.isfinite(self.loss_db)]
        return float(np.mean(known > WEAKENED_DB)) if len(known) else None

    @property
    def obstructed(self) -> bool:
        """Whether the losses are too common to come from the antennas alone."""
        return (self.weakened_share or 0.0) > _OBSTRUCTED_SHARE

    @property
    def masked(self) -> Array:
        """Which observations are too weak for their phase to be used."""
        return self.loss_db > MASK_DB

    @property
    def variance_factors(self) -> Floats:
        """By how much the variance of the weaker receiver's observation grows."""
        if not self.obstructed:
            return np.ones(len(self.loss_db))
        return np.asarray(10 ** (np.nan_to_num(self.loss_db) / 10))
