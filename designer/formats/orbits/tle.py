"""Two-line element sets, with or without a name above each.

The fields are read here because sgp4's fast parser takes a damaged line without a word.
"""

import re

from designer.ephemerides.ephemeris_set import EphemerisSet
from designer.ephemerides.sgp4_orbits import ElementSet, sgp4_record
from designer.formats.orbits.reading.fields import damaged, quoted
from designer.formats.orbits.reading.limits import check_limit
from designer.formats.orbits.reading.mean_elements import from_element_sets
from designer.formats.orbits.writing.element_sets import (
    catalogue_numbers,
    designator,
    mean_elements,
)
from designer.formats.orbits.writing.export_set import to_ascii
from designer.formats.orbits.writing.fitting import FittedElements
from designer_core.astro import time_scales
from designer_core.errors import DesignerError
from designer_core.wording import counted

# Spaces are loose, since web pages and mail collapse them. Only what moves the object is taken.
_NUMBER = r" +(?P<number>[A-HJ-NP-Z]\d{4}|\d{1,9})"
_FIRST = re.compile(
    rf"1{_NUMBER}[A-Z]? .{{0,12}}?(?P<year>[ \d]\d)(?P<day>[ \d]{{2}}\d\.\d+)"
    r" *(?:[-+ ]\d*\.\d+(?:[eE]-\d+)?)"
    r"(?> {9}(?= )| *[-+ ]\.?\d{1,6}(?:[-+]\d\d?| \d(?= ))?)"
    r"(?: {10}| *(?P<sign>[-+ ])\.?(?P<drag>\d{1,6})(?P<power>[-+]\d\d?| \d(?= \d))?(?= |$))",
    re.ASCII,
)
_EPHEMERIS_TYPE = re.compile(r" {0,2}([0-9])(?: |$)")
_ANGLE = r" +(-?\d*\.\d+)"
_SECOND = re.compile(
    rf"2{_NUMBER}{_ANGLE}{_ANGLE} +(\d{{1,7}}){_ANGLE}{_ANGLE} +(\d{{0,2}}\.\d{{1,8}})", re.ASCII
)
_LOOKS_LIKE_ELEMENTS = re.compile(r"[12] +\w{1,9} .*\d\.\d{4}|[12] [ \w]\d{4}|[12]$")
_LINE_LENGTH, _NAME_LENGTH = 69, 24
_FIRST_YEAR = 1957
_LAST_ALPHA5 = 339_999
_ALPHA5 = "ABCDEFGHJKLMNPQRSTUVWXYZ"  # for 10 to 33, without I and O
_CHECK_VALUES = bytes(int(chr(k)) if 48 <= k < 58 else chr(k) == "-" for k in range(256))


def _catalogue_number(text: str) -> str:
    return f"{_ALPHA5.index(text[0]) + 10}{text[1:]}" if text[0].isalpha() else str(int(text))


def _fails_checksum(line: str) -> bool:
    if len(line) < 69 or line[68] not in "0123456789":
        return False
    return sum(line[:68].encode("ascii", "replace").translate(_CHECK_VALUES)) % 10 != int(line[68])


def _element_set(name: str, lines: tuple[str, str], places: tuple[int, int]) -> ElementSet:
    first, second = _FIRST.match(lines[0]), _SECOND.match(lines[1])
    if not first or not 0 <= float(first["day"].replace(" ", "0")) < 368:
        raise damaged(places[0], f"{quoted(lines[0])} is not the first line of an element set")
    if not second:
        raise damaged(places[1], f"{quoted(lines[1])} is not the second line of an element set")
    number = _catalogue_number(first["number"])
    if number != _catalogue_number(second["number"]):
        cause = f"it is for object {second['number']}, and the line before for {first['number']}"
        raise damaged(places[1], cause)
    year = _FIRST_YEAR + (int(first["year"]) - _FIRST_YEAR) % 100
    calendar_s = time_scales.calendar_s(year, 1, 1)
    calendar_s += (float(first["day"].replace(" ", "0")) - 1) * time_scales.DAY_S
    drag = f"{first['sign']}.{first['drag']:0>5}e{int(first['power'] or 0)}" if first["drag"] else 0
    _, inclination, node, eccentricity, perigee, anomaly, revs = second.groups()
    kind = _EPHEMERIS_TYPE.match(lines[0], first.end())
    return ElementSet(
        places[0],
        name,
        number,
        time_scales.to_gps_time(calendar_s, "UTC"),
        *(float(revs), int(eccentricity) / 1e7, float(inclination), float(node)),
        *(float(perigee), float(anomaly), float(drag)),
        int(kind[1]) if kind else 0,
    )


def _stops_early(lines: list[str], last: ElementSet, name: str) -> bool:
    """Whether the file ends in a name with no set below it, or inside an element set's line."""
    end = lines[-1].strip()
    if end.startswith("#"):
        return bool(name and last.name)
    if name or end == "0":
        return bool(last.name) or end.startswith("1 ")
    first = lines[last.line - 1].strip()
    in_columns = first[23:24] == end[11:12] == end[54:55] == "."
    return in_columns and len(end) < min(len(first), _LINE_LENGTH)


def read(text: str, start: float | None) -> EphemerisSet:
    """The objects of a TLE file. Comments and other text between the sets are passed over."""
    lines = text.rstrip().replace("\t", " ").split("\n")
    sets: list[ElementSet] = []
    suspect: list[int] = []
    name, first, first_place = "", "", 0
    for place, line in enumerate(map(str.strip, lines), 1):
        if not line or line[0] == "#":
            continue
        if first:
            sets.append(_element_set(name, (first, line), (first_place, place)))
            if place == len(lines) and re.search(r"\.\d{0,7}$", line) and line.count(".") == 5:
                raise damaged(place, "the line stops inside the mean motion")
            check_limit(len(sets), "records")
            suspect += [
                k for k, one in ((first_place, first), (place, line)) if _fails_checksum(one)
            ]
            name = first = ""
        elif not _LOOKS_LIKE_ELEMENTS.match(line):
            name = " ".join(line.removeprefix("0 ").split())
        elif line[0] == "1":
            first, first_place = line, place
        else:
            raise damaged(place, "an element set's second line has no first line above it")
    if first or not sets:
        raise damaged(first_place or len(lines), "the file ends inside an element set")
    notes = []
    if suspect:
        notes.append(
            f"the checksum is wrong on {counted(len(suspect), 'line')}, "
            f"first on line {suspect[0]}. The elements were used as they stand."
        )
    if _stops_early(lines, sets[-1], name):
        notes.append(
            f"it ends on line {len(lines)} with {quoted(lines[-1])}, so it may be cut short."
        )
    return from_element_sets("TLE", sets, start, notes)


def _name_line(name: str) -> str:
    """A name that could pass for a comment or for elements gets Space-Track's leading zero."""
    name = to_ascii(name)[:_NAME_LENGTH].rstrip()
    return f"0 {name}" if re.match(r"#|[012]( |$)", name) else name


def write(orbits: FittedElements) -> str:
    """Three lines for each satellite: its name, and its element set at the start."""
    from sgp4.exporter import export_tle

    export_set = orbits.export_set
    year = time_scales.format_time(export_set.start)[:4]
    if int(year) >= _FIRST_YEAR + 100:
        raise DesignerError(
            f"a TLE's year has two digits, and ends with {_FIRST_YEAR + 99}. "
            "Use an earlier --start, or --to omm."
        )
    to_utc_s = time_scales.utc_calendar_s(export_set.start) - export_set.start
    numbers, lines = catalogue_numbers(export_set, _LAST_ALPHA5), []
    for place, one in enumerate(mean_elements(orbits)):
        # Rounding here keeps an angle from being printed as 360.
        node, perigee, anomaly = (
            round(angle, 4) % 360 for angle in (one.node, one.perigee, one.mean_anomaly)
        )
        rounded = one._replace(node=node, perigee=perigee, mean_anomaly=anomaly)
        record = sgp4_record(rounded, to_utc_s, numbers[place])
        record.classification, record.elnum = "U", 1
        record.intldesg = designator(year, place)[2:].replace("-", "")
        lines += [_name_line(export_set.members[place].name), *export_tle(record)]
    return "\n".join([*lines, ""])
