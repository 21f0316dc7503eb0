"""The CSV table of Keplerian elements, which the product also reads."""

from typing import Any

from designer.formats.orbits.fitting import FittedElements
from designer.formats.tables.spreadsheet import csv_text
from designer_core.astro.elements import Elements
from designer_core.astro.time_scales import format_time


def first_cell(name: str) -> str:
    """A name that can start a line without making it a comment."""
    return "'" * name.startswith("#") + name


def table_text(orbits: FittedElements) -> str:
    """With a start, nodes are right ascensions of that date. With none, they are the design's."""
    export_set, rows = orbits.export_set, orbits.rows.copy()
    dated: dict[str, Any] = {}
    if export_set.stated_start is not None:
        rows[:, 3] += export_set.sidereal_deg
        dated["epoch"] = format_time(export_set.start)
    rows[:, 3:] = rows[:, 3:].round(10) % 360
    return csv_text(
        [
            {"name": first_cell(member.name), "system": member.system}
            | dict(zip(Elements._fields, (round(value, 10) for value in row), strict=True))
            | dated
            for member, row in zip(export_set.members, rows.tolist(), strict=True)
        ]
    )
