"""A skyline as a table of azimuth and elevation: CSV, RTKLIB's mask file or a PVGIS horizon."""

import re
from itertools import pairwise
from pathlib import Path

from designer.formats.files.text import read_text
from designer.formats.regions.azimuths import Point, stated_convention
from designer.formats.tables.columns import Column, Table, find_table
from designer.formats.tables.rows import split_rows
from designer_core.errors import DesignerError, located, warn
from objectives.receiver import Mask

MOST_POINTS = 100_000
_COLUMNS = (
    Column("azimuth", (r"az\w*", "bearing|direction|heading")),
    Column(
        "elevation",
        (r"(min)?el(e|ev\w*|deg|v)?|mask\w*|horizon|cut(off)?", r"alt\w*", "height|hor"),
    ),
)
_TWO_NUMBERS = re.compile(r"[-+]?[\d.,]*[\d.]\s+[-+]?[\d.][\d.,]*")
_COMMENT = re.compile(r"[%#].*")
_POINT_IN_COMMENT = re.compile(r"[%#]\s*[\d.]+\s+[\d.]+\s*$")
_STEPPED = re.compile(r"\b(stepped|stepwise|rtklib|rtkplot)\b", re.IGNORECASE)
_LINEAR = re.compile(r"\blinear(ly)?\b", re.IGNORECASE)
_PVGIS_HEADER = re.compile(r"^A(?=[\s,;]+H_hor\b)", re.MULTILINE)
_PVGIS_LEGEND = re.compile(r"^(?:[AH](?:_\S+)?:|PVGIS).*", re.MULTILINE)
_SAY_WHICH = "Add the comment '% stepped' or '% linear' to say which is meant."


def _is_two_bare_columns(lines: list[str]) -> bool:
    """Whether a file has RTKLIB's layout: pairs of numbers between spaces, and comments."""
    bare = (_COMMENT.sub("", line).strip() for line in lines)
    return all(_TWO_NUMBERS.fullmatch(line) for line in bare if line)


def _without_remarks(line: str) -> str:
    """A line of RTKLIB's layout. A comment stays only if it could be a header or a row."""
    if data := _COMMENT.sub("", line).strip():
        return data
    return line if len(re.sub(r"[(\[].*?[)\]]|[%#]", " ", line[:200]).split()) == 2 else ""


def _points(table: Table) -> list[Point]:
    if len(table.rows) > MOST_POINTS:
        raise DesignerError(f"it is past the limit of {MOST_POINTS:,} points. Thin them out.")
    points = []
    for number, cells in table.rows:
        with located(f"line {number}"):
            azimuth, elevation = (table.angle_deg(cells, column.name) for column in _COLUMNS)
            Mask.check_point(azimuth, elevation)
        points.append((azimuth, elevation))
    return points


def _is_stepped(
    points: list[Point], lines: list[str], remarks: list[str], notes: list[str]
) -> bool:
    """Whether each elevation holds until the next azimuth, as it does in RTKLIB."""
    said, azimuths = "\n".join(remarks), [azimuth for azimuth, _ in points]
    rising = all(a < b for a, b in pairwise(azimuths))
    if _LINEAR.search(said) or len({elevation for _, elevation in points}) == 1:
        return False
    if _STEPPED.search(said):
        if not rising:
            raise DesignerError("it says that it is stepped, so its azimuths must rise. Sort them.")
        return True
    full_turn, bare = (azimuths[0], azimuths[-1]) == (0, 360), _is_two_bare_columns(lines)
    if bare and rising and any(remark.startswith("%") for remark in remarks):
        if not full_turn:
            notes.append(
                "it is read as RTKLIB's format, in which each elevation holds until the next "
                f"azimuth, though it does not run from 0 to 360. {_SAY_WHICH}"
            )
        return True
    spaced = any(_TWO_NUMBERS.fullmatch(line.strip()) for line in lines)
    if (spaced and "%" in said) or (bare and rising and (full_turn or not remarks)):
        notes.append(
            "it is read as linear between its points. RTKLIB would hold each elevation until the "
            f"next azimuth. {_SAY_WHICH}"
        )
    return False


def _as_walls(points: list[Point]) -> list[Point]:
    """A stepped mask as two points at each azimuth. The last elevation holds across north."""
    if points[-1][0] - points[0][0] == 360:
        points = points[:-1]
    return [
        point
        for (_, before), (azimuth, after) in pairwise([points[-1], *points])
        for point in ((azimuth, before), (azimuth, after))
    ]


def read_mask(path: Path) -> Mask:
    """The mask in a file, with a warning of any other data in it and of any doubtful reading."""
    with located(str(path)):
        text = read_text(path)
        lines = text.split("\n")
        if _is_two_bare_columns(lines):
            text = "\n".join(map(_without_remarks, lines))
        elif _PVGIS_HEADER.search(text):
            text = re.sub("\t+", "\t", _PVGIS_HEADER.sub("azimuth", _PVGIS_LEGEND.sub("", text)))
        table = find_table(split_rows(text), _COLUMNS, wide="azimuth")
        points, read = _points(table), {number for number, _ in table.rows}
        remarks = [
            line.strip() for k, line in enumerate(lines, 1) if k not in read and line.strip()
        ]
        notes = [
            f"passed over the comment on line {number}, which may hold data."
            for number in sorted(read)
            if _POINT_IN_COMMENT.search(lines[number - 1])
        ][:1]
        if _is_stepped(points, lines, remarks, notes):
            points = _as_walls(points)
        if convention := stated_convention([*remarks, table.headings[table.places["azimuth"]]]):
            points = convention.from_north(points)
        elif min(points)[0] < 0:
            notes.append(
                "its azimuths are read as clockwise from north, but solar tools, which also write "
                "negative ones, count from south. Add the comment '# 0 = north' or '# 0 = south'."
            )
        mask = Mask(tuple(points))
    table.warn_of_unread(path.name)
    for note in notes:
        warn(f"{path.name}: {note}")
    return mask
