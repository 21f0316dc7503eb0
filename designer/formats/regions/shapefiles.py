"""An Esri shapefile as GeoJSON text, which a run folder can hold as one file."""

import io
import json
import math
import re
import struct
import warnings
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import shapefile

from designer.formats.regions.geojson import EXPORT_IN_DEGREES
from designer_core.astro.constants import RADIUS_KM
from designer_core.errors import DesignerError, warn

_HEADER_BYTES = 100
_NUMBER = r'\s*[\[(]\s*"[^"]*"\s*,\s*([-+]?\d+\.?\d*(?:E[-+]?\d+)?)'
_GEOGRAPHIC = re.compile(r"\bGEOG(CS|CRS)\b", re.IGNORECASE)
_PROJECTED = re.compile(r"\b(PROJCS|PROJCRS|PROJECTION|DERIVINGCONVERSION)\b", re.IGNORECASE)
# A datum on one of these ellipsoids is within a few metres of WGS84.
_MODERN = re.compile(r"WGS\W?_?(19)?84|GRS\W?_?(19)?80|CGCS", re.IGNORECASE)


def _stated(keyword: str, wkt: str) -> float | None:
    found = re.search(rf"\b(?:{keyword}){_NUMBER}", wkt, re.IGNORECASE)
    return float(found[1]) if found else None


def _check_projection(name: str, wkt: str) -> None:
    """Refuse a .prj file that gives anything but degrees from Greenwich on the Earth."""
    if not wkt.strip():
        warn(f"{name}: it has no .prj file, so it is read as longitude and latitude in degrees.")
        return
    title = (re.findall(r'"([^"]*)"', wkt) or [wkt.strip()])[0][:80]
    unit_rad, radius_m = _stated("(?:ANGLE)?UNIT", wkt), _stated("SPHEROID|ELLIPSOID", wkt)
    if (
        _PROJECTED.search(wkt)
        or not _GEOGRAPHIC.search(wkt)
        or _stated("PRIMEM", wkt)
        or not math.isclose(unit_rad or 0, math.radians(1), rel_tol=1e-4)
        or not math.isclose(radius_m or 0, 1000 * RADIUS_KM, rel_tol=0.01)
    ):
        raise DesignerError(f"its coordinate system is {title!r}. {EXPORT_IN_DEGREES}")
    if not _MODERN.search(wkt.upper().partition("TOWGS84")[0]):
        warn(f"{name}: its datum, {title!r}, is taken for WGS84, which may be 1 km away.")


def _geometry(shape: Any) -> dict[str, Any] | None:
    kind, points = shape.shapeTypeName, [list(point[:2]) for point in shape.points]
    if not points:
        return None
    if kind.startswith("POLYGON"):
        rings = [points[start:end] for start, end in pairwise([*shape.parts, len(points)])]
        polygons = shapefile.organize_polygon_rings(rings, {})
        # A shapefile's rings wind the other way from GeoJSON's.
        turned = [[ring[::-1] for ring in polygon] for polygon in polygons]
        return {"type": "MultiPolygon", "coordinates": turned}
    if kind.startswith("POLYLINE"):
        return {"type": "LineString", "coordinates": points}
    if "POINT" not in kind:
        raise DesignerError(f"it holds shapes of the type {kind}. Give polygons or points.")
    if kind.endswith("Z"):
        points = [[*point, height] for point, height in zip(points, shape.z, strict=True)]
    return {"type": "MultiPoint", "coordinates": points}


def _is_points(geometry: dict[str, Any] | None) -> bool:
    return geometry is not None and geometry["type"] == "MultiPoint"


def _features(parts: Mapping[str, bytes]) -> list[dict[str, Any]]:
    # pyshp is given bytes and never a name, which it might take for an address to download.
    files: dict[str, Any] = {e: io.BytesIO(parts[e]) for e in ("shp", "shx", "dbf") if e in parts}
    with shapefile.Reader(**files, encoding="utf-8", encodingErrors="replace") as reader:
        geometries = [_geometry(shape) for shape in reader.iterShapes()]
        if "dbf" in parts and reader.numRecords != len(geometries):
            raise ValueError
        features = []
        for index, geometry in enumerate(geometries):
            record = reader.record(index) if "dbf" in parts else None
            if record is None and "dbf" in parts:
                continue  # its editor has marked it as deleted
            properties = record.as_dict() if record and _is_points(geometry) else {}
            features.append({"type": "Feature", "properties": properties, "geometry": geometry})
    return features


def as_geojson(name: str, parts: Mapping[str, bytes]) -> str:
    """The features of a shapefile, from the contents of its files by their endings."""
    _check_projection(name, parts.get("prj", b"").decode("latin-1").replace("\0", ""))
    damaged = DesignerError("this shapefile is cut off or damaged. Copy all of its files again.")
    if len(shp := parts["shp"]) < max(_HEADER_BYTES, 2 * int.from_bytes(shp[24:28])):
        raise damaged
    try:
        with warnings.catch_warnings(action="ignore"):
            features = _features(parts)
    except DesignerError:
        raise
    except (
        shapefile.ShapefileException,
        shapefile.RingSamplingError,
        struct.error,
        ArithmeticError,
        AssertionError,
        LookupError,
        MemoryError,
        TypeError,
        ValueError,
    ):
        raise damaged from None
    if "dbf" not in parts and any(_is_points(feature["geometry"]) for feature in features):
        warn(f"{name}: it has no .dbf file, so any heights and weights in that are not read.")
    lines = ",\n".join(json.dumps(feature, default=str) for feature in features)
    return f'{{"type": "FeatureCollection", "features": [\n{lines}\n]}}\n'
