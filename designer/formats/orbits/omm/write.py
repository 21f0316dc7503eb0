"""Write a design's satellites as OMM element sets for SGP4."""

import json
from datetime import UTC, datetime
from typing import Any
from xml.etree import ElementTree

import numpy as np

from designer.ephemerides.sgp4_orbits import ElementSet
from designer.formats.orbits.omm.keywords import ELEMENTS, SGP4_METADATA, VERSION_KEYWORD
from designer.formats.orbits.writing.element_sets import (
    catalogue_numbers,
    designator,
    mean_elements,
)
from designer.formats.orbits.writing.export_set import to_ascii
from designer.formats.orbits.writing.fitting import FittedElements
from designer.formats.tables.spreadsheet import csv_text, escape_comment
from designer_core.astro import time_scales

_VERSION = "2.0"
_MOST_KVN_VALUE = 230

_Sections = dict[str, dict[str, Any]]
"""Keywords and their values, by the XML element that holds them."""


def _message(place: int, name: str, number: int, epoch: str, one: ElementSet) -> _Sections:
    angles = (round(angle, 7) % 360 for angle in (one.node, one.perigee, one.mean_anomaly))
    elements = round(one.eccentricity, 9), round(one.inclination, 7), *angles
    return {
        "metadata": {
            "OBJECT_NAME": name,
            "OBJECT_ID": designator(epoch[:4], place),
            **SGP4_METADATA,
        },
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


def _messages(orbits: FittedElements) -> list[_Sections]:
    export_set = orbits.export_set
    whole, _, fraction = time_scales.format_time(export_set.start).removesuffix("Z").partition(".")
    each = zip(
        export_set.members, catalogue_numbers(export_set), mean_elements(orbits), strict=True
    )
    return [
        _message(place, member.name, number, f"{whole}.{fraction:0<6}", one)
        for place, (member, number, one) in enumerate(each)
    ]


def _header() -> dict[str, str]:
    return {"CREATION_DATE": f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%S}", "ORIGINATOR": "DESIGNER"}


def _flat(message: _Sections) -> dict[str, Any]:
    return {key: value for block in message.values() for key, value in block.items()}


def write_kvn(orbits: FittedElements) -> dict[int, str]:
    """Each satellite's message, by its catalogue number. CCSDS allows only one in a KVN file."""
    top, texts = {VERSION_KEYWORD: _VERSION} | _header(), {}
    for row in map(_flat, _messages(orbits)):
        # KVN is ASCII in lines of limited length, and square brackets hold a unit.
        name = to_ascii(row["OBJECT_NAME"]).replace("[", "(").replace("]", ")")[:_MOST_KVN_VALUE]
        lines = (top | row | {"OBJECT_NAME": name}).items()
        texts[row["NORAD_CAT_ID"]] = "".join(f"{k:19} = {_written(value)}\n" for k, value in lines)
    return texts


def write(orbits: FittedElements, ending: str) -> str:
    """A message for each satellite. It is XML unless the file's ending asks for JSON or CSV."""
    messages = _messages(orbits)
    rows = list(map(_flat, messages))
    match ending:
        case ".json":
            return json.dumps(rows, indent=1) + "\n"
        case ".csv":
            return csv_text(
                [row | {"OBJECT_NAME": escape_comment(row["OBJECT_NAME"])} for row in rows]
            )
    return _xml(_header(), messages)
