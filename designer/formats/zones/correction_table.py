"""The columns of CORRECTIONS.csv, and the values in their cells."""

import math
import re
import unicodedata
from collections.abc import Callable
from functools import cache

import numpy as np

from designer.formats.tables.cells import read_number
from designer.formats.tables.columns import Column, Table, find_table, unreadable
from designer.formats.tables.quantities import METRES
from designer.formats.tables.rows import Row, split_rows
from designer_core.astro.time_scales import parse_time
from designer_core.errors import DesignerError
from designer_core.numerics.arrays import Array, Floats, Integers

MOST_ROWS, MOST_BYTES = 500_000, 64 * 2**20
NAMING = "name|id|code|number|no|nr|label"
HEADER = "time_s,zone,satellite,correction_m"
TRUTHS = ("true_along_m", "true_cross_m")

_SECONDS = {
    **dict.fromkeys(("s", "sec", "second", "seconds"), 1.0),
    **dict.fromkeys(("min", "minute", "minutes"), 60.0),
    **dict.fromkeys(("h", "hr", "hour", "hours"), 3600.0),
}
_METRES = METRES | {"cm": 0.01, "mm": 0.001}
_SCALES = {"utc": "UTC", "gps": "GPS", "gpst": "GPS", "bdt": "BDT"}
_TIME = "time|timestamp|datetime"
# Of `time_s` and `time_utc`, only the second holds whatever the start.
TIME = Column("time", ("utc", _TIME, "t", "epoch"), "|".join([_TIME, "t", *_SECONDS, *_SCALES]))
SATELLITE = Column("satellite", ("satellite|sat|sv|prn|geo",), NAMING)
_NEEDED = (
    TIME,
    Column("zone", ("zone", "station|site"), NAMING),
    SATELLITE,
    Column("correction", ("corrections?|corr", "value"), "|".join(["zone", "phase", *_METRES])),
)
_OPTIONAL = (
    Column("slip", ("slips?|lli",), "cycle|flag"),
    Column("simulated", ("simulated",), ""),
    Column("code", ("code",), ""),
    Column("clock", ("clock",), ""),
    Column("toe", ("toe",), "s"),
    Column("latitude", ("latitude|lat",), ""),
    Column("longitude", ("longitude|lon",), ""),
)
_TRUE = tuple(Column(name, (name.split("_")[1],), "true") for name in TRUTHS)
_YES, _NO = (
    {"true", "yes", "y", "t", "x", "wahr", "vrai"},
    {"false", "no", "n", "f", "falsch", "faux"},
)
_BLANK = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-", "–"}
_BASIC_DATE = re.compile(r"(19|20)\d\d[01]\d[0-3]\d(\d\d){0,3}")
_MOST_LINES_ABOVE = 500
_MOST_M, _MOST_S = 1e8, 1e10


def key_of(name: str) -> str:
    """A name as it is matched: without case, spacing, or the marks that a spreadsheet adds."""
    key = "".join(unicodedata.normalize("NFC", name).casefold().split()).lstrip("'")
    return (key.lstrip("0") or "0") if (key := key.removesuffix(".0")).isdecimal() else key


def each_row(table: Table, read: Callable[[list[str]], object]) -> Array:
    """What a function reads from each row. An error names its line."""
    found = []
    for line, cells in table.rows:
        try:
            found.append(read(cells))
        except DesignerError as error:
            raise DesignerError(f"line {line}: {error}") from None
    return np.array(found)


def _check_header(rows: list[Row]) -> None:
    if not rows:
        raise DesignerError("it is empty, with no rows.")
    fewest = [column.name for column in _NEEDED]
    for index, (_, cells) in enumerate(rows[:_MOST_LINES_ABOVE], 1):
        missing = [c.name for c in _NEEDED if all(c.mismatch(cell) is None for cell in cells)]
        if not missing:
            if index == len(rows):
                raise DesignerError("it has a header, and no corrections under it.")
            return
        fewest = min(fewest, missing, key=len)
    raise DesignerError(
        f"no column is named as the {' or the '.join(fewest)}. Give the header {HEADER}."
    )


def read_table(file: str, text: str) -> Table:
    """The rows of corrections, with a warning of any other data in the file."""
    if text.count("\n") > 2 * MOST_ROWS or len(rows := split_rows(text)) > MOST_ROWS + 1:
        raise DesignerError(f"it is past the limit of {MOST_ROWS:,} rows. Keep fewer epochs.")
    _check_header(rows)
    table = find_table(rows, (*_NEEDED, *_OPTIONAL, *_TRUE), wide="")
    if len(table.rows) > 1 and (units := _units(table, table.rows[0][1])):
        for name, unit in units.items():
            table.labels[name].append(unit)
        del table.rows[0]
    if not all("true" in table.labels.get(name, ()) for name in TRUTHS):
        for name in TRUTHS:
            table.places.pop(name, None)
    # Beside dated times, the seconds from the start say nothing more.
    table.warn_of_unread(file, [k for k, cell in enumerate(table.headings) if cell == "time_s"])
    return table


def _units(table: Table, cells: list[str]) -> dict[str, str]:
    """The time's and the correction's units, if this is a row of units."""
    units = {name: table.cell(cells, name).strip("[]()").lower() for name in ("time", "correction")}
    return units if units["correction"] in _METRES and units["time"] in {"", *_SECONDS} else {}


def _unit(table: Table, name: str, units: dict[str, float]) -> float:
    return next((units[word] for word in table.labels.get(name, ()) if word in units), 1.0)


def _is_basic_date(table: Table, cell: str) -> bool:
    """Whether digits are a date, such as 20180321100000, and not a count of seconds."""
    dated = len(cell) >= 12 or {"utc", "datetime"} & {*table.labels["time"]}
    return bool(dated and _BASIC_DATE.fullmatch(cell))


def _time_of(table: Table, cell: str) -> tuple[float, bool]:
    """Seconds, and whether they are an instant that was written as a date."""
    if ((time := read_number(cell)) is None and cell) or _is_basic_date(table, cell):
        scale = next((_SCALES[word] for word in table.labels["time"] if word in _SCALES), "UTC")
        return parse_time(cell, scale), True
    if time is None or not abs(time := time * _unit(table, "time", _SECONDS)) <= _MOST_S:
        raise unreadable("time", cell, "seconds from the start or an ISO 8601 time")
    return time, False


def times_of(table: Table) -> tuple[Floats, bool]:
    """Each row's time, and whether those are instants and not seconds from the start."""
    time = cache(lambda cell: _time_of(table, cell))
    times, dated = each_row(table, lambda cells: time(table.cell(cells, "time"))).T
    if dated.any() != dated.all():
        line = table.rows[int((dated != dated[0]).argmax())][0]
        raise DesignerError(f"line {line}: dates and seconds are mixed. Use one kind.")
    return times, bool(dated[0])


def metres_of(table: Table, cells: list[str], name: str) -> float:
    """A length, or NaN if the cell is blank."""
    if (cell := table.cell(cells, name)).lower() in _BLANK:
        return math.nan
    if (value := read_number(cell)) is None or not abs(value) <= _MOST_M:
        raise unreadable(name, cell, f"a number of metres under {_MOST_M:,.0f}")
    return value * _unit(table, name, _METRES)


def flag_of(table: Table, cells: list[str], name: str) -> bool:
    """Whether a cell says yes. Any number but 0 does."""
    cell = table.cell(cells, name)
    if (word := cell.lower()) in _YES or word in _NO or word in _BLANK:
        return word in _YES
    if (number := read_number(cell)) is None:
        raise unreadable(f"{name} flag", cell, "0 or 1")
    return number != 0


def check_repeats(table: Table, slots: Integers, values: Floats) -> None:
    """A row may be repeated, as where files were joined, but not contradicted.

    A row whose slot is negative is not looked at.
    """
    order = np.argsort(slots, kind="stable")
    order = order[slots[order] >= 0]
    clash = (np.diff(slots[order]) == 0) & (np.diff(values[order]) != 0)
    if clash.any():
        first, second = (table.rows[k][0] for k in order[clash.argmax() :][:2])
        raise DesignerError(
            f"lines {first} and {second} have the same time, zone and satellite, and different "
            "corrections. Keep one."
        )
