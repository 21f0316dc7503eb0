"""Which combinations of the GEOs' errors a network of zones determines, and how well."""

from dataclasses import dataclass

import numpy as np

from objectives.zones.differences import Fit
from objectives.zones.observations import Levels
from objectives.zones.sky import Sky
from plugins.arrays import Floats

WELL_DETERMINED_M = 1.0  # about 2 cm of differential error at 1,000 km


@dataclass(frozen=True)
class Combination:
    """A right singular vector of equation 8's weighted matrix."""

    singular_value: float
    weights: Floats
    """As [satellite, along or cross], of unit length."""
    sigma_m: float

    @property
    def is_well_determined(self) -> bool:
        """Whether its error matters little to a user."""
        return self.sigma_m <= WELL_DETERMINED_M


def least_zones(satellites: int) -> int:
    """The fewest zones whose (zones − 1)(satellites − 1) differences match the unknowns."""
    return 1 - (-2 * satellites // (satellites - 1))


def combinations(fit: Fit, sky: Sky, levels: Levels, hours: float) -> list[Combination]:
    """Best first, each with its uncertainty between two epochs that are `hours` apart."""
    found = []
    for singular, vector in zip(fit.singular, fit.combinations, strict=True):
        gain = vector @ fit.gain
        wet = gain @ sky.zenith_columns()
        variance = 2 * levels.noise_m**2 * gain @ gain + levels.drift_m**2 * hours * wet @ wet
        weights = (vector * np.sign(vector[np.abs(vector).argmax()])).reshape(-1, 2)
        found.append(Combination(float(singular), weights, float(np.sqrt(variance))))
    return found
