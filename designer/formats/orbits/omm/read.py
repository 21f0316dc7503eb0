"""Read OMM files in each of their four encodings."""

import json
import math
import re
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from designer.ephemerides.ephemeris_set import EphemerisSet
from designer.ephemerides.sgp4_orbits import XP_EPHEMERIS_TYPE, ElementSet
from designer.formats.orbits.omm.keywords import ELEMENTS, SGP4_METADATA, VERSION_KEYWORD
from designer.formats.orbits.reading.comments import rows_under
from designer.formats.orbits.reading.fields import damaged, number, quoted, to_number
from designer.formats.orbits.reading.limits import check_limit
from designer.formats.orbits.reading.mean_elements import from_element_sets
from designer.formats.tables.rows import Row
from designer_core.astro import time_scales
from designer_core.astro.elements import mean_motion_rad_s
from designer_core.errors import DesignerError

_Fields = dict[str, tuple[int, str]]
"""Each keyword's line and value."""

_KEYWORDS = frozenset(
    (
        *("OBJECT_NAME", "OBJECT_ID", "NORAD_CAT_ID", *SGP4_METADATA),
        *("EPOCH", "MEAN_MOTION", "SEMI_MAJOR_AXIS", *ELEMENTS, "BSTAR", "EPHEMERIS_TYPE"),
    )
)
_EXPECTED = {"MEAN_ELEMENT_THEORY": ("SGP4", "SGP/SGP4", "SDP4", "TLE"), "REF_FRAME": ("TEME",)}
_XML_CONTAINERS = frozenset(("SEGMENT", "OMM", "ITEM"))
_JSON_STRING = re.compile(r'"[^"\\\n]*(?:\\.[^"\\\n]*)*"?')
_JSON_GAP = re.compile(r"[\s,]*")


def _text(message: _Fields, key: str) -> str:
    return message[key][1] if key in message else ""


def _ephemeris_type(message: _Fields) -> int:
    """A message may name its theory in either of two keywords, and the type by a word."""
    stated = _text(message, "EPHEMERIS_TYPE")
    if "XP" in f"{_text(message, 'MEAN_ELEMENT_THEORY')} {stated}".upper():
        return XP_EPHEMERIS_TYPE
    return int(to_number(stated) or 0)


def _element_set(message: _Fields) -> ElementSet:
    lines = [line for line, _ in message.values()]
    size = "MEAN_MOTION"
    if not _text(message, size) and _text(message, "SEMI_MAJOR_AXIS"):
        size = "SEMI_MAJOR_AXIS"
    if missing := [key for key in ("EPOCH", size, *ELEMENTS) if not _text(message, key)]:
        raise damaged(max(lines), f"the message from line {min(lines)} has no {missing[0]}")
    key = "CENTER_NAME"
    try:
        if _text(message, key).upper() not in ("", "EARTH"):
            raise DesignerError(f"the orbit is about {quoted(_text(message, key))}, not the Earth.")
        key = "TIME_SYSTEM"
        time_scales.to_gps_time(0.0, scale := _text(message, key).upper() or "UTC")
        key = "EPOCH"
        epoch = time_scales.parse_time(_text(message, key), scale)
        values = []
        for key in (size, *ELEMENTS, "BSTAR"):
            values.append(number(_text(message, key).partition("[")[0] or "0", key))
    except DesignerError as error:
        raise DesignerError(f"line {message[key][0]}: {error}") from None
    if size == "SEMI_MAJOR_AXIS":
        axis_km = min(max(values[0], 1.0), 1e9)
        values[0] = mean_motion_rad_s(axis_km) * time_scales.DAY_S / (2 * math.pi)
    revs, e, inclination, node, perigee, anomaly, drag = values
    name = " ".join(_text(message, "OBJECT_NAME").split())
    catalogued = _text(message, "NORAD_CAT_ID").lstrip("0")
    return ElementSet(
        min(lines),
        name or ("" if catalogued else _text(message, "OBJECT_ID")),
        catalogued,
        epoch,
        *(revs, e, inclination, node, perigee, anomaly, drag),
        _ephemeris_type(message),
    )


def _from_messages(
    form: str, messages: Iterable[_Fields], start: float | None, notes: list[str]
) -> EphemerisSet:
    sets: list[ElementSet] = []
    foreign: dict[str, str] = {}
    for message in messages:
        sets.append(_element_set(message))
        check_limit(len(sets), "records")
        for key, expected in _EXPECTED.items():
            if sets[-1].is_for_sgp4 and _text(message, key).upper() not in ("", *expected):
                line, value = message[key]
                foreign.setdefault(key, f"{key} is {quoted(value)} on line {line}")
    if not sets:
        raise DesignerError("line 1: it has no mean elements. An OMM gives EPOCH and MEAN_MOTION.")
    if foreign:
        notes.append(
            f"{' and '.join(foreign.values())}. The elements were taken as SGP4's in TEME axes, "
            "so positions are approximate."
        )
    return from_element_sets(f"OMM ({form})", sets, start, notes)


def _json_objects(value: Any) -> Iterator[dict[str, Any]]:
    """The messages in a list or a service's wrapping, with any nested sections flattened."""
    if isinstance(value, list):
        for item in value:
            yield from _json_objects(item)
    elif isinstance(value, dict):
        own = {key.upper(): item for key, item in value.items() if key.upper() in _KEYWORDS}
        inner = list(_json_objects([v for v in value.values() if isinstance(v, list | dict)]))
        if sum("EPOCH" in part for part in inner) > 1:
            yield from (part for part in inner if "EPOCH" in part)
        elif merged := {key: item for part in (*inner, own) for key, item in part.items()}:
            yield merged


def read_json(text: str, start: float | None) -> EphemerisSet:
    """One message, a list of them, or one to a line."""
    signs = np.frombuffer(_JSON_STRING.sub("", text).encode("ascii", "ignore"), np.uint8) | 0x20
    brackets = signs[(signs == ord("{")) | (signs == ord("}"))]  # [ and ] differ by that one bit
    depths = np.cumsum(np.where(brackets == ord("{"), 1, -1))
    check_limit(int(depths.max(initial=0)), "levels of nesting")
    decoder = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str)
    objects: list[dict[str, Any]] = []
    at = 0
    while (gap := _JSON_GAP.match(text, at)) and gap.end() < len(text):
        try:
            value, at = decoder.raw_decode(text, gap.end())
        except json.JSONDecodeError as error:
            raise damaged(error.lineno, f"it is not JSON at column {error.colno}") from None
        objects += _json_objects(value)

    def messages() -> Iterator[_Fields]:
        # The decoder keeps no positions, but each message has one EPOCH.
        marks, line, seen = re.finditer('"epoch"', text, re.I), 1, 0
        for one in objects:
            if mark := next(marks, None):
                line, seen = line + text.count("\n", seen, mark.start()), mark.start()
            yield {key: (line, "" if v is None else str(v).strip()) for key, v in one.items()}

    return _from_messages("JSON", messages(), start, [])


def read_xml(text: str, start: float | None) -> EphemerisSet:
    """One message or an NDM of many, with or without namespaces."""
    from designer.formats.orbits.reading.xml_stream import xml_messages

    return _from_messages("XML", xml_messages(text, _KEYWORDS, _XML_CONTAINERS), start, [])


def read_kvn(text: str, start: float | None) -> EphemerisSet:
    """Messages of `KEYWORD = value` lines, one after another."""
    lines = text.split("\n")
    notes: list[str] = []

    def messages() -> Iterator[_Fields]:
        message: _Fields = {}
        for place, line in enumerate(lines, 1):
            key, equals, value = (part.strip() for part in line.partition("="))
            if message and (key == VERSION_KEYWORD or key in message):
                yield message
                message = {}
            if key in _KEYWORDS or key == VERSION_KEYWORD:
                message[key] = place, value
                if place == len(lines) and key in (*ELEMENTS, "BSTAR"):
                    notes.append(f"line {place} has no line end, so {key} may be cut short.")
            elif key and not equals and not key.startswith(("COMMENT", "#")) and message:
                raise damaged(place, f"expected KEYWORD = value, and found {quoted(line)}")
        if message:
            yield message

    return _from_messages("KVN", messages(), start, notes)


def read_csv(rows: list[Row], start: float | None) -> EphemerisSet:
    """A header of OMM keywords, then a row for each message."""
    headers = (
        [re.sub("[ -]", "_", cell.upper().lstrip("# ")) for cell in cells] for _, cells in rows
    )
    top, header = next(((k, one) for k, one in enumerate(headers) if "EPOCH" in one), (0, []))
    if not header:
        raise damaged(rows[0][0] if rows else 1, "its header does not split into OMM keywords")
    if any(to_number(cell) is not None for cell in header):
        raise damaged(rows[top][0], "its header runs into a row of values")
    columns = {key: k for k, key in enumerate(header) if key in _KEYWORDS}
    width = max(columns.values()) + 1
    body, notes = rows_under(rows, top)

    def messages() -> Iterator[_Fields]:
        for line, cells in body:
            if len(cells) < width or any(cells[len(header) :]):
                raise damaged(line, f"it has {len(cells)} cells under a header of {len(header)}")
            yield {key: (line, cells[k]) for key, k in columns.items()}

    return _from_messages("CSV", messages(), start, notes)
