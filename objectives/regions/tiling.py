"""Cut a shape into cells, and put a site in each that weighs what the shape has in that cell."""

import math

import numpy as np
import shapely
from shapely import MultiPolygon

from designer_core.astro.sites import Sites
from designer_core.numerics.arrays import Array, Floats, Integers
from objectives.regions.region import LEAST_STAGGERED, ROW_SHIFT, staggered
from objectives.regions.rings import polygons_in

_LEAST_SPACING_DEG = 1e-6
_MOST_POINTS_COUNTED = 50_000


class _Cells:
    """Rows that fit between two latitudes, each cut into cells about as wide as they are high."""

    def __init__(self, south_deg: float, north_deg: float, spacing_deg: float) -> None:
        self.rows = max(1, round((north_deg - south_deg) / spacing_deg))
        self.south, self.height = south_deg, (north_deg - south_deg) / self.rows
        self._spacing = spacing_deg

    def row_at(self, latitude_deg: Floats) -> Integers:
        rows = np.floor((latitude_deg - self.south) / self.height)
        return np.asarray(np.clip(rows, 0, self.rows - 1), np.int64)

    def width(self, row: Integers) -> Floats:
        return self._spacing / np.cos(np.radians(self.south + (row + 0.5) * self.height))

    def column_at(self, row: Integers, longitude_deg: Floats) -> Integers:
        return np.floor(longitude_deg / self.width(row) - row * ROW_SHIFT % 1).astype(np.int64)

    def west(self, row: Integers, column: Integers) -> Floats:
        return (column + row * ROW_SHIFT % 1) * self.width(row)


def _spacing_deg(shape: MultiPolygon, count: int) -> float:
    """The size of cell at which about `count` cells hold some of the shape."""
    _, south, _, north = shape.bounds
    parts = shapely.get_parts(shape)
    latitudes = shapely.get_y(shapely.centroid(parts))
    area = float(shapely.area(parts) @ np.cos(np.radians(latitudes)))
    outline = shapely.get_coordinates(shapely.segmentize(shape, shape.length / (8 * count)))
    x, y = outline[:: 1 + len(outline) // _MOST_POINTS_COUNTED].T
    low = max(math.sqrt(area / count), _LEAST_SPACING_DEG)
    high = 360.0
    while high > 1.02 * low:
        spacing = math.sqrt(low * high)
        cells = _Cells(south, north, spacing)
        row = cells.row_at(y)
        crossed = len(np.unique(row * 2**32 + cells.column_at(row, x)))
        filled = area / (spacing * cells.height)
        too_many = max(crossed, filled + crossed / 2) > count
        low, high = (spacing, high) if too_many else (low, spacing)
    return high


def _ranges(first: Integers, last: Integers) -> tuple[Integers, Integers]:
    """Every number from each `first` to its `last`, and which range it belongs to."""
    lengths = last - first + 1
    owner = np.repeat(np.arange(len(first)), lengths)
    return first[owner] + np.arange(len(owner)) - (np.cumsum(lengths) - lengths)[owner], owner


def _clipped(shapes: Array, boxes: Array, whole: Array) -> tuple[Array, Integers]:
    """The polygons of each shape inside its box. One marked `whole` is known to fit."""
    pieces = shapes.copy()
    pieces[~whole] = shapely.intersection(shapes[~whole], boxes[~whole])
    return polygons_in(pieces)


def _pieces(shape: MultiPolygon, cells: _Cells) -> tuple[Array, Integers, Integers]:
    """The shape cut into rows and then into cells, with each piece's row and column."""
    parts = shapely.get_parts(shape)
    first, last = (cells.row_at(shapely.bounds(parts)[:, k]) for k in (1, 3))
    row, part = _ranges(first, last)
    low, high = (cells.south + (row + k) * cells.height for k in (0, 1))
    bands = shapely.box([-181], low, [181], high)
    strips, source = _clipped(parts[part], bands, (first == last)[part])
    row = row[source]

    first, last = (cells.column_at(row, shapely.bounds(strips)[:, k]) for k in (0, 2))
    column, strip = _ranges(first, last)
    row = row[strip]
    boxes = shapely.box(cells.west(row, column), [-91], cells.west(row, column + 1), [91])
    pieces, source = _clipped(strips[strip], boxes, (first == last)[strip])
    return pieces, row[source], column[source]


def tiled(shape: MultiPolygon, count: int) -> Sites:
    """About `count` sites inside a shape, weighted by area."""
    cells = _Cells(shape.bounds[1], shape.bounds[3], _spacing_deg(shape, count))
    pieces, row, column = _pieces(shape, cells)
    x, y = shapely.get_coordinates(shapely.centroid(pieces)).T
    area = shapely.area(pieces) * np.cos(np.radians(y))
    # The centre of area on the globe, which near a pole is well off the centre on the map.
    heights = np.ptp(shapely.bounds(pieces)[:, 1::2], axis=1)
    y -= np.tan(np.radians(y)) * np.radians(heights) * heights / 12

    _, cell = np.unique(row * 2**32 + column, return_inverse=True)
    weight = np.bincount(cell, area)
    x, y = (np.round(np.bincount(cell, area * along) / weight, 9) for along in (x, y))
    if count >= LEAST_STAGGERED:
        whole = np.bincount(cell, shapely.area(pieces) / (cells.height * cells.width(row))) > 0.999
        y[whole] += staggered(int(whole.sum())) * cells.height
    # A cell's centre may fall in a bay, a hole or the sea between islands.
    outside = ~shapely.intersects_xy(shape, x, y)
    largest = np.lexsort((area, cell))[np.cumsum(np.bincount(cell)) - 1]
    inner = shapely.point_on_surface(pieces[largest[outside]])
    x[outside], y[outside] = shapely.get_coordinates(inner).T
    return Sites.of(y, x, weight / weight.sum())
