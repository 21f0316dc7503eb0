"""Cells of a region of polygons. A cell on the outline keeps the part of the region inside it."""

import numpy as np
import shapely
from shapely import MultiPolygon

from designer_core.astro.sites import Sites
from designer_core.numerics.arrays import Integers
from objectives.regions.rings import polygons_in
from objectives.worst_case.cells import BoxCells, CellTree, Extent


class PolygonCells(BoxCells):
    """Boxes that are shrunk to their piece of the polygons. A box outside them is dropped."""

    def __init__(self, shape: MultiPolygon, skyline: bool) -> None:
        CellTree.__init__(self, skyline)
        self._pieces: dict[int, shapely.Geometry] = {}
        """The piece of each cell that is not wholly inside the region."""
        # shapely indexes a shape in place, so each thread needs its own copy.
        self._add_pieces(np.zeros((1, 4)), np.array([0]), np.array([shapely.from_wkb(shape.wkb)]))

    def _add_pieces(self, boxes: np.ndarray, partial: Integers, pieces: np.ndarray) -> None:
        """Add some boxes, of which those at the places `partial` hold only `pieces`."""
        boxes[partial] = shapely.bounds(pieces)[:, [1, 3, 0, 2]]
        centres = self._extent(boxes).centres
        latitude, longitude, area = centres.latitude_deg, centres.longitude_deg, centres.weight
        area[partial] = shapely.area(pieces) * np.cos(np.radians(latitude[partial]))
        outside = ~shapely.intersects_xy(pieces, longitude[partial], latitude[partial])
        inner = shapely.get_coordinates(shapely.point_on_surface(pieces[outside]))
        longitude[partial[outside]], latitude[partial[outside]] = inner.T
        farthest_deg = (
            np.abs(boxes[:, side : side + 2] - centre[:, None]).max(axis=1)
            for side, centre in ((0, latitude), (2, longitude))
        )
        self._pieces |= dict(zip((self.count + partial).tolist(), pieces, strict=True))
        self._add(Extent(Sites.of(latitude, longitude, area), *farthest_deg), boxes)

    def _split(self, parents: Integers) -> Integers:
        boxes, parent = self._halves(parents)
        inherited = np.array([self._pieces.pop(cell, None) for cell in parents.tolist()], object)
        cut = np.flatnonzero(~shapely.is_missing(inherited)[parent])
        frames = shapely.box(boxes[cut, 2], boxes[cut, 0], boxes[cut, 3], boxes[cut, 1])
        polygons, owners = polygons_in(shapely.intersection(inherited[parent[cut]], frames))
        filled, owners = np.unique(owners, return_inverse=True)
        pieces = shapely.multipolygons(polygons, indices=owners) if len(filled) else polygons
        kept = np.ones(len(boxes), bool)
        kept[cut] = False
        kept[cut[filled]] = True
        partial = shapely.area(pieces) < shapely.area(frames[filled]) * (1 - 1e-12)
        places = (np.cumsum(kept) - 1)[cut[filled[partial]]]
        self._add_pieces(boxes[kept], places, np.asarray(pieces)[partial])
        return np.bincount(parent[kept], minlength=len(parents))
