"""A region of any outline: a country, or a user's polygons."""

import math
import threading
from collections.abc import Hashable
from dataclasses import dataclass, field

import numpy as np
import shapely
from shapely import MultiPolygon

from designer_core.astro.sites import Sites
from designer_core.errors import DesignerError
from designer_core.numerics.arrays import Array, Floats
from objectives.regions.region import DEFAULT_SITES, Region
from objectives.regions.thinning import Clusters, landmarks, rounded_up, spread_out
from objectives.regions.tiling import tiled

_MOST_CLUSTERS = 512  # past this, clusters of the default sample would have too few members
_OUTLINE_POINTS = 6000
_CORNER_DEPTH = 0.005  # of the region's size: a vertex that stands out less is no corner
_CORNER_FAVOUR = 6.0
_LEAST_AREA_DEG2 = 1e-12
# shapely indexes a shape in place on first use, which two threads must not do at once.
_ONE_AT_A_TIME = threading.RLock()


def _places(longitude_latitude: Floats, weight: float = 0.0) -> Sites:
    return Sites.of(longitude_latitude[:, 1], longitude_latitude[:, 0], weight)


@dataclass(frozen=True, eq=False)
class Area(Region):
    """Polygons in longitude and latitude, cut at the date line."""

    shape: MultiPolygon = field(repr=False)

    @classmethod
    def of(cls, name: str, shape: MultiPolygon) -> "Area":
        """An area from polygons that do not overlap."""
        if shape.area < _LEAST_AREA_DEG2:
            raise DesignerError(
                "its polygons enclose no area. Each needs three corners that are not in line."
            )
        # In one order and winding, so that equal shapes are sampled alike.
        shape = shapely.normalize(shapely.remove_repeated_points(shape))
        shapely.prepare(shape)
        return cls(name, shape.bounds[1], shape.bounds[3], shape)

    @property
    def _key(self) -> Hashable:
        return self.shape.wkb

    @property
    def is_discrete(self) -> bool:
        """An area is never a list of sites."""
        return False

    def contains(self, latitude_deg: Floats, longitude_deg: Floats) -> Array:
        """Which places lie in the polygons or on their edges."""
        with _ONE_AT_A_TIME:
            return np.asarray(shapely.intersects_xy(self.shape, longitude_deg, latitude_deg))

    def _sample(self, count: int | None, edge: int | None) -> Sites:
        count = count or DEFAULT_SITES
        edge = round(7 * math.sqrt(count)) if edge is None else edge
        size, rim_size = rounded_up(count), rounded_up(edge)
        with _ONE_AT_A_TIME:
            if count > _MOST_CLUSTERS:
                inner = self._tiled(count)
            else:
                fine = self._tiled(DEFAULT_SITES)
                inner = self._kept(("clusters", size), lambda: Clusters(fine, size)).centres(count)
            rim = self._kept(("rim", rim_size), lambda: self._rim(rim_size))
        return inner + rim[np.arange(min(edge, len(rim)))]

    def _tiled(self, count: int) -> Sites:
        return self._kept(("tiled", count), lambda: tiled(self.shape, count))

    def _on_the_outline(self, points: Floats) -> Sites:
        """Leave out the points of a cut at the date line that have the region on both sides."""
        x, y = points.T
        kept = (np.abs(x) < 180) | (np.abs(y) == 90)
        kept[~kept] = ~np.all(
            [shapely.intersects_xy(self.shape, -x[~kept], y[~kept] + d) for d in (-1e-6, 1e-6)],
            axis=0,
        )
        return _places(points[kept])

    def _rim(self, most: int) -> Sites:
        """Sites on the outline: the outermost and the corners first, then ever closer together."""
        shape, fine = self.shape, self._tiled(DEFAULT_SITES)
        centre = fine.weight @ fine.ups()
        spaced = shapely.segmentize(shape, shape.length / max(_OUTLINE_POINTS, 4 * most))
        outline = self._on_the_outline(shapely.get_coordinates(spaced))
        stride = max(1, len(outline) // max(_OUTLINE_POINTS, 4 * most))
        kept = np.concatenate([*landmarks(outline, centre), np.arange(0, len(outline), stride)])
        outline = outline[np.unique(kept)]

        size_deg = math.degrees(float(np.ptp(outline.ups(), axis=0).max()))
        plain = shapely.simplify(shape.boundary, _CORNER_DEPTH * size_deg, preserve_topology=False)
        corners = self._on_the_outline(shapely.get_coordinates(plain))
        favour = np.repeat([_CORNER_FAVOUR, 1.0], [len(corners), len(outline)])
        return spread_out(corners + outline, centre, favour, most)

    def grid(self) -> Sites:
        """The centres of the 1° cells that lie inside, or its middle if there is none."""
        x, y = np.meshgrid(np.arange(-179.5, 180), np.arange(-89.5, 90))
        with _ONE_AT_A_TIME:
            inside = shapely.intersects_xy(self.shape, x, y)
        if not inside.any():
            return self.sample(1, 0)
        return Sites.of(y[inside], x[inside], 1 / inside.sum())

    def parallels(self, step_deg: float) -> Sites:
        """Sites spread evenly over what each parallel has inside. One that misses is left out."""
        rows = max(1, round((self.north_deg - self.south_deg) / step_deg))
        places = []
        for latitude in np.linspace(self.south_deg, self.north_deg, rows + 1):
            parallel = shapely.LineString([(-181, latitude), (181, latitude)])
            with _ONE_AT_A_TIME:
                parts = shapely.get_parts(shapely.intersection(self.shape, parallel))
            ends = np.sort(shapely.bounds(parts[~shapely.is_empty(parts)])[:, ::2], axis=0)
            if len(ends):
                reached = np.cumsum(ends[:, 1] - ends[:, 0])
                count = max(1, round(reached[-1] / step_deg))
                along = (np.arange(count) + 0.5) * reached[-1] / count
                part = np.searchsorted(reached, along)
                places += [(x, latitude) for x in ends[part, 1] - (reached[part] - along)]
        return _places(np.array(places), 1 / len(places))
