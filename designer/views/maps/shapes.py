"""Regions as polygons in longitude and latitude."""

import numpy as np
import shapely
from shapely.affinity import translate
from shapely.geometry.base import BaseGeometry

from designer_core.numerics.arrays import Array, Floats
from objectives.regions import Box, Region
from objectives.regions.area import Area


def within_turn(shape: BaseGeometry, west_deg: float = -180, east_deg: float = 180) -> Array:
    """A shape's polygons, moved by whole turns to lie between two meridians, and cut at those."""
    window = shapely.box(west_deg, -90, east_deg, 90)
    parts = shapely.get_parts([translate(shape, turn) & window for turn in (-720, -360, 0, 360)])
    return np.asarray(parts[shapely.area(parts) > 0])


def on_cut(points_deg: Floats) -> Array:
    """Which steps between points run along the date line or a pole, and so are no real edge."""
    at_edge = np.abs(points_deg) > [180 - 1e-6, 90 - 1e-2]
    along = at_edge[1:] & at_edge[:-1] & (np.abs(np.diff(points_deg, axis=0)) < 1)
    return np.asarray(along.any(axis=1))


def shape_of(region: Region) -> BaseGeometry | None:
    """A region's polygons, cut at the date line. Sites and lines have none."""
    if isinstance(region, Area):
        return region.shape
    if not isinstance(region, Box) or region.south_deg == region.north_deg or not region.width_deg:
        return None
    west = -180 if region.width_deg == 360 else region.west_deg
    whole = shapely.box(west, region.south_deg, west + region.width_deg, region.north_deg)
    return shapely.MultiPolygon(list(within_turn(whole)))
