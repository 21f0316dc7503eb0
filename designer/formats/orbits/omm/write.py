"""Write a design's satellites as OMM element sets for SGP4."""

import json
import math
from datetime import UTC, datetime
from itertools import count
from string import ascii_uppercase
from typing import Any
from xml.etree import ElementTree

import numpy as np

from designer.ephemerides.sgp4_orbits import ElementSet, Sgp4Orbits
from designer.formats.orbits.omm.keywords import ELEMENTS, SGP4_METADATA, VERSION_KEYWORD
from designer.formats.orbits.writing.export_set import ExportSet
from designer.formats.orbits.writing.fitting import FittedElements
from designer.formats.tables.spreadsheet import csv_text, escape_comment
from designer_core.astro import time_scales
from designer_core.astro.elements import mean_motion_rad_s
from designer_core.numerics.arrays import Floats

# A planned satellite has no catalogue number. These are given to no lasting object, and fit a TLE.
_FIRST_NUMBER = 80_001
MOST_SATELLITES = 99_999 - _FIRST_NUMBER + 1
_VERSION = "2.0"
_PIECES = [first + second for first in ("", *ascii_uppercase) for second in ascii_uppercase]

_Sections = dict[str, dict[str, Any]]
"""Keywords and their values, by the XML element that holds them."""


def _element_sets(export_set: ExportSet, rows: Floats) -> list[ElementSet]:
    sidereal_deg, start = export_set.sidereal_deg, export_set.start
    return [
        ElementSet(
            0, "", "", start, mean_motion_rad_s(axis_km) * time_scales.DAY_S / math.tau, e,
            inclination, (node + sidereal_deg) % 360, perigee % 360, anomaly % 360, 0.0,
        )
        for axis_km, e, inclination, node, perigee, anomaly in rows.tolist()
    ]  # fmt: skip


def _mean_elements(orbits: FittedElements) -> list[ElementSet]:
    """Fit SGP4's mean elements. With the design's own, J2 would cause along-track drift."""
    export_set = orbits.export_set

    def sgp4(rows: Floats, times_s: Floats) -> Floats:
        motion = Sgp4Orbits(_element_sets(export_set, rows), export_set.start)
        return motion.positions_km(export_set.start, times_s, np.arange(len(rows)))

    return _element_sets(
        export_set, orbits.fitted(sgp4, orbits.rows, np.ones(len(export_set), bool))
    )


def _catalogue_numbers(export_set: ExportSet) -> list[int]:
    own = [member.catalogue_number for member in export_set.members]
    taken, unused, numbers = set(own), set(own), []
    spare = (number for number in count(_FIRST_NUMBER) if number not in taken)
    for number in own:
        numbers.append(number if number and number in unused else next(spare))
        unused.discard(number)
    return numbers


def _designator(year: str, place: int) -> str:
    """An international designator with an unused launch number.

    Orekit refuses to make a TLE for an object whose designator is UNKNOWN.
    """
    launch, piece = divmod(place, len(_PIECES))
    return f"{year}-{999 - launch}{_PIECES[piece]}"


def _message(place: int, name: str, number: int, epoch: str, one: ElementSet) -> _Sections:
    angles = (round(angle, 7) % 360 for angle in (one.node, one.perigee, one.mean_anomaly))
    elements = round(one.eccentricity, 9), round(one.inclination, 7), *angles
    designator = _designator(epoch[:4], place)
    return {
        "metadata": {"OBJECT_NAME": name, "OBJECT_ID": designator, **SGP4_METADATA},
        "meanElements": {
            "EPOCH": epoch,
            "MEAN_MOTION": round(one.revs_per_day, 10),
            **dict(zip(ELEMENTS, elements, strict=True)),
        },
        "tleParameters": {
            "EPHEMERIS_TYPE": 0,
            "CLASSIFICATION_TYPE": "U",
            "NORAD_CAT_ID": number,
            "ELEMENT_SET_NO": 1,
            "REV_AT_EPOCH": 0,
            "BSTAR": 0.0,
            "MEAN_MOTION_DOT": 0.0,
            "MEAN_MOTION_DDOT": 0.0,
        },
    }


def _written(value: Any) -> str:
    """CCSDS wants a digit on each side of a decimal point, which 1e-07 lacks."""
    return np.format_float_positional(value, trim="0") if isinstance(value, float) else str(value)


def _add(parent: ElementTree.Element, tag: str, values: dict[str, Any]) -> None:
    block = ElementTree.SubElement(parent, tag)
    for key, value in values.items():
        ElementTree.SubElement(block, key).text = _written(value)


def _xml(header: dict[str, str], messages: list[_Sections]) -> str:
    root = ElementTree.Element("ndm")
    for message in messages:
        omm = ElementTree.SubElement(root, "omm", id=VERSION_KEYWORD, version=_VERSION)
        _add(omm, "header", header)
        segment = ElementTree.SubElement(ElementTree.SubElement(omm, "body"), "segment")
        _add(segment, "metadata", message["metadata"])
        data = ElementTree.SubElement(segment, "data")
        for tag in ("meanElements", "tleParameters"):
            _add(data, tag, message[tag])
    ElementTree.indent(root)
    body = ElementTree.tostring(root, "us-ascii").decode()
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{body}\n'


def write(orbits: FittedElements, ending: str) -> str:
    """A message for each satellite. It is XML unless the file's ending asks for another form."""
    export_set = orbits.export_set
    whole, _, fraction = time_scales.format_time(export_set.start).removesuffix("Z").partition(".")
    each = zip(
        export_set.members, _catalogue_numbers(export_set), _mean_elements(orbits), strict=True
    )
    messages = [
        _message(place, member.name, number, f"{whole}.{fraction:0<6}", one)
        for place, (member, number, one) in enumerate(each)
    ]
    header = {"CREATION_DATE": f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%S}", "ORIGINATOR": "DESIGNER"}
    rows = [{k: v for block in message.values() for k, v in block.items()} for message in messages]
    match ending:
        case ".json":
            return json.dumps(rows, indent=1) + "\n"
        case ".csv":
            return csv_text(
                [row | {"OBJECT_NAME": escape_comment(row["OBJECT_NAME"])} for row in rows]
            )
        case ".kvn":
            top = {VERSION_KEYWORD: _VERSION} | header
            return "\n".join(
                "".join(f"{key:19} = {_written(value)}\n" for key, value in (top | row).items())
                for row in rows
            )
    return _xml(header, messages)
