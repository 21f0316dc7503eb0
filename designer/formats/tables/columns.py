"""Find a table's header among its titles and comments, and its columns by their usual names."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

from designer.formats.tables.cells import words_in
from designer.formats.tables.passed_over import (
    column_notes,
    is_comment,
    row_notes,
    short_row_notes,
    without_comments,
)
from designer.formats.tables.quantities import METRES, read_angle_deg
from designer.formats.tables.rows import Row, is_value
from designer.formats.tables.split_angles import joined_angle, names_a_part, part_places
from designer_core.errors import DesignerError, warn

_MOST_LINES_ABOVE = 500
_RADIANS = {"rad", "radian", "radians"}
_UNITS = {"deg", "degree", "degrees", "dd", "dms", "decimal", "dec", "grad", *_RADIANS, *METRES}
_NEUTRAL = {"in", "wgs", "site", "station", "geodetic", "angle", *_UNITS}
_SUMMARY = re.compile(r"(grand |sub)?totals?:?|sum:?|average:?|mean:?", re.IGNORECASE)


@dataclass(frozen=True)
class Column:
    """A quantity, and the words that head its column: each a pattern, the likeliest first."""

    name: str
    patterns: tuple[str, ...]
    fillers: str = r"\w+"
    """The words that may stand beside those."""

    def mismatch(self, heading: str) -> tuple[int, int] | None:
        """How far a heading is from naming just this quantity, or None if it does not name it."""
        words = words_in(heading)
        for rank, pattern in enumerate(self.patterns):
            rest = [word for word in words if not re.fullmatch(pattern, word)]
            others = [word for word in rest if word not in _NEUTRAL]
            if len(rest) < len(words) and all(re.fullmatch(self.fillers, w) for w in others):
                return rank, bool(others)
        return None


@dataclass(frozen=True)
class Table:
    """The rows of data, and where each quantity is in them."""

    rows: list[Row]
    places: dict[str, int]
    labels: dict[str, list[str]]
    """The words over each quantity, from the header and any row of units."""
    headings: list[str] = field(default_factory=list)
    """The text over each column, which is empty if there is no header."""
    parts: dict[str, list[int]] = field(default_factory=dict)
    """For an angle that has them, the columns of its minutes and seconds."""
    all_rows: list[Row] = field(default_factory=list)
    """The file's rows, with its titles and comments."""

    def cell(self, cells: list[str], name: str) -> str:
        """A row's cell of a quantity, which is empty if there is none."""
        return cell_at(cells, self.places.get(name, len(cells)))

    def angle_deg(self, cells: list[str], name: str, letters: str = "", letter: str = "") -> float:
        """A row's angle. It may carry one of two hemispheres' `letters`, or be given a `letter`."""
        cell = self.cell(cells, name)
        if cell and name in self.parts:
            cell = joined_angle(name, [cell, *(cell_at(cells, k) for k in self.parts[name])])
        if (angle := read_angle_deg(f"{cell} {letter}" if letter else cell, letters)) is None:
            raise unreadable(name, cell, "a number of degrees")
        return angle

    def warn_of_unread(self, file: str, also_used: Collection[int] = ()) -> None:
        """Name the rows and the columns that may hold data, and that were not read."""
        used = {*self.places.values(), *(k for part in self.parts.values() for k in part)}
        for note in (
            *row_notes(self.all_rows, self.rows, used),
            *short_row_notes(self.rows, used),
            *column_notes(self.headings, self.rows, {*used, *also_used}),
        ):
            warn(f"{file}: {note}")


def cell_at(cells: list[str], place: int) -> str:
    """A row's cell, which is empty if the row ends before it."""
    return cells[place] if place < len(cells) else ""


def unreadable(name: str, cell: str, wanted: str) -> DesignerError:
    """The error for a cell that does not hold its quantity."""
    found = f"is {cell[:40]!r}" if cell else "is missing"
    return DesignerError(f"the {name} {found}. Give {wanted}, or start the line with # to skip it.")


def _size_deg(cell: str) -> float | None:
    """The size of any angle in a cell."""
    found = (read_angle_deg(cell.lstrip("-−–"), letters) for letters in ("NS", "EW"))
    return next((angle for angle in found if angle is not None), None)


def _is_data(cells: list[str]) -> bool:
    return not is_comment(cells) and sum(_size_deg(cell) is not None for cell in cells) >= 2


def _headings(cells: list[str], width: int) -> list[str]:
    """A row as a header. One in a comment, or typed with spaces, may need cutting again."""
    if len(cells) == width:
        return cells
    line = ",".join(cells).lstrip("#%/, ")
    again = re.findall(r"[^,;\s(\[]+(?:[,\s]?[(\[][^)\]]*[)\]])?", line)
    return again if len(again) == width and all(cells[:width]) else cells


def _places(headings: list[str], columns: Sequence[Column]) -> dict[str, list[int]]:
    """For each quantity that the headings name, those that name it best."""
    found = {}
    for column in columns:
        mismatches = {
            k: d for k, cell in enumerate(headings) if (d := column.mismatch(cell)) is not None
        }
        if mismatches:
            found[column.name] = [
                k for k in mismatches if mismatches[k] == min(mismatches.values())
            ]
    return found


def _header(rows: list[Row], columns: Sequence[Column]) -> tuple[int, list[str]] | None:
    """The row that best names the first two columns, above any data under it, and its headings."""
    widths = Counter(len(cells) for _, cells in rows[:_MOST_LINES_ABOVE] if _is_data(cells))
    width, best = max(widths, key=widths.__getitem__, default=0), None
    used: list[int] = []
    for index, (_, cells) in enumerate(rows[:_MOST_LINES_ABOVE]):
        if _is_data([cells[k] for k in used if k < len(cells)] or [""]):
            break
        headings = _headings(cells, width)
        places = _places(headings, columns[:2])
        if len(places) == 2 and len({k for found in places.values() for k in found}) > 1:
            mismatches = [c.mismatch(headings[places[c.name][0]]) for c in columns[:2]]
            rank = mismatches, is_comment(cells), -index, headings
            # A header that comes again starts a second file, joined to the first.
            if not best or (rank < best and headings != best[3]):
                best, used = rank, [found[0] for found in places.values()]
    return best and (-best[2], best[3])


def _body(rows: list[Row]) -> list[Row]:
    """Rows without comments, rules and a last row of totals."""
    rows = without_comments([row for row in rows if "".join(row[1]).strip("-=:_")])
    while len(rows) > 1 and any(map(_SUMMARY.fullmatch, rows[-1][1])):
        rows.pop()
    return rows


def _is_units_row(cells: list[str], table: Table, columns: Sequence[Column]) -> bool:
    if re.search(r"\d", "".join(cells)):
        return False
    under = [table.cell(cells, column.name) for column in columns[:2]]
    only_units = {*words_in(" ".join(under))} <= {*_NEUTRAL, "n", "e", "north", "east"}
    return only_units and (any(under) or not cells[0])


def _degrees_place(column: Column, headings: list[str], body: list[Row]) -> int:
    """The column that has an angle's degrees, if others have its minutes and seconds."""
    named = [k for k, heading in enumerate(headings) if column.mismatch(heading)]
    first = body[0][1] if body else []
    return min(named, key=lambda k: (names_a_part(headings[k]), not is_value(cell_at(first, k))))


def _split_angles(
    headings: list[str], degrees: dict[str, int], body: list[Row]
) -> dict[str, list[int]]:
    """The columns of minutes and seconds, if both angles have them and mostly whole degrees."""
    parts = {name: part_places(headings, place) for name, place in degrees.items()}
    if not all(parts.values()):
        return {}
    values = [_size_deg(cell_at(cells, k)) or 0 for _, cells in body for k in degrees.values()]
    return parts if 2 * sum(value % 1 > 0 for value in values) < len(values) else {}


def _with_header(rows: list[Row], headings: list[str], columns: Sequence[Column]) -> Table:
    (line, header), body = rows[0], _body(rows[1:])
    body = [row for row in body if row[1] != header]  # files joined end to end
    found = _places(headings, columns)
    likeliest = Table(body, {name: places[0] for name, places in found.items()}, {})
    units = body.pop(0)[1] if body and _is_units_row(body[0][1], likeliest, columns) else []
    full = [f"{heading} {cell_at(units, k)}".strip() for k, heading in enumerate(headings)]
    degrees = {column.name: _degrees_place(column, headings, body) for column in columns[:2]}
    if parts := _split_angles(full, degrees, body):
        found |= {name: [place] for name, place in degrees.items()}
    for name, places in found.items():
        if len(places) > 1:
            rivals = " and ".join(repr(headings[k]) for k in places)
            raise DesignerError(f"line {line}: {rivals} could each be the {name}. Keep one.")
    labels = {name: words_in(full[k]) for name, (k,) in found.items()}
    table = Table(body, {name: k for name, (k,) in found.items()}, labels, full, parts)
    for name in (column.name for column in columns[:2]):
        if wrong := [word for word in table.labels[name] if word in _RADIANS or word in METRES]:
            unit = "radians" if wrong[0] in _RADIANS else wrong[0]
            raise DesignerError(f"line {line}: the {name} is in {unit}. Give degrees.")
    for number, cells in body:
        if any(cells[len(headings) :]):
            raise DesignerError(
                f"line {number} has more cells than the header on line {line}. Write decimals "
                "with a point, and put quotes round text that has the delimiter in it."
            )
    return table


def _check_unnamed(rows: list[Row], columns: Sequence[Column], advice: str) -> None:
    """Refuse a header that names some columns but not both that are needed."""
    for line, cells in rows:
        named = _places(cells, columns)
        if named and (missing := [c.name for c in columns[:2] if c.name not in named]):
            raise DesignerError(
                f"line {line}: no column is named as the {' or the '.join(missing)}. {advice}"
            )


def _is_broken(cells: list[str], below: list[str]) -> bool:
    """Whether a row above the data is no title, since it has an angle where the data has one."""
    return not is_comment(cells) and any(
        _size_deg(cell) is not None and (k == 0 or len(cells) == len(below))
        for k, cell in enumerate(cells)
    )


def _without_header(rows: list[Row], columns: Sequence[Column], wide: str, advice: str) -> Table:
    """Of two columns with no names, only one that passes 90 is surely the `wide` one."""
    first = next((k for k, (_, cells) in enumerate(rows) if _is_data(cells)), None)
    if first is None:
        _check_unnamed(rows[:1], columns, advice)
        return Table([], {}, {})
    while first and _is_broken(rows[first - 1][1], rows[first][1]):
        first -= 1
    _check_unnamed([row for row in rows[:first][-1:] if len(row[1]) > 1], columns, advice)
    body = _body(rows[first:])
    greatest: dict[int, float] = {}
    for _, cells in body:
        for place, cell in enumerate(cells):
            if (angle := _size_deg(cell)) is not None:
                greatest[place] = max(greatest.get(place, 0), abs(angle))
    past_90 = [place for place, angle in greatest.items() if angle > 90]
    narrow = next(column.name for column in columns[:2] if column.name != wide)
    if len(greatest) != 2 or len(past_90) != 1:
        raise DesignerError(
            f"cannot tell which column is the {columns[0].name} and which the {columns[1].name}, "
            f"since no header names them. {advice}"
        )
    places = {wide: past_90[0], narrow: sum(greatest) - past_90[0]}
    return Table(body, places, {}, [""] * max(len(cells) for _, cells in body))


def find_table(rows: list[Row], columns: Sequence[Column], wide: str) -> Table:
    """The table in some rows. The first two columns are required angles, and `wide` passes 90."""
    first, second = (column.name for column in columns[:2])
    if not rows:
        raise DesignerError("it is empty, with no rows.")
    if header := _header(rows, columns):
        table = _with_header(rows[header[0] :], header[1], columns)
    else:
        advice = f"Put the header {first}_deg,{second}_deg above them, in their order."
        table = _without_header(rows, columns, wide, advice)
    if not table.rows:
        raise DesignerError(f"it has no rows of {first} and {second}, such as 60,15.")
    return replace(table, all_rows=rows)
