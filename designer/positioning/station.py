"""A place on the ground, in metres."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from designer.study.validation import shown
from designer_core.astro.constants import FLATTENING, RADIUS_KM
from designer_core.astro.look_angles import local_axes
from designer_core.astro.sites import HIGHEST_M, LOWEST_M, Sites
from designer_core.errors import DesignerError
from designer_core.numerics.arrays import Floats

POSITION_FORMS = "X,Y,Z in metres from the Earth's centre, or LAT,LON,HEIGHT in degrees and metres"
_UNDER_HORIZON, _MOST_UNDER = -0.1, 0.05
_RADIUS_M = 1000 * RADIUS_KM
_ECCENTRICITY_SQUARED = FLATTENING * (2 - FLATTENING)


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
        site = Sites.of(math.degrees(latitude), math.degrees(longitude), 1.0)
        return cls(
            np.array([x, y, z]),
            math.degrees(latitude),
            math.degrees(longitude),
            across * cos + z * sin - _RADIUS_M * root,
            local_axes(site)[0],
        )

    @property
    def is_on_earth(self) -> bool:
        """Whether its height is one that a site may have."""
        return LOWEST_M <= self.height_m <= HIGHEST_M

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


def parse_position(given: str | Sequence[float], what: str) -> Station:
    """A typed position. No point on the ground has an X, Y and Z that could be the other form."""
    try:
        cells = (
            re.findall(r"[^\s,;°]+", given.replace("−", "-")) if isinstance(given, str) else given
        )
        first, second, third = values = np.array([float(cell) for cell in cells])
    except (TypeError, ValueError, OverflowError):
        raise DesignerError(
            f"the {what} {shown(given)} is not three numbers. Give {POSITION_FORMS}."
        ) from None
    if abs(first) <= 90 and -180 <= second <= 360 and LOWEST_M <= third <= HIGHEST_M:
        return Station.at(1000 * Sites.of(first, second, 1.0, third).xyz_km()[0])
    if np.isfinite(values).all() and (station := Station.at(values)).is_on_earth:
        return station
    raise DesignerError(f"the {what} {shown(given)} is not on the Earth. Give {POSITION_FORMS}.")


def check_elevations(station: Station, sines: Floats, what: str, flag: str) -> None:
    """Refuse a position from which the satellites that were observed could not be seen."""
    if (share := np.mean(sines < _UNDER_HORIZON)) > _MOST_UNDER:
        raise DesignerError(
            f"from a {what} at {station.latitude_deg:.3f},{station.longitude_deg:.3f}, {share:.0%} "
            f"of its observations would be under the horizon. Give {flag} as {POSITION_FORMS}."
        )
