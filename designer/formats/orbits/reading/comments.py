"""The rows of a table of orbits, apart from its titles and comments."""

from designer.formats.orbits.reading.fields import skipped, to_number
from designer.formats.tables.passed_over import row_notes, without_comments
from designer.formats.tables.rows import Row

_LEAST_NUMBERS = 3


def rows_under(rows: list[Row], top: int) -> tuple[list[Row], list[str]]:
    """The data under the header at `top`, and notes of other rows that look like elements."""
    header = rows[top][1]
    below = [row for row in rows[top + 1 :] if row[1] != header]
    body = without_comments(below)
    kept = {line for line, _ in body}
    doubtful = [
        line
        for line, cells in below
        if line not in kept and sum(to_number(cell) is not None for cell in cells) >= _LEAST_NUMBERS
    ]
    notes = skipped(doubtful, "commented out with #")
    return body, notes + row_notes(rows[:top], body, range(len(header)))
