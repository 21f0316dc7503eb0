"""The projection that suits a region, and the part of it to show."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from designer.views.maps.angles import ALL_ROUND_DEG, stretch_deg
from designer.views.maps.projection import Projection
from designer_core.numerics.arrays import Floats
from objectives.regions import Box, Region

_LEAST_SIDE_DEG = 2.0
_MARGIN = 0.06


@dataclass(frozen=True)
class View:
    """Latitude against longitude, true to scale in the middle, or the view from over a pole.

    Longitudes run on past 180°, so that a region across the date line is in one piece.
    """

    south_deg: float
    north_deg: float
    west_deg: float
    east_deg: float
    pole: int = 0
    """1 or −1 for Lambert's equal-area projection about the north or the south pole."""

    @property
    def radius_deg(self) -> float:
        """How far from its pole a polar view reaches."""
        return 90 - self.south_deg if self.pole > 0 else 90 + self.north_deg

    @property
    def stretch(self) -> float:
        """The length of a degree of latitude over that of a degree of longitude."""
        middle = math.radians((self.south_deg + self.north_deg) / 2)
        return 1.0 if self.pole else 1 / max(math.cos(middle), 0.1)

    @property
    def shape(self) -> float:
        """Height over width."""
        height = (self.north_deg - self.south_deg) * self.stretch
        return 1.0 if self.pole else height / (self.east_deg - self.west_deg)

    @property
    def turns_deg(self) -> tuple[float, ...]:
        """The shifts at which what lies between ±180° must be drawn to fill the view."""
        shifts = (-360.0, 0.0, 360.0)
        seen = (s for s in shifts if s - 180 < self.east_deg and s + 180 > self.west_deg)
        return (0.0,) if self.pole else tuple(seen)

    def near(self, longitude_deg: Floats) -> Floats:
        """Longitudes within half a turn of the view's middle."""
        first = (self.west_deg + self.east_deg) / 2 - 180
        return (longitude_deg - first) % 360 + first

    def xy(self, longitude_deg: ArrayLike, latitude_deg: ArrayLike) -> tuple[Floats, Floats]:
        """Places on the page. Greenwich is below the north pole, and above the south pole."""
        x, y = np.array(np.broadcast_arrays(longitude_deg, latitude_deg), float)
        if not self.pole:
            return x, y
        flat = Projection(90 * self.pole, 0).forward(np.column_stack([x.ravel(), y.ravel()]))
        across, up = np.degrees(flat).T  # so that a unit is a degree at the pole
        return across.reshape(x.shape), up.reshape(y.shape)


def _longitudes_deg(region: Region) -> tuple[float, float]:
    """The western edge and the width, which leave out the widest stretch that has none of it."""
    if isinstance(region, Box):
        return (region.west_deg + 180) % 360 - 180, region.width_deg
    return stretch_deg(region.sample().longitude_deg)


def view_of(region: Region) -> View:
    """Polar for a region that goes round a pole or comes near one."""
    west, width = _longitudes_deg(region)
    south, north = region.south_deg, region.north_deg
    for pole, nearest, farthest in ((1, north, south), (-1, -south, -north)):
        if (farthest >= 25 and width > 200) or (farthest >= 55 and nearest >= 85):
            rim = farthest - max(_MARGIN * (90 - farthest), 0.5)
            return View(rim, 90, -180, 180, 1) if pole > 0 else View(-90, -rim, -180, 180, -1)
    squeeze = max(math.cos(math.radians((south + north) / 2)), 0.1)
    size = max(north - south, width * squeeze, _LEAST_SIDE_DEG)
    # A strip is shown with enough around it to tell where it is.
    half_height = max((north - south) / 2 + _MARGIN * size, size / 6)
    half_width = max(width / 2 + _MARGIN * size / squeeze, size / 3 / squeeze)
    middle, centre = (south + north) / 2, west + width / 2
    if width > ALL_ROUND_DEG or half_width > 180:
        centre, half_width = 0.0 if width > ALL_ROUND_DEG else centre, 180.0
    south, north = max(middle - half_height, -90), min(middle + half_height, 90)
    return View(south, north, centre - half_width, centre + half_width)
