"""Which combinations of the GEOs' errors a network of zones determines, and how well."""

from dataclasses import dataclass

import numpy as np

from designer.analyses.zones.estimation.differences import EpochFit
from designer_core.numerics.arrays import Floats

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


def combinations(fit: EpochFit, covariance_m2: Floats) -> list[Combination]:
    """Strongest first, each with its part of a covariance of all the alongs and crosses."""
    return [
        Combination(
            float(singular),
            (vector * np.sign(vector[np.abs(vector).argmax()])).reshape(-1, 2),
            float(np.sqrt(max(vector @ covariance_m2 @ vector, 0))),
        )
        for singular, vector in zip(fit.singular, fit.combinations, strict=True)
    ]
