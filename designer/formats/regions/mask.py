"""A skyline as a CSV table of azimuth and elevation."""

from pathlib import Path

from designer.formats.files.text import read_text
from designer.formats.tables.columns import Column, find_table
from designer.formats.tables.rows import split_rows
from designer_core.errors import DesignerError, located
from objectives.receiver import Mask

MOST_POINTS = 100_000
_COLUMNS = (
    Column("azimuth", (r"az\w*", "bearing|direction|heading")),
    Column("elevation", (r"(min)?el(e|ev\w*|deg|v)?|mask\w*|horizon|cut(off)?", r"alt\w*")),
)


def read_mask(path: Path) -> Mask:
    """The mask in a file. A title, comments, empty rows and other columns are passed over."""
    with located(str(path)):
        table = find_table(split_rows(read_text(path)), _COLUMNS, wide="azimuth")
        if len(table.rows) > MOST_POINTS:
            raise DesignerError(f"it is past the limit of {MOST_POINTS:,} points. Thin them out.")
        points = []
        for number, cells in table.rows:
            with located(f"line {number}"):
                azimuth, elevation = (table.angle_deg(cells, column.name) for column in _COLUMNS)
                Mask.check_point(azimuth, elevation)
            points.append((azimuth, elevation))
        return Mask(tuple(points))
