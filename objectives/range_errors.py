"""The interface that weights each line of sight. The mask alone decides which ones are visible."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from designer_core.astro.constants import RADIUS_KM
from designer_core.gnss.troposphere import slant_factor
from designer_core.numerics.arrays import Floats
from objectives.by_system import BySystem

Frequencies = Literal["dual", "single"]

DUAL_FREQUENCY_GAIN = 2.588
"""By how much the ionosphere-free combination of L1 and L5 multiplies noise and multipath."""
SINGLE_FREQUENCY_IONOSPHERE_M = 1.5
_IONOSPHERE_HEIGHT_KM = 350.0
_TABLE_STEPS = 4096


class RangeErrorModel(ABC):
    """The standard deviation of a range, which least squares weights by 1/σ².

    It has two independent parts. A DOP needs no model, since it gives every range the same weight.
    """

    @abstractmethod
    def signal_sigma_m(self, system: str) -> float:
        """The part from the satellite's orbit and clock, which is the same at every elevation."""

    @abstractmethod
    def user_sigma_m(self, elevation_deg: Floats) -> Floats:
        """The part from the atmosphere and the receiver, at each elevation."""

    @cached_property
    def user_variances(self) -> Floats:
        """The user's variances for the kernels, at even steps of the sine of the elevation.

        The last is repeated, so that the zenith has a neighbour to interpolate with. The first is
        taken just above the horizon, where a σ may be infinite.
        """
        sines = (np.arange(_TABLE_STEPS + 2) / _TABLE_STEPS).clip(0.5 / _TABLE_STEPS, 1)
        return np.asarray(self.user_sigma_m(np.degrees(np.arcsin(sines))) ** 2)


@dataclass(frozen=True)
class Ranging(RangeErrorModel):
    """The error budget of a code range, which a design's [ranging] table states."""

    frequencies: Frequencies = "dual"
    signal_in_space_m: BySystem = BySystem(0.6)
    troposphere_m: float = 0.12
    """The residual at the zenith."""
    ionosphere_m: float | None = None
    """The residual at the zenith. By default it follows from `frequencies`."""
    receiver_m: float | Literal["airborne"] = "airborne"
    """Noise and multipath: an aircraft's, or a σ at the zenith that is divided by sin E."""

    @property
    def zenith_ionosphere_m(self) -> float:
        """The ionosphere's residual at the zenith, with its default filled in."""
        default = SINGLE_FREQUENCY_IONOSPHERE_M if self.frequencies == "single" else 0.0
        return default if self.ionosphere_m is None else self.ionosphere_m

    def signal_sigma_m(self, system: str) -> float:
        """The system's signal-in-space error."""
        return self.signal_in_space_m.of(system)

    def user_sigma_m(self, elevation_deg: Floats) -> Floats:
        """The root sum square of the troposphere, the ionosphere and the receiver."""
        sine, cosine = np.sin(np.radians(elevation_deg)), np.cos(np.radians(elevation_deg))
        shell = RADIUS_KM / (RADIUS_KM + _IONOSPHERE_HEIGHT_KM)
        troposphere = self.troposphere_m * slant_factor(sine)
        ionosphere = self.zenith_ionosphere_m / np.sqrt(1 - (shell * cosine) ** 2)
        if isinstance(self.receiver_m, str):
            multipath = 0.13 + 0.53 * np.exp(-elevation_deg / 10)
            noise = 0.15 + 0.43 * np.exp(-elevation_deg / 6.9)
            gain = DUAL_FREQUENCY_GAIN if self.frequencies == "dual" else 1.0
            receiver = gain * np.hypot(multipath, noise)
        else:
            receiver = self.receiver_m / sine
        return np.asarray(np.sqrt(troposphere**2 + ionosphere**2 + receiver**2))
