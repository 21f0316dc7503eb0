"""A region laid out on a map: the sites at which it is coloured, and what is drawn round them."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from designer.views.maps.projection import Projection
from designer.views.maps.shapes import shape_of, within_turn
from designer.views.report.backdrop import backdrop
from designer.views.report.lines import joined, packed, packed_columns, spread
from designer_core.astro.constants import RADIUS_KM
from designer_core.astro.sites import Sites
from designer_core.numerics.arrays import Floats
from objectives.regions import Region

SURROUNDINGS_KM = 1000
_SMALLEST_MAPPED_KM = 50
_MOST_CELLS_ACROSS = 150
_MOST_OUTLINE_POINTS = 8000
_MARGIN = 0.14
_POLAR_MARGIN = 0.25  # most tracks turn back short of a cap
_TOUCHING = 0.75  # of a cell's side: just over half its diagonal


def _places(sites: Sites) -> Floats:
    return np.column_stack([sites.longitude_deg, sites.latitude_deg])


def _projected(polygons: Any, projection: Projection) -> Any:
    """Polygons on the map, cut at its edge and with their seam at the date line closed."""
    if shapely.get_num_coordinates(polygons) > _MOST_OUTLINE_POINTS:
        polygons = shapely.simplify(polygons, math.sqrt(polygons.area) / 1000)
    centre, short = projection.longitude_deg, 180 - 1e-7
    parts = shapely.segmentize(within_turn(polygons, centre - short, centre + short), 1.0)
    flat = shapely.make_valid(shapely.transform(parts, projection.forward))
    shape = shapely.union_all(shapely.buffer(flat, 1e-6, quad_segs=1))
    tolerance = float(np.ptp(np.reshape(shape.bounds, (2, 2)), axis=0).max()) / 2000
    while shapely.get_num_coordinates(shape) > _MOST_OUTLINE_POINTS:
        # A buffer merges specks, which simplifying alone would keep or lose.
        shape = shapely.simplify(shapely.buffer(shape, tolerance, quad_segs=1), tolerance)
        tolerance *= 2
    return shape


def _grid(shape: Any, count: int) -> tuple[Floats, Floats, Any]:
    """Columns and rows of square cells, about `count` of which touch the shape, and which do."""
    west, south, east, north = shape.bounds
    side = max(math.sqrt(shape.area / count), max(east - west, north - south) / _MOST_CELLS_ACROSS)
    shapely.prepare(shape)
    while True:
        xs, ys = (
            (low + high) / 2 + side * np.arange(-(n := math.ceil((high - low) / side / 2)), n + 1)
            for low, high in ((west, east), (south, north))
        )
        touching = shapely.dwithin(shape, shapely.points(*np.meshgrid(xs, ys)), _TOUCHING * side)
        if touching.sum() <= 1.15 * count:
            return xs, ys, touching
        side *= math.sqrt(touching.sum() / count)


class RegionMap:
    """An area is coloured cell by cell, a list site by site, and one site with its surroundings."""

    def __init__(self, region: Region, sample: Sites, count: int) -> None:
        self.projection = projection = Projection.suiting(sample)
        marks, polygons = projection.forward(_places(sample)), shape_of(region)
        small = np.ptp(marks, axis=0).max() * RADIUS_KM < _SMALLEST_MAPPED_KM
        self._data: dict[str, Any] = {"projection": projection.name}
        self.sites: Sites
        shape: Any
        if small:
            shape = shapely.Point(marks[0]).buffer(SURROUNDINGS_KM / RADIUS_KM, quad_segs=32)
            self._data["surroundings_km"] = SURROUNDINGS_KM
        else:
            shape = None if polygons is None else _projected(polygons, projection)
        if shape is None:
            some = sample[spread(len(sample), count)]
            self.sites = replace(some, weight=np.ones(len(some)))
            self._data["points"] = packed_columns(projection.forward(_places(self.sites)))
            corners = np.array([marks.min(axis=0), marks.max(axis=0)])
        else:
            self.sites = self._cells(shape, count, float(sample.height_m[0]) if small else 0.0)
            corners = np.reshape(shape.bounds, (2, 2))
        polar = abs(projection.latitude_deg) == 90 and not small
        margin = (_POLAR_MARGIN if polar else _MARGIN) * np.ptp(corners, axis=0).max()
        self._view = corners + np.array([[-margin], [margin]])
        if projection.whole_world:
            world = 1.02 * projection.rim().max(axis=0)
            self._view = np.clip(self._view, -world, world)

    def _cells(self, shape: Any, count: int, height_m: float) -> Sites:
        """A cell whose centre is outside takes the nearest place inside, so edges are sampled."""
        xs, ys, touching = _grid(shape, count)
        centres = shapely.points(*np.meshgrid(xs, ys))
        nearest = shapely.shortest_line(shape, np.asarray(centres)[touching])
        places = self.projection.inverse(shapely.get_coordinates(nearest)[::2])
        rings = shapely.get_rings(shapely.get_parts(shapely.normalize(shape)))
        self._data |= {
            "columns": xs.tolist(),
            "rows": ys.tolist(),
            "cells": np.flatnonzero(touching).tolist(),
            "outline": packed_columns(joined(rings)),
        }
        return Sites.of(places[:, 1], places[:, 0], 1 / len(places), height_m)

    @property
    def tolerance(self) -> float:
        """How far a drawn line may stray: about a pixel."""
        return max(float(np.ptp(self._view, axis=0).max()) / 800, 3e-4)

    def data(self) -> dict[str, Any]:
        """What the page needs of it."""
        wide = 1.02 * self.projection.rim().max(axis=0)
        return self._data | {
            "latitudes": packed(self.sites.latitude_deg),
            "longitudes": packed(self.sites.longitude_deg),
            "near": backdrop(self.projection, self._view),
            "wide": backdrop(self.projection, np.array([-wide, wide])),
        }
