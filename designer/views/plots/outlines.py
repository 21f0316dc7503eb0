"""Coasts and regions as paths on a map."""

import numpy as np
import shapely
from matplotlib.path import Path
from shapely.geometry.base import BaseGeometry
from shapely.geometry.polygon import orient

from designer.views.maps.shapes import on_cut
from designer.views.plots.view import View
from designer_core.numerics.arrays import Floats

_DETAIL = 1 / 1500  # of a view's height: anything finer is lost in a line's width
_LONGEST_EDGE_DEG = 1.0  # so that a parallel bends on a polar map


def _rings(shape: BaseGeometry, view: View, turn_deg: float) -> list[Floats]:
    """Longitudes and latitudes of the rings that show at one of the view's turns."""
    west, east = view.west_deg - turn_deg, view.east_deg - turn_deg
    parts = shapely.get_parts(shape)
    parts = parts[
        shapely.intersects(parts, shapely.box(west, view.south_deg, east, view.north_deg))
    ]
    parts = shapely.simplify(parts, _DETAIL * (view.north_deg - view.south_deg))
    if view.pole:  # the projection stops short of the other pole
        half = shapely.box(-180, 0, 180, 90 * view.pole)
        parts = shapely.get_parts(shapely.intersection(parts, half))
        parts = shapely.segmentize(parts[shapely.area(parts) > 0], _LONGEST_EDGE_DEG)
    rings = (ring for part in map(orient, parts) for ring in (part.exterior, *part.interiors))
    return [shapely.get_coordinates(ring) for ring in rings]


def paths(shape: BaseGeometry, view: View) -> tuple[Path, Path]:
    """A shape to fill, and its edge, which leaves out the cuts at the date line and the poles."""
    vertices, filled, stroked = [np.zeros((1, 2))], [[Path.MOVETO]], [[Path.MOVETO]]
    for turn_deg in view.turns_deg:
        for ring in _rings(shape, view, turn_deg):
            vertices.append(np.column_stack(view.xy(ring[:, 0] + turn_deg, ring[:, 1])))
            filled.append([Path.MOVETO, *[Path.LINETO] * (len(ring) - 2), Path.CLOSEPOLY])
            stroked.append([Path.MOVETO, *np.where(on_cut(ring), Path.MOVETO, Path.LINETO)])
    points = np.concatenate(vertices)
    return Path(points, np.concatenate(filled)), Path(points, np.concatenate(stroked))
