"""Places on the ground at which metrics are computed."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from designer_core.astro.constants import FLATTENING, RADIUS_KM
from designer_core.numerics.arrays import Array, Floats

LOWEST_M, HIGHEST_M = -1_000, 100_000  # from under the Dead Sea's shore to under every orbit


@dataclass(frozen=True)
class Sites:
    """Sites in WGS84. One of weight 0 counts in extremes and not in means."""

    latitude_deg: Floats
    longitude_deg: Floats
    weight: Floats
    height_m: Floats
    """Above the ellipsoid."""

    @classmethod
    def of(
        cls,
        latitude_deg: ArrayLike,
        longitude_deg: ArrayLike,
        weight: ArrayLike,
        height_m: ArrayLike = 0.0,
    ) -> "Sites":
        """Sites from arrays or numbers that broadcast together."""
        columns = np.broadcast_arrays(latitude_deg, longitude_deg, weight, height_m)
        return cls(*(np.array(column, float).ravel() for column in columns))

    def __len__(self) -> int:
        return len(self.weight)

    def __getitem__(self, chosen: Array) -> "Sites":
        return Sites(*(column[chosen] for column in columns_of(self)))

    def __add__(self, other: "Sites") -> "Sites":
        return Sites(*map(np.concatenate, zip(columns_of(self), columns_of(other), strict=True)))

    def ups(self) -> Floats:
        """A row a site: the ellipsoid's unit normal in Earth-fixed axes."""
        latitude, longitude = np.radians(self.latitude_deg), np.radians(self.longitude_deg)
        cos = np.cos(latitude)
        return np.column_stack([cos * np.cos(longitude), cos * np.sin(longitude), np.sin(latitude)])

    def xyz_km(self) -> Floats:
        """A row a site: its place in Earth-fixed axes."""
        longitude, (across, z) = np.radians(self.longitude_deg), in_meridian(self)[:, 2:].T
        return np.column_stack([across * np.cos(longitude), across * np.sin(longitude), z])


def columns_of(sites: Sites) -> tuple[Floats, ...]:
    """The four arrays, in the order of the fields."""
    return sites.latitude_deg, sites.longitude_deg, sites.weight, sites.height_m


def in_meridian(sites: Sites) -> Floats:
    """A row a site: cosine and sine of its latitude, its km from the axis and the equator."""
    latitude, height = np.radians(sites.latitude_deg), sites.height_m / 1000
    cos, sin, squeeze = np.cos(latitude), np.sin(latitude), (1 - FLATTENING) ** 2
    normal = RADIUS_KM / np.sqrt(cos * cos + squeeze * sin * sin)
    return np.column_stack([cos, sin, (normal + height) * cos, (normal * squeeze + height) * sin])
