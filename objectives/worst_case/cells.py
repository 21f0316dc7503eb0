"""A region cut into cells, which are halved on demand. Each has a centre inside the region."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from designer_core.astro.constants import FLATTENING, RADIUS_KM
from designer_core.astro.sites import Sites
from designer_core.numerics.arrays import WIDTH, Floats, Integers
from objectives.kernels.site_blocks import neighbour_order, site_axes
from objectives.regions.region import wrapped_deg

# A cell's row holds the ten terms of its centre's axes, and then these.
TILT, TWIST, REACH_KM, LATITUDE, LONGITUDE, HEIGHT_M, AREA, OWN = range(10, 18)
SMALLEST_RAD = 1e-7  # a cell this small, which is under a metre, is not halved
_CURVATURE_KM = RADIUS_KM / (1 - FLATTENING)  # the ellipsoid's greatest radius of curvature


class Extent(NamedTuple):
    """Some cells' centres, and the most by which any place in each cell differs from its centre."""

    centres: Sites
    """A centre's weight is its cell's share of the region, in any unit."""
    latitude_deg: Floats
    longitude_deg: Floats
    height_m: Floats | float = 0.0


def widest_cosine(south_deg: Floats, north_deg: Floats) -> Floats:
    """The greatest cosine of any latitude between two."""
    return np.asarray(np.cos(np.radians(np.clip(0, south_deg, north_deg))))


def rows_of(extent: Extent) -> Floats:
    """A row for each cell, up to AREA.

    On the way from the centre to any place in the cell, the zenith moves by at most TILT, north
    turns about the zenith by at most TWIST, and the receiver moves by at most REACH_KM.
    """
    centres, half_deg = extent.centres, extent.latitude_deg
    cosine = widest_cosine(centres.latitude_deg - half_deg, centres.latitude_deg + half_deg)
    tilt = np.radians(np.hypot(half_deg, extent.longitude_deg * cosine))
    poleward_deg = np.minimum(np.abs(centres.latitude_deg) + half_deg, 90)
    twist = np.radians(extent.longitude_deg) * np.sin(np.radians(poleward_deg))
    reach_km = (_CURVATURE_KM + centres.height_m / 1000) * tilt + extent.height_m / 1000
    place = centres.latitude_deg, centres.longitude_deg, centres.height_m, centres.weight
    return np.vstack([site_axes(centres), tilt, twist, reach_km, *place]).T


def ranges(firsts: Integers, counts: Integers) -> Integers:
    """The `counts[k]` numbers from each `firsts[k]` on, one run after the other."""
    return np.arange(counts.sum()) + np.repeat(firsts - np.cumsum(counts) + counts, counts)


class CellTree(ABC):
    """A tree of cells whose root, number 0, is the whole region. It grows as cells are split.

    With a `skyline`, the azimuth matters, so cells near a pole are split in longitude as well.
    """

    def __init__(self, skyline: bool) -> None:
        self.skyline, self.count = skyline, 0
        self.rows = np.empty((0, OWN + 4))
        """A row for each cell. The last four columns are the subclass's own."""
        self._children = np.empty((0, 2), np.int64)

    def _add(self, extent: Extent, own: Floats) -> None:
        first, self.count = self.count, self.count + len(own)
        if self.count > len(self.rows):
            self.rows = np.concatenate([self.rows[:first], np.empty((self.count, OWN + 4))])
            self._children = np.concatenate([self._children[:first], np.full((self.count, 2), -1)])
        self.rows[first : self.count, :OWN] = rows_of(extent)
        self.rows[first : self.count, OWN:] = own

    @abstractmethod
    def _split(self, parents: Integers) -> Integers:
        """Add the children of some cells in order, and give each parent's number of children."""

    def children(self, cells: Integers) -> tuple[Integers, Integers]:
        """The children of some cells in order, and each cell's number of children."""
        if len(parents := np.unique(cells[self._children[cells, 0] < 0])):
            first, counts = self.count, self._split(parents)
            self._children[parents] = np.column_stack([first + np.cumsum(counts) - counts, counts])
        firsts, counts = self._children[cells].T
        return ranges(firsts, counts), counts

    def coarse(self, tilt_rad: float) -> Integers:
        """Cells that cover the region, none of which is larger than `tilt_rad`."""
        cells = np.zeros(1, np.int64)
        while (large := self.rows[cells, TILT] > tilt_rad).any():
            cells = np.concatenate([cells[~large], self.children(cells[large])[0]])
        return cells

    def centres(self, cells: Integers) -> Sites:
        """The centres of some cells, each weighted by its cell's area."""
        latitude, longitude, height, area = self.rows[cells, LATITUDE:OWN].T
        return Sites.of(latitude, longitude, area, height)


class BoxCells(CellTree):
    """Cells of a box. Their own columns are south, north, west and east."""

    def __init__(self, bounds_deg: tuple[float, float, float, float], skyline: bool) -> None:
        super().__init__(skyline)
        boxes = np.array([bounds_deg], float)
        self._add(self._extent(boxes), boxes)

    @staticmethod
    def _extent(boxes: Floats) -> Extent:
        south, north, west, east = boxes.T
        height, width, latitude = north - south, east - west, (south + north) / 2
        # A box that is a line has a length in place of an area.
        area = np.where(height > 0, height, 1) * np.where(width > 0, width, 1)
        centres = Sites.of(
            latitude, wrapped_deg((west + east) / 2), area * np.cos(np.radians(latitude))
        )
        return Extent(centres, height / 2, width / 2)

    def _halves(self, parents: Integers) -> tuple[Floats, Integers]:
        """Boxes halved along each side that is not much the shorter, and each one's parent."""
        boxes = self.rows[parents, OWN:]
        south, north, west, east = boxes.T
        width = (east - west) * np.maximum(widest_cosine(south, north), 0.5 * self.skyline)
        halved, parent = (
            (north - south > 0.6 * width, width > 0.6 * (north - south)),
            np.arange(len(boxes)),
        )
        for side, wanted in zip((0, 2), halved, strict=True):
            twice = wanted[parent]
            lower = (np.cumsum(1 + twice) - 2)[twice]
            middle = boxes[twice, side : side + 2].mean(axis=1)
            boxes, parent = boxes.repeat(1 + twice, axis=0), parent.repeat(1 + twice)
            boxes[lower, side + 1] = boxes[lower + 1, side] = middle
        return boxes, parent

    def _split(self, parents: Integers) -> Integers:
        boxes, parent = self._halves(parents)
        self._add(self._extent(boxes), boxes)
        return np.bincount(parent)


class SiteCells(CellTree):
    """Clusters of a list's sites. Their own columns are a cluster's first site and its count."""

    def __init__(self, sites: Sites, skyline: bool) -> None:
        super().__init__(skyline)
        self._sites = sites[neighbour_order(sites.ups())]
        self._add_clusters(np.zeros(1, np.int64), np.array([len(sites)]))

    def _add_clusters(self, firsts: Integers, counts: Integers) -> None:
        members, starts = self._sites[ranges(firsts, counts)], np.cumsum(counts) - counts
        middles = firsts + counts // 2
        centres, each = self._sites[middles], self._sites[middles.repeat(counts)]
        differences = (
            members.latitude_deg - each.latitude_deg,
            wrapped_deg(members.longitude_deg - each.longitude_deg),
            members.height_m - each.height_m,
        )
        weight = np.add.reduceat(members.weight, starts)
        centres = Sites.of(centres.latitude_deg, centres.longitude_deg, weight, centres.height_m)
        extent = Extent(centres, *(np.maximum.reduceat(np.abs(d), starts) for d in differences))
        self._add(extent, np.column_stack([firsts, counts, firsts, counts]))

    def _split(self, parents: Integers) -> Integers:
        """Halve each cluster where `neighbour_order` did, or break a small one into its sites."""
        first, count = self.rows[parents, OWN : OWN + 2].T.astype(np.int64)
        large = count > WIDTH
        pieces = np.where(large, 2, count)
        parent = np.arange(len(parents)).repeat(pieces)
        place, half = ranges(0 * pieces, pieces), (-(-count // WIDTH) // 2 * WIDTH)[parent]
        sizes = np.where(large[parent], np.where(place, count[parent] - half, half), 1)
        self._add_clusters(first[parent] + place * np.where(large[parent], half, 1), sizes)
        return pieces
