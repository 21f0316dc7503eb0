"""Tell a table's comments from its data, and report any data that a reader does not use."""

import re
from collections.abc import Collection, Sequence
from itertools import islice

from designer.formats.tables.cells import words_in
from designer.formats.tables.rows import Row, is_value
from designer_core.wording import listed

# A spreadsheet's error, such as #N/A or #DIV/0!, is a broken row and no comment.
_COMMENT = re.compile(r"#(?!N/A$|NV$|[A-Z/0]+[!?]$)|%|//")
_NUMBERED = re.compile(r"#\d")
_REMARK = re.compile(r"[^\W\d]{4}|\d.*=")
# What is left of a row that has lost a delimiter or a line end. A date ends in a year or a time.
_LAST_VALUES = re.compile(r"(\d\.\d+\D-?\d+\.\d+|\d,-?(?!(19|20)\d\d\b)[\d.]+),*$")
_ROW_IN_CELL = re.compile(r"\d\s*[,;\t|]\s*[-+]?\d[^\n]{0,200}\n")
_LABEL = re.compile(
    r"\w*name|navn|nom|(f|object|u|uu|g)?id|no|nr|num|number|index|row|code|label|title|domes"
    r"|notes?|comments?|remarks?|desc|description|address"
)
_NAMED_THING = {"site", "station", "point", "zone", "place", "city", "location", "marker", "n"}
_SAMPLE = 200


def _is_bare_value(cell: str) -> bool:
    """Whether a cell is a value, and not a remark that starts with a number."""
    return is_value(cell) and not _REMARK.search(cell[:100])


def _is_numbered(cells: list[str]) -> bool:
    return bool(_NUMBERED.match(cells[0])) and any(map(_is_bare_value, cells[1:]))


def is_comment(cells: list[str]) -> bool:
    """Whether a row is a comment. A row of values with a name such as `#1 Quito` is not."""
    return bool(_COMMENT.match(cells[0])) and not _is_numbered(cells)


def without_comments(rows: list[Row]) -> list[Row]:
    """The rows of data. Where they all start with a number, a # before one comments it out."""
    plain = [row for row in rows if not _COMMENT.match(row[1][0])]
    if len(plain) == len(rows) or (plain and all(is_value(cells[0]) for _, cells in plain)):
        return plain
    return [row for row in rows if not is_comment(row[1])]


def _lines(numbers: Sequence[int]) -> str:
    return f"line{'s' * (len(numbers) > 1)} {listed([str(number) for number in numbers], 6)}"


def _looks_like_data(cells: list[str], places: list[int]) -> bool:
    """Whether a row has values in two of these places, or is no comment and ends in two values."""
    first = cells[0].lstrip("#%/ ")
    readings = [[first, *cells[1:]]] if first else [cells, cells[1:]]
    if any(sum(_is_bare_value(row[k]) for k in places if k < len(row)) >= 2 for row in readings):
        return True
    is_remark = _COMMENT.match(cells[0]) and not _NUMBERED.match(cells[0])
    return not is_remark and bool(_LAST_VALUES.search(",".join(cells)[-100:]))


def row_notes(rows: list[Row], read: list[Row], used: Collection[int]) -> list[str]:
    """What to say of those of a file's `rows` that look like data, and that were not `read`."""
    places = [k for k in used if any(is_value("".join(c[k : k + 1])) for _, c in read[:_SAMPLE])]
    lines, notes = {line for line, _ in read}, []
    if lost := [n for n, cells in rows if n not in lines and _looks_like_data(cells, places)]:
        notes.append(
            f"passed over {_lines(lost)}, which may hold data. A row is not read if it starts "
            "with #, % or //, stands above the header, or is a last row of totals."
        )
    if joined := [
        line for line, cells in read if any("\n" in c and _ROW_IN_CELL.search(c) for c in cells)
    ]:
        notes.append(
            f"a quote on {_lines(joined)} joins the rows under it into one cell, so they are "
            "passed over. If they are data, remove the quote."
        )
    return notes


def short_row_notes(read: list[Row], used: Collection[int]) -> list[str]:
    """What to say of rows that end before one of the `used` columns."""
    last = max(used)
    short = [line for line, cells in read if len(cells) <= last]
    advice = "The missing cells count as empty. Check that the file is not cut off."
    return [f"there are fewer cells on {_lines(short)} than in the header. {advice}"] * bool(short)


def is_label(heading: str) -> bool:
    """Whether a heading is that of names, serial numbers or remarks."""
    words = words_in(heading)
    return bool(words) and (any(map(_LABEL.fullmatch, words)) or {*words} <= _NAMED_THING)


def _holds_data(heading: str, cells: list[str]) -> bool:
    if not cells or is_label(heading):
        return False
    if not words_in(heading) and cells in (
        [str(first + k) for k in range(len(cells))] for first in (0, 1)
    ):
        return False  # the rows' numbers
    hemispheres = any({*map(str.upper, cells)} <= {*letters} for letters in ("NS", "EW"))
    return hemispheres or 2 * sum(map(is_value, cells)) >= len(cells)


def column_notes(headings: list[str], read: list[Row], used: Collection[int]) -> list[str]:
    """What to say of the columns that hold values, and are not among those `used`."""
    lost = []
    for place, heading in enumerate(headings):
        filled = (cells[place] for _, cells in read if place < len(cells) and cells[place])
        if place not in used and _holds_data(heading, list(islice(filled, _SAMPLE))):
            lost.append(repr(heading[:40]) if heading else f"number {place + 1}")
    return [f"passed over these columns, which may hold data: {listed(lost)}."] * bool(lost)
