"""The interface that weights each line of sight. The mask alone decides which ones are visible."""

from abc import ABC, abstractmethod

import numpy as np

from designer_core.numerics.arrays import Floats

_TABLE_STEPS = 4096


class RangeErrorModel(ABC):
    """The standard deviation of a range. Least squares weights the range by 1/σ²."""

    @abstractmethod
    def sigma_m(self, elevation_deg: Floats) -> Floats:
        """The standard deviation at each elevation."""

    def weight_table(self) -> Floats | None:
        """Weights for the kernels to interpolate, at even steps of the sine of the elevation.

        The last weight is repeated, so that the zenith has a neighbour to interpolate with.
        """
        sines = np.minimum(np.arange(_TABLE_STEPS + 2) / _TABLE_STEPS, 1)
        with np.errstate(divide="ignore"):  # a σ may be infinite at the horizon
            return np.asarray(self.sigma_m(np.degrees(np.arcsin(sines))) ** -2.0)


class EqualWeights(RangeErrorModel):
    """Every range has a σ of 1 m, which makes the errors of a solution its DOPs."""

    def sigma_m(self, elevation_deg: Floats) -> Floats:
        """One metre at every elevation."""
        return np.ones_like(elevation_deg)

    def weight_table(self) -> None:
        """With no table, the kernels are compiled without any code for weights."""


EQUAL_WEIGHTS = EqualWeights()
