"""A place on the ground, and the troposphere above it."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from plugins.arrays import Floats
from plugins.earth import FLATTENING, RADIUS_KM

_RADIUS_M = 1000 * RADIUS_KM
_ECCENTRICITY_SQUARED = FLATTENING * (2 - FLATTENING)
_ATMOSPHERE_M = (-1_000.0, 11_000.0)  # where the standard atmosphere's lapse rate holds
_HUMIDITY = 0.5


@dataclass(frozen=True, eq=False)
class Station:
    """A point in WGS84."""

    xyz_m: Floats
    latitude_deg: float
    longitude_deg: float
    height_m: float
    axes: Floats
    """Its east, north and up as rows, in Earth-fixed axes."""

    @classmethod
    def at(cls, xyz_m: Floats) -> Self:
        """The station at an Earth-fixed position."""
        x, y, z = map(float, xyz_m)
        across, longitude, latitude = math.hypot(x, y), math.atan2(y, x), 0.0
        for _ in range(8):  # each pass gains more than two digits
            root = math.sqrt(1 - _ECCENTRICITY_SQUARED * math.sin(latitude) ** 2)
            lift_m = _ECCENTRICITY_SQUARED * _RADIUS_M / root * math.sin(latitude)
            latitude = math.atan2(z + lift_m, across)
        cos, sin = math.cos(latitude), math.sin(latitude)
        east = np.array([-math.sin(longitude), math.cos(longitude), 0.0])
        up = np.array([cos * math.cos(longitude), cos * math.sin(longitude), sin])
        return cls(
            np.array([x, y, z]),
            math.degrees(latitude),
            math.degrees(longitude),
            across * cos + z * sin - _RADIUS_M * root,
            np.array([east, np.cross(up, east), up]),
        )

    def moved(self, enu_m: Floats) -> Self:
        """The station so far east, north and up of this one."""
        return self.at(self.xyz_m + enu_m @ self.axes)

    def heights_m(self, enu_m: Floats) -> Floats:
        """The height of nearby points. The ground falls away from this station's horizon."""
        east, north, up = enu_m.T
        heights: Floats = self.height_m + up + (east**2 + north**2) / (2 * _RADIUS_M)
        return heights

    def ups(self, enu_m: Floats) -> Floats:
        """The vertical at nearby points, in this station's axes."""
        ups = enu_m + np.array([0.0, 0.0, _RADIUS_M])
        return np.asarray(ups / np.linalg.norm(ups, axis=1, keepdims=True))


def zenith_delay_m(heights_m: Floats) -> Floats:
    """Saastamoinen's delay, in the standard atmosphere at half humidity."""
    kelvin = 288.15 - 0.0065 * np.clip(heights_m, *_ATMOSPHERE_M)
    pressure_hpa = 1013.25 * (kelvin / 288.15) ** 5.2559
    celsius = kelvin - 273.15
    vapour_hpa = _HUMIDITY * 6.112 * np.exp(17.62 * celsius / (243.12 + celsius))  # Magnus
    return np.asarray(0.002277 * (pressure_hpa + (1255 / kelvin + 0.05) * vapour_hpa))


def slant_factor(sines: Floats) -> Floats:
    """Black and Eisner's ratio of the delay at an elevation to that at the zenith."""
    return np.asarray(1.001 / np.sqrt(0.002001 + sines**2))
