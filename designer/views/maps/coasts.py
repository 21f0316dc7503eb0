"""The land and its shores. They come from the countries' outlines, and so fit those exactly."""

from functools import cache

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from designer.formats.regions.countries import OUTLINES, STEP_DEG
from designer.views.maps.shapes import on_cut
from designer_core.numerics.arrays import Floats

LAND = OUTLINES.with_name("land.npz")


@cache
def land() -> BaseGeometry:
    """All the countries as one, without their borders. `tools/build_land.py` joins them."""
    with np.load(LAND) as stored:
        points_deg = np.cumsum(stored["steps"].T.copy(), axis=0) / round(1 / STEP_DEG)
        offsets = stored["ring_starts"], stored["polygon_starts"]
    polygons = shapely.from_ragged_array(shapely.GeometryType.POLYGON, points_deg, offsets)
    return shapely.MultiPolygon(list(polygons))


@cache
def coastlines_deg() -> Floats:
    """Rows of longitude and latitude, with a row of NaN between two shores."""
    rings = shapely.get_rings(shapely.get_parts(land()))
    points, ring = shapely.get_coordinates(rings, return_index=True)
    ends = (np.diff(ring) != 0) | on_cut(points)
    return np.insert(points, np.flatnonzero(ends) + 1, np.nan, axis=0)
