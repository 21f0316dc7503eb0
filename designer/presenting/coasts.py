"""The land and its shores. They come from the countries' outlines, and so fit those exactly."""

from functools import cache

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from designer.files.countries import countries, country_region
from designer.presenting.shapes import on_cut, shape_of
from plugins.arrays import Floats

_SLIVER_DEG2 = 0.5


def _without_slivers(part: shapely.Polygon) -> shapely.Polygon:
    lakes = [ring for ring in part.interiors if shapely.Polygon(ring).area > _SLIVER_DEG2]
    return shapely.Polygon(part.exterior, lakes)


@cache
def land() -> BaseGeometry:
    """All the countries as one, without their borders or the slivers that those leave."""
    parts = shapely.get_parts([shape_of(country_region(each.name)) for each in countries()])
    one, other = shapely.STRtree(parts).query(parts, "intersects")
    joins = np.isin(np.arange(len(parts)), one[one != other])  # most are islands, and need no union
    joined = shapely.get_parts(shapely.union_all(parts[joins]))
    return shapely.MultiPolygon([*map(_without_slivers, joined), *parts[~joins]])


@cache
def coastlines_deg() -> Floats:
    """Rows of longitude and latitude, with a row of NaN between two shores."""
    rings = shapely.get_rings(shapely.get_parts(land()))
    points, ring = shapely.get_coordinates(rings, return_index=True)
    ends = (np.diff(ring) != 0) | on_cut(points)
    return np.insert(points, np.flatnonzero(ends) + 1, np.nan, axis=0)
