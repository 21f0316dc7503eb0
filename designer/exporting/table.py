"""The CSV table of Keplerian elements, which the product also reads."""

from typing import Any

from designer.exporting.fitting import Orbits
from designer.presenting.spreadsheet import csv_text
from orbit_types.real.clock import format_time
from plugins.elements import Elements


def first_cell(name: str) -> str:
    """A name that can start a line without making it a comment."""
    return "'" * name.startswith("#") + name


def table_text(orbits: Orbits) -> str:
    """With a start, nodes are right ascensions of that date. With none, they are the design's."""
    flight, rows = orbits.flight, orbits.rows.copy()
    dated: dict[str, Any] = {}
    if flight.stated_start is not None:
        rows[:, 3] += flight.sidereal_deg
        dated["epoch"] = format_time(flight.start)
    rows[:, 3:] = rows[:, 3:].round(10) % 360
    return csv_text(
        [
            {"name": first_cell(member.name), "system": member.system}
            | dict(zip(Elements._fields, (round(value, 10) for value in row), strict=True))
            | dated
            for member, row in zip(flight.members, rows.tolist(), strict=True)
        ]
    )
