"""A region between two parallels and two meridians."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np

from designer_core.astro.sites import Sites
from designer_core.numerics.arrays import Array, Floats
from objectives.regions.region import (
    DEFAULT_SITES,
    LEAST_STAGGERED,
    ROW_SHIFT,
    Region,
    staggered,
    wrapped_deg,
)

_LEAST_SPACING_DEG = 0.02
_ROUNDING_DEG = 1e-10


@dataclass(frozen=True, eq=False)
class Box(Region):
    """A box of latitude and longitude. It may be a cap, the globe, a line or a single site."""

    south_deg: float
    north_deg: float
    west_deg: float = -180.0
    east_deg: float = 180.0

    @property
    def width_deg(self) -> float:
        """The span of longitude, eastward from the western edge."""
        width = self.east_deg - self.west_deg
        return width if width >= 0 else width + 360

    @property
    def _key(self) -> Hashable:
        west = 0.0 if self.width_deg == 360 else round(self.west_deg % 360, 9)
        return self.south_deg, self.north_deg, west, round(self.width_deg, 9)

    @property
    def is_discrete(self) -> bool:
        """Whether it is a single site."""
        flat = self.south_deg == self.north_deg
        return flat and (self.width_deg == 0 or abs(self.south_deg) == 90)

    def contains(self, latitude_deg: Floats, longitude_deg: Floats) -> Array:
        """Which places lie in the box or on its edge."""
        east_deg = (longitude_deg - self.west_deg + _ROUNDING_DEG) % 360
        between = (self.south_deg <= latitude_deg) & (latitude_deg <= self.north_deg)
        return np.asarray(between & (east_deg <= self.width_deg + 2 * _ROUNDING_DEG))

    def clamped(self, latitude_deg: Floats, longitude_deg: Floats) -> tuple[Floats, Floats]:
        """Places outside the box moved onto its edge."""
        half = self.width_deg / 2
        east_deg = wrapped_deg(longitude_deg - self.west_deg - half).clip(-half, half)
        return super().clamped(latitude_deg, self.west_deg + half + east_deg)

    def _sample(self, count: int | None, edge: int | None) -> Sites:
        """About `count` sites that stand for equal areas, and `edge` of no weight around them."""
        count = count or DEFAULT_SITES
        height, width = self.north_deg - self.south_deg, self.width_deg
        if self.is_discrete:
            return Sites.of(self.south_deg, self.west_deg, 1.0)
        middles = np.radians(np.linspace(self.south_deg, self.north_deg, 65))
        breadth = width * float(np.cos(middles).mean())
        spacing = max(math.sqrt(height * breadth / count), max(height, breadth) / count)
        spacing = max(spacing, _LEAST_SPACING_DEG)
        rows = max(1, round(height / spacing))
        edges = np.radians(np.linspace(self.south_deg, self.north_deg, rows + 1))
        latitudes, longitudes, weights = [], [], []
        for row in range(rows):
            middle = 0.5 * (edges[row] + edges[row + 1])
            cells = max(1, round(width * math.cos(middle) / spacing))
            offset = (0.5 + (row - (rows - 1) / 2) * ROW_SHIFT) % 1
            # The row's centre of area, which near a pole is well off its middle.
            centre = middle - math.tan(middle) * (edges[1] - edges[0]) ** 2 / 12
            latitudes.append(np.full(cells, math.degrees(centre)))
            if count >= LEAST_STAGGERED and height:
                low, high = np.sin(edges[row : row + 2])
                sines = low + (0.5 + np.roll(staggered(cells), row * row)) * (high - low)
                latitudes[-1] = np.degrees(np.arcsin(sines))
            longitudes.append(self.west_deg + (np.arange(cells) + offset) * (width / cells))
            weights.append(np.full(cells, math.cos(middle) / cells))
        weight = np.concatenate(weights)
        inner = Sites.of(
            np.concatenate(latitudes), np.concatenate(longitudes), weight / weight.sum()
        )
        return _wrapped(inner + self._edge(spacing, edge))

    def _edge(self, spacing: float, count: int | None) -> Sites:
        """The outline with its corners, and any pole inside it."""
        height, width = self.north_deg - self.south_deg, self.width_deg
        ends = (self.south_deg, self.north_deg)
        lengths = [width * math.cos(math.radians(latitude)) for latitude in ends]
        if count is not None:
            spacing = max(
                (sum(lengths) + 2 * height * (width < 360)) / max(count, 1), _LEAST_SPACING_DEG
            )
        places: list[tuple[float, float]] = []
        for latitude, length in zip(ends, lengths, strict=True):
            steps = max(1, round(length / spacing))
            points = 1 if abs(latitude) == 90 else steps + (width < 360)
            places += [(latitude, self.west_deg + width * k / steps) for k in range(points)]
        if width < 360:
            steps = max(1, round(height / spacing))
            for longitude in (self.west_deg, self.west_deg + width):
                places += [
                    (self.south_deg + height * k / steps, longitude) for k in range(1, steps)
                ]
        latitudes, longitudes = zip(*dict.fromkeys(places), strict=True)
        return Sites.of(latitudes, longitudes, 0.0)

    def _axes(self, step_deg: float) -> tuple[int, int]:
        spans = self.north_deg - self.south_deg, self.width_deg
        return max(1, round(spans[0] / step_deg)), max(1, round(spans[1] / step_deg))

    def grid(self) -> Sites:
        """The centres of cells of about 1°, all of one weight, over which the papers average."""
        rows, columns = self._axes(1.0)
        height_deg = self.north_deg - self.south_deg
        latitudes = self.south_deg + (np.arange(rows) + 0.5) * height_deg / rows
        longitudes = self.west_deg + (np.arange(columns) + 0.5) * self.width_deg / columns
        return _wrapped(Sites.of(latitudes[:, None], longitudes, 1 / (rows * columns)))

    def parallels(self, step_deg: float) -> Sites:
        """Rows of sites from edge to edge, about `step_deg` apart, all of one weight."""
        rows, columns = self._axes(step_deg)
        latitudes = np.unique(np.linspace(self.south_deg, self.north_deg, rows + 1))
        longitudes = self.west_deg + (np.arange(columns) + 0.5) * self.width_deg / columns
        return _wrapped(Sites.of(latitudes[:, None], longitudes, 1 / (len(latitudes) * columns)))


def _wrapped(sites: Sites) -> Sites:
    return replace(sites, longitude_deg=(sites.longitude_deg + 180) % 360 - 180)
