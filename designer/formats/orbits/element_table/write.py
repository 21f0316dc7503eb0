"""Write a design's satellites as a table of Keplerian elements."""

from typing import Any

from designer.formats.orbits.element_table.columns import HEADER
from designer.formats.orbits.writing.fitting import FittedElements
from designer.formats.tables.spreadsheet import csv_text, escape_comment
from designer_core.astro.time_scales import format_time


def write(orbits: FittedElements) -> str:
    """The table. Nodes are right ascensions of date if there is a start, or else longitudes."""
    export_set, rows = orbits.export_set, orbits.rows.copy()
    dated: dict[str, Any] = {}
    if export_set.stated_start is not None:
        rows[:, 3] += export_set.sidereal_deg
        dated["epoch"] = format_time(export_set.start)
    rows[:, 3:] = rows[:, 3:].round(10) % 360
    cells = [
        (escape_comment(member.name), member.system, *(round(value, 10) for value in row))
        for member, row in zip(export_set.members, rows.tolist(), strict=True)
    ]
    return csv_text([dict(zip(HEADER, row, strict=True)) | dated for row in cells])
