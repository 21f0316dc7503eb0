"""Equal-area projections of the unit sphere."""

import math
from dataclasses import dataclass

import numpy as np

from designer.views.maps.angles import ALL_ROUND_DEG, stretch_deg
from designer_core.astro.sites import Sites
from designer_core.numerics.arrays import Floats
from objectives.regions.region import wrapped_deg

_WIDEST_AZIMUTHAL_DEG = 80.0
_FARTHEST_DRAWN_DEG = 150.0  # nearer the antipode, a short step goes half way round the map
_POLAR_FROM_DEG = 80.0


@dataclass(frozen=True)
class Projection:
    """Lambert's azimuthal one about a centre, or Hammer's, which is it at half the longitude."""

    latitude_deg: float
    longitude_deg: float
    whole_world: bool = False

    @classmethod
    def suiting(cls, sites: Sites) -> "Projection":
        """Polar round a pole, azimuthal if the sites fit well in a hemisphere, or else Hammer's."""
        west, width = stretch_deg(sites.longitude_deg)
        latitude = float(sites.latitude_deg.min() + sites.latitude_deg.max()) / 2
        if width > 240 or abs(latitude) > _POLAR_FROM_DEG:
            latitude = math.copysign(90, latitude)
        longitude = 0.0 if width > ALL_ROUND_DEG else (west + width / 2 + 180) % 360 - 180
        nearness = sites.ups() @ Sites.of(latitude, longitude, 1).ups()[0]
        if nearness.min() >= math.cos(math.radians(_WIDEST_AZIMUTHAL_DEG)):
            return cls(latitude, longitude)
        return cls(0.0, longitude, whole_world=True)

    @property
    def name(self) -> str:
        """What a caption calls it."""
        if self.whole_world:
            return "Hammer equal-area"
        return f"{'polar ' * (abs(self.latitude_deg) == 90)}Lambert azimuthal equal-area"

    @property
    def _terms(self) -> tuple[float, float, int]:
        centre = math.radians(self.latitude_deg)
        return math.sin(centre), math.cos(centre), 2 if self.whole_world else 1

    def forward(self, places_deg: Floats) -> Floats:
        """Rows of longitude and latitude as rows of x and y. NaN is off the map."""
        sin, cos, stretch = self._terms
        east = np.radians(wrapped_deg(places_deg[:, 0] - self.longitude_deg)) / stretch
        latitude = np.radians(places_deg[:, 1])
        across, up = np.cos(latitude), np.sin(latitude)
        near = sin * up + cos * across * np.cos(east)
        near[near < math.cos(math.radians(_FARTHEST_DRAWN_DEG))] = np.nan
        x, y = stretch * across * np.sin(east), cos * up - sin * across * np.cos(east)
        return np.column_stack([x, y]) * np.sqrt(2 / (1 + near))[:, None]

    def inverse(self, points: Floats) -> Floats:
        """Rows of x and y as rows of longitude and latitude."""
        sin, cos, stretch = self._terms
        x, y = points[:, 0] / stretch, points[:, 1]
        near = 1 - (x * x + y * y) / 2
        shrink = np.sqrt((1 + near) / 2)
        latitude = np.arcsin(np.clip(near * sin + y * shrink * cos, -1, 1))
        east = stretch * np.arctan2(x * shrink, near * cos - y * shrink * sin)
        longitude = wrapped_deg(np.degrees(east) + self.longitude_deg)
        return np.column_stack([longitude, np.degrees(latitude)])

    def rim(self) -> Floats:
        """The edge of all that it draws."""
        turn = np.linspace(0, math.tau, 181)
        reach = math.radians(90 if self.whole_world else _FARTHEST_DRAWN_DEG)
        radius = 2 * math.sin(reach / 2)
        return np.column_stack([radius * self._terms[2] * np.cos(turn), radius * np.sin(turn)])
