"""Tell a table's comments from its rows, some of whose names start with `#` too."""

import re

from designer.formats.orbits.reading.fields import skipped, to_number
from designer.formats.tables.rows import Row

_NUMBERED_NAME = re.compile(r"#\d+")
_LEAST_NUMBERS = 3


def without_comments(rows: list[Row], names_come_first: bool) -> tuple[list[Row], list[str]]:
    """The rows that are not comments, and a note if any comment looks like a row of elements."""
    kept, doubtful = [], []
    for line, cells in rows:
        if not cells[0].startswith("#"):
            kept.append((line, cells))
        elif sum(to_number(cell) is not None for cell in cells) >= _LEAST_NUMBERS:
            if names_come_first and _NUMBERED_NAME.fullmatch(cells[0]):
                kept.append((line, cells))
            else:
                doubtful.append(line)
    return kept, skipped(doubtful, "commented out with #")
