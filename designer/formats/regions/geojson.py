"""A region from GeoJSON (RFC 7946): its polygons and circles, or else its points."""

import json
import math
import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np
from shapely import Geometry

from designer.formats.regions.circles import radius_km
from designer.formats.regions.loose_json import json_values
from designer.formats.regions.site_list import (
    HEIGHT,
    WEIGHT,
    Site,
    check_site,
    height_m,
    to_sites,
    weight_of,
)
from designer.formats.tables.cells import words_in
from designer_core.errors import DesignerError, located, plain_name, warn
from designer_core.numerics.arrays import Floats
from objectives.regions import Region
from objectives.regions.area import Area
from objectives.regions.rings import circle_shape, merged, polygon_shape
from objectives.regions.site_list import SiteList, check_site_count

MOST_DEPTH = 16  # of collections inside one another
MOST_CIRCLES = 5000
_MOST_LONGITUDE_DEG = 540  # web maps go on counting past the date line
_ROUNDING_DEG = 1e-6
# WGS84, and datums in degrees that are within a few metres of it: ETRS89, NAD83, CGCS2000, GDA, …
_DEGREES = re.compile(
    r"CRS:?84|WGS ?_?84$|\b(4326|4979|4258|4269|4490|4283|7844|4612|6668|4617|4674|4167)\b", re.I
)
EXPORT_IN_DEGREES = "Export it in longitude and latitude (WGS84, EPSG:4326)."
_MEMBERS = {"featurecollection": "features", "geometrycollection": "geometries"}
_KINDS = ("polygon", "point", "linestring")

_Shape = tuple[str, str, Any, dict[str, Any]]
"""Its place in the file, its kind, its coordinates and its feature's properties."""


def _check_crs(crs: Any) -> None:
    stated = crs.get("properties", crs) if isinstance(crs, dict) else crs
    name = stated.get("name", stated.get("code", stated)) if isinstance(stated, dict) else stated
    if name and not _DEGREES.search(str(name)):
        raise DesignerError(f"its crs is {str(name)[:80]!r}. {EXPORT_IN_DEGREES}")


def _not_geojson(place: str, stated: Any) -> DesignerError:
    """The error for a node of this "type", which is unknown or lacks its member."""
    kind = plain_name(str(stated))
    if kind == "topology":
        return DesignerError("it is TopoJSON. Export it as GeoJSON.")
    if kind in (*_MEMBERS, "feature") or kind.removeprefix("multi") in _KINDS:
        member = _MEMBERS.get(kind, "geometry" if kind == "feature" else "coordinates")
        cause = f'a {stated} needs its "{member}".'
    else:
        cause = (
            f'its "type" is {json.dumps(stated)[:40]}. Give a Polygon, MultiPolygon, Point, '
            "Feature or FeatureCollection."
        )
    return DesignerError(f"{place or 'it'} is not GeoJSON: {cause}")


def _shapes(node: Any, place: str, properties: dict[str, Any], depth: int) -> Iterator[_Shape]:
    """Every single polygon, point and line under a node."""
    if depth > MOST_DEPTH:
        raise DesignerError(f"it is past the limit of {MOST_DEPTH} collections inside one another.")
    if isinstance(node, list):
        for index, member in enumerate(node, 1):
            inner = f"{place}, part {index}" if place else f"feature {index}"
            yield from _shapes(member, inner, properties, depth + 1)
        return
    stated = node.get("type") if isinstance(node, dict) else None
    kind, here = plain_name(str(stated)), place or "its geometry"
    if stated is not None:
        _check_crs(node.get("crs"))
    if kind in _MEMBERS and isinstance(node.get(_MEMBERS[kind]), list):
        yield from _shapes(node[_MEMBERS[kind]], place, properties, depth)
    elif kind == "feature" and "geometry" in node:
        own = node["properties"] if isinstance(node.get("properties"), dict) else {}
        if node["geometry"] is not None:
            yield from _shapes(node["geometry"], place, own, depth + 1)
    elif kind.removeprefix("multi") in _KINDS and isinstance(node.get("coordinates"), list):
        single, many = kind.removeprefix("multi"), kind.startswith("multi")
        for index, part in enumerate(node["coordinates"] if many else [node["coordinates"]], 1):
            if part != []:
                yield f"{here}, {single} {index}" if many else here, single, part, properties
    elif kind == "circle" and isinstance(node.get("coordinates"), list):
        yield here, "point", node["coordinates"], properties | node
    else:
        raise _not_geojson(place, stated)


def _is_position(value: Any) -> bool:
    pair = value[:2] if isinstance(value, list) else []
    return sum(isinstance(number, float) and math.isfinite(number) for number in pair) == 2


def _positions(coordinates: Any) -> Floats:
    """A row a position: its longitude and latitude, checked."""
    try:
        places = np.array([position[:2] for position in coordinates], float)
    except (TypeError, ValueError, KeyError):
        places = np.empty(0)
    if places.shape[1:] != (2,) or not np.isfinite(places).all():
        listed = coordinates if isinstance(coordinates, list) else [coordinates]
        odd = next((position for position in listed if not _is_position(position)), coordinates)
        raise DesignerError(
            f"it has {str(odd)[:50]} for a position. Give [longitude, latitude] pairs of numbers, "
            "in as many brackets as its type needs."
        )
    wrong = (np.abs(places) > [_MOST_LONGITUDE_DEG, 90 + _ROUNDING_DEG]).any(axis=1)
    if wrong.any():
        x, y = places[wrong.argmax()]
        swapped = (np.abs(places) <= [90, 360]).all()
        advice = "The longitude comes first: these seem to be swapped."
        raise DesignerError(
            f"[{x:.10g}, {y:.10g}] is not a longitude and a latitude. "
            + (advice if swapped else f"It seems to be projected. {EXPORT_IN_DEGREES}")
        )
    # Rounding leaves some files a hair over the date line or a pole.
    limits = np.copysign([180, 90], places)
    return np.asarray(np.where(np.abs(places - limits) <= _ROUNDING_DEG, limits, places))


@lru_cache(maxsize=64)
def _height_and_weight(keys: tuple[str, ...]) -> list[str]:
    """The properties that best name the two, or else empty names."""
    ranked = ([(d, key) for key in keys if (d := c.mismatch(key))] for c in (HEIGHT, WEIGHT))
    return [min(found)[1] if found else "" for found in ranked]


def _site(position: Any, properties: dict[str, Any]) -> Site:
    ((longitude, latitude),) = _positions([position])
    given = {key: str(value) for key, value in properties.items() if value is not None}
    height, weight = _height_and_weight(tuple(given))
    third = position[2] if len(position) > 2 else None
    cell, label = (str(third), "") if third else (given.get(height, ""), height)
    longitude = longitude if abs(longitude) <= 180 else (longitude + 180) % 360 - 180
    site = latitude, longitude, weight_of(given.get(weight, "")), height_m(cell, words_in(label))
    check_site(site)
    return site


def _circles(points: list[_Shape], notes: list[str]) -> list[Geometry]:
    """The circles round those of the points that have a radius."""
    circles, doubts = [], list[str]()
    for place, _, position, properties in points:
        with located(place):
            if radius := radius_km(properties, doubts):
                ((longitude, latitude),) = _positions([position])
                circles.append(circle_shape(longitude, latitude, radius))
        if len(circles) > MOST_CIRCLES:
            raise DesignerError(f"it is past the limit of {MOST_CIRCLES:,} circles. Merge them.")
    notes += doubts[:1]
    return circles


def _area(name: str, polygons: list[_Shape], circles: list[Geometry], notes: list[str]) -> Area:
    shapes = list(circles)
    for place, _, rings, _ in polygons:
        doubts: list[str] = []
        with located(place):
            rings = [
                _positions(r) for r in (rings if isinstance(rings, list) else [rings]) if r != []
            ]
            shapes += [polygon_shape(rings, doubts)] if rings else []
        notes += [f"{place}: {doubt}" for doubt in doubts[:1]]
    return Area.of(name, merged(shapes))


def _site_list(name: str, points: list[_Shape]) -> SiteList:
    check_site_count(len(points))
    sites = {}
    for place, _, position, properties in points:
        with located(place):
            sites[place] = _site(position, properties)
    return SiteList.of(name, to_sites(sites))


def region_of(name: str, geojson: Any) -> Region:
    """The area that polygons and circles cover, or if there are none the points as sites."""
    shapes = list(_shapes(geojson, "", {}, 0))
    polygons, points = ([shape for shape in shapes if shape[1] == kind] for kind in _KINDS[:2])
    if not polygons and not points:
        lines = " Lines enclose nothing: turn them into polygons or points." * bool(shapes)
        raise DesignerError(f"it has no polygons and no points.{lines}")
    notes: list[str] = []
    circles = _circles(points, notes)
    areas = len(polygons) + len(circles)
    if unused := len(shapes) - (areas or len(points)):
        kinds = ["polygons"] * bool(polygons) + ["circles"] * bool(circles)
        used = " and ".join(kinds) or "points"
        notes.append(f"its {used} are the region, and other shapes ({unused:,}) are left out.")
    region = _area(name, polygons, circles, notes) if areas else _site_list(name, points)
    for note in notes[:3]:
        warn(f"{name}: {note}")
    return region


def read_geojson(name: str, text: str) -> Region:
    """The region in the text of a GeoJSON file."""
    values = json_values(text)
    return region_of(name, values[0] if len(values) == 1 else values)
