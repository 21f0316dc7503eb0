"""ZONES.csv: a list of sites, each the named centre of a zone."""

from dataclasses import dataclass
from os import PathLike
from os.path import expanduser
from pathlib import Path

from designer.formats.files.text import read_text
from designer.formats.regions.site_list import SITE_COLUMNS, WEIGHT, sites_in
from designer.formats.tables.columns import Column, Table, find_table, unreadable
from designer.formats.tables.quantities import read_angle_deg
from designer.formats.tables.rows import split_rows
from designer.formats.zones.correction_table import NAMING, key_of
from designer_core.astro.sites import Sites
from designer_core.errors import DesignerError, located

MOST_ZONES = 60
_NAME = Column("zone", ("zones?", "name", "id|code|label", "station|site|city"), NAMING)
_COLUMNS = (*(column for column in SITE_COLUMNS if column is not WEIGHT), _NAME)


@dataclass(frozen=True)
class Zones:
    """The zones' centres, in their file's order."""

    names: tuple[str, ...]
    sites: Sites


def _unheaded_names(table: Table) -> list[str]:
    """The first column that holds a different word on each row, or else the rows' numbers."""
    for place, column in enumerate(zip(*(cells for _, cells in table.rows), strict=False)):
        words = all(cell and read_angle_deg(cell) is None for cell in column)
        if words and len(set(column)) == len(column) and place not in table.places.values():
            return list(column)
    return [str(k) for k in range(1, len(table.rows) + 1)]


def _names(table: Table) -> tuple[str, ...]:
    headed = _NAME.name in table.places
    names = [table.cell(c, _NAME.name) for _, c in table.rows] if headed else _unheaded_names(table)
    lines: dict[str, int] = {}
    for (line, _), name in zip(table.rows, names, strict=True):
        with located(f"line {line}"):
            if not name:
                raise unreadable("zone's name", name, "one")
            if (first := lines.setdefault(key_of(name), line)) != line:
                raise DesignerError(f"line {first} has the name {name!r} too. Rename one of them.")
    return tuple(" ".join(name.split()) for name in names)


def read_zones(file: str | PathLike[str]) -> Zones:
    """The zones in a file. Those without names are numbered from 1."""
    path = Path(expanduser(file))  # noqa: PTH111 (never raises)
    with located(str(path)):
        table = find_table(split_rows(read_text(path)), _COLUMNS, wide="longitude")
        if len(table.rows) > MOST_ZONES:
            raise DesignerError(
                f"{len(table.rows):,} zones is past the limit of {MOST_ZONES}. Keep fewer."
            )
        return Zones(_names(table), sites_in(path.name, table))
