"""Galileo's almanac, in the XML that the European GNSS Service Centre publishes.

The values are those of the broadcast almanac in the Galileo OS SIS ICD: angles are in semicircles,
and the size and the inclination are offsets from the nominal orbit.
"""

import math

from designer.ephemerides.broadcast import CONSTANTS, BroadcastOrbit
from designer.ephemerides.ephemeris_set import EphemerisSet
from designer.formats.orbits.reading.almanac import AlmanacEntry, from_almanac
from designer.formats.orbits.reading.fields import damaged, number, quoted
from designer.formats.orbits.reading.limits import check_limit
from designer_core.astro.time_scales import WEEK_S, parse_time
from designer_core.errors import located

_Fields = dict[str, tuple[int, str]]

_NOMINAL_ROOT_AXIS, _NOMINAL_INCLINATION_RAD = math.sqrt(29_600e3), math.radians(56)
_WEEKS = 4  # the week number has two bits
_NEEDED = ("SVID", "wna", "t0a", "aSqRoot", "ecc", "deltai", "omega0", "w", "m0", "omegaDot")
_STATUSES = ("statusE1B", "statusE5a", "statusE5b")
_KEYWORDS = frozenset(map(str.upper, ("issueDate", *_NEEDED, *_STATUSES)))
_CONTAINERS = frozenset(("HEADER", "SVALMANAC"))


def _value(fields: _Fields, key: str) -> float:
    line, text = fields[key.upper()]
    with located(f"line {line}"):
        value = number(text, key)
    if key in ("SVID", "wna") and not (value.is_integer() and 0 <= value < 10_000):
        raise damaged(line, f"{key} is {quoted(text)}, which is not a whole number")
    return value


def _entry(fields: _Fields, issued: float) -> AlmanacEntry:
    line = min(line for line, _ in fields.values())
    if missing := [key for key in _NEEDED if key.upper() not in fields]:
        raise damaged(line, f"the svAlmanac that starts here has no {missing[0]}")
    prn, short_week, week_s, root_offset, e, *semicircles = (_value(fields, k) for k in _NEEDED)
    tilt, node, perigee, anomaly, node_rate = (math.pi * angle for angle in semicircles)
    orbit = BroadcastOrbit(
        *(week_s, _NOMINAL_ROOT_AXIS + root_offset, e, _NOMINAL_INCLINATION_RAD + tilt),
        *(node, perigee, anomaly, node_rate),
        gm=CONSTANTS["E"][0],
    )
    # Galileo's weeks start 1,024 after GPS's, so the two agree modulo 4.
    week = short_week + _WEEKS * round(((issued - week_s) / WEEK_S - short_week) / _WEEKS)
    flagged = any(_value(fields, key) for key in _STATUSES if key.upper() in fields)
    return AlmanacEntry(line, int(prn), flagged, week, orbit, "galileo", is_dated=True)


def read(text: str, start: float | None) -> EphemerisSet:
    """The satellites of an almanac. Their week is the one nearest the file's date of issue."""
    from designer.formats.orbits.reading.xml_stream import xml_messages

    issued, entries = None, []
    for fields in xml_messages(text, _KEYWORDS, _CONTAINERS):
        if "ISSUEDATE" in fields:
            line, date = fields.pop("ISSUEDATE")
            with located(f"line {line}"):
                issued = parse_time(date)
        if fields and issued is None:
            raise damaged(1, "its header has no issueDate, without which the week is unknown")
        if fields and issued is not None:
            entries.append(_entry(fields, issued))
            check_limit(len(entries), "records")
    if not entries:
        raise damaged(1, "it has no svAlmanac")
    return from_almanac("Galileo almanac", entries, start, [])
