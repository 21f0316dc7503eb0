"""A region from KML (OGC 07-147r2): its placemarks, as GeoJSON features."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import Any
from xml.etree.ElementTree import Element, ParseError

import shapely
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from designer.formats.regions.geojson import region_of
from designer_core.errors import DesignerError, located, warn
from objectives.regions import Region

_UNREAD = ("NetworkLink", "GroundOverlay", "Model")


def _root(text: str) -> Element:
    """The document, with bare tags, since KML has had several namespaces."""
    blank_lines = text[: len(text) - len(text.lstrip())].count("\n")
    try:
        root = fromstring(text.lstrip())
    except ParseError as error:
        raise DesignerError(
            f"line {error.position[0] + blank_lines}: this is not valid KML: "
            f"{str(error).partition(':')[0]}. It may be cut off, or be a web page."
        ) from None
    except DefusedXmlException:
        raise DesignerError("XML entities are never expanded. Remove the DOCTYPE.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def _positions(geometry: Element) -> list[list[float]]:
    """Longitude, latitude and any altitude. Spaces beside the commas are a common slip."""
    text = re.sub(r" ?, ?", ",", " ".join(geometry.findtext("coordinates", "").split()))
    positions = []
    for word in text.split():
        try:
            position = [float(number) for number in word.rstrip(",").split(",")]
        except ValueError:
            position = []
        if len(position) not in (2, 3):
            raise DesignerError(
                f"it has {word[:50]!r} for a position. Give longitude,latitude or "
                "longitude,latitude,altitude, with a space between positions."
            )
        positions.append(position)
    if not positions:
        raise DesignerError(f"its {geometry.tag} has no coordinates. Give them, or remove it.")
    return positions


def _ring(element: Element) -> list[list[float]]:
    """Google Earth draws an edge the short way. In GeoJSON, the ring's winding must say so."""
    ring = [position[:2] for position in _positions(element)]
    crosses = len(ring) > 2 and any(abs(a[0] - b[0]) > 180 for a, b in pairwise([*ring, ring[0]]))
    closed = shapely.linestrings([*ring, ring[0]]) if crosses else None
    return ring[::-1] if shapely.is_ccw(closed) else ring


def _geometries(placemark: Element) -> Iterator[dict[str, Any]]:
    boundaries = {ring for polygon in placemark.iter("Polygon") for ring in polygon.iter()}
    for element in placemark.iter():
        if element.tag == "Polygon":
            outer = element.findall("outerBoundaryIs/LinearRing")
            if not outer:
                raise DesignerError("its Polygon has no LinearRing in an outerBoundaryIs. Add one.")
            holes = [ring for ring in element.iter("LinearRing") if ring not in outer]
            for ring in outer:
                yield {"type": "Polygon", "coordinates": [_ring(each) for each in (ring, *holes)]}
        elif element.tag == "LinearRing" and element not in boundaries:
            yield {"type": "Polygon", "coordinates": [_ring(element)]}
        elif element.tag == "Point":
            clamped = element.findtext("altitudeMode", "").strip().startswith("clamp")
            points = [position[:2] if clamped else position for position in _positions(element)]
            yield {"type": "MultiPoint", "coordinates": points}
        elif element.tag in ("LineString", "Track"):
            yield {"type": "LineString", "coordinates": [None]}  # lines are only counted


def _feature(placemark: Element) -> dict[str, Any]:
    properties = {data.get("name", ""): data.findtext("value") for data in placemark.iter("Data")}
    properties |= {data.get("name", ""): data.text for data in placemark.iter("SimpleData")}
    return {
        "type": "Feature",
        "properties": {key: value.strip() for key, value in properties.items() if value},
        "geometry": {"type": "GeometryCollection", "geometries": list(_geometries(placemark))},
    }


def read_kml(name: str, text: str) -> Region:
    """The area that the placemarks' polygons cover, or if there are none their points as sites."""
    root = _root(text)
    if root.tag not in ("kml", "Document", "Folder", "Placemark"):
        raise DesignerError(
            "it is XML or a web page, and not KML. Give KML, GeoJSON, a shapefile or a CSV file."
        )
    features = []
    for number, placemark in enumerate(root.iter("Placemark"), 1):
        with located(f"feature {number}"):
            features.append(_feature(placemark))
    unread = " and ".join(tag for tag in _UNREAD if root.find(f".//{tag}") is not None)
    if not features:
        links = f" Its {unread} elements are not read: save the shapes themselves." * bool(unread)
        raise DesignerError(f"this KML has no placemarks.{links}")
    region = region_of(name, features)
    if unread:
        warn(f"{name}: its {unread} elements are left out. Only its own placemarks are read.")
    if empty := sum(not feature["geometry"]["geometries"] for feature in features):
        warn(f"{name}: placemarks with no polygon and no point ({empty:,}) are left out.")
    return region
