"""One zone's corrections and the GEOs' fluctuations, as a user's receiver needs them."""

import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from designer.formats.files.text import read_text
from designer.formats.tables.columns import Column, Table, find_table, unreadable
from designer.formats.tables.rows import split_rows
from designer.formats.zones.correction_table import (
    MOST_BYTES,
    SATELLITE,
    TIME,
    check_repeats,
    each_row,
    flag_of,
    key_of,
    metres_of,
    read_table,
    times_of,
)
from designer_core.astro.sites import Sites
from designer_core.errors import DesignerError, located, unknown
from designer_core.numerics.arrays import Array, Floats, Integers
from designer_core.wording import listed

_CODE = re.compile(r"(?:.*\()?'?([A-Z]) ?(\d\d?)\)?")
_FLUCTUATIONS = (
    TIME,
    SATELLITE,
    *(Column(name, (name,), "track|s|mm|cm") for name in ("along", "cross", "since")),
)
_BESIDE_FLUCTUATIONS = ("time_s", "sigma", "true", "simulated")


class SatelliteCorrections(NamedTuple):
    """One satellite's corrections in order of time. What the file lacks is NaN."""

    epoch: Integers
    phase_m: Floats
    code_m: Floats
    clock_m: Floats
    toe_s: Floats
    """The reference time of the ephemeris, in seconds of the GPS week."""
    arc: Integers


class Zone(NamedTuple):
    """A zone's name and centre, the instants of its corrections, and those of each satellite."""

    name: str
    centre: Sites | None
    epochs: Floats
    series: dict[str, SatelliteCorrections]


class FluctuationSeries(NamedTuple):
    """One GEO's estimates in order of time."""

    times: Floats
    values_m: Floats
    """[time, along or cross]."""
    arcs: Integers


def _instants(table: Table) -> Floats:
    times, dated = times_of(table)
    if not dated:
        raise DesignerError(
            "its times are seconds from a start that it does not state, so they cannot be matched "
            "with observations. Give a column time_utc."
        )
    return times


def _codes(table: Table) -> Array:
    @cache
    def code(cell: str) -> str:
        if not (found := _CODE.fullmatch(cell.upper())):
            raise unreadable("satellite", cell, "its code, such as C01")
        return f"{found[1]}{int(found[2]):02}"

    return each_row(table, lambda cells: code(table.cell(cells, "satellite")))


def _lengths(table: Table, *names: str) -> Floats:
    return each_row(table, lambda cells: [metres_of(table, cells, name) for name in names])


def _only_zone(table: Table, name: str | None) -> str:
    """Drop the rows of the other zones, and return this one's name."""
    cells = [table.cell(row, "zone") for _, row in table.rows]
    keys = {cell: key_of(cell) for cell in dict.fromkeys(cells)}
    zones = {key: cell for cell, key in reversed(keys.items())}
    if name is None and len(zones) > 1:
        raise DesignerError(
            f"it has the zones {listed(sorted(zones.values()))}. Choose one with --zone-name."
        )
    if (key := next(iter(zones)) if name is None else key_of(str(name))) not in zones:
        raise unknown("zone", name, sorted(zones.values()))
    table.rows[:] = [row for row, cell in zip(table.rows, cells, strict=True) if keys[cell] == key]
    return zones[key]


def _centre(table: Table) -> Sites | None:
    line, cells = table.rows[0]
    if not (table.cell(cells, "latitude") or table.cell(cells, "longitude")):
        return None
    with located(f"line {line}"):
        latitude_deg = table.angle_deg(cells, "latitude", "NS")
        if abs(latitude_deg) > 90:
            raise unreadable("latitude", table.cell(cells, "latitude"), "−90 to 90 degrees")
        return Sites.of(latitude_deg, table.angle_deg(cells, "longitude", "EW"), 1.0)


def read_zone(path: Path, name: str | None) -> Zone:
    """The corrections of the zone that has a name, or of a file's only zone."""
    with located(str(path)):
        table = read_table(path.name, read_text(path, MOST_BYTES))
        name, series = _only_zone(table, name), {}
        epochs, epoch = np.unique(_instants(table), return_inverse=True)
        satellites, satellite = np.unique(_codes(table), return_inverse=True)
        values = _lengths(table, "correction", "code", "clock", "toe")
        slips = each_row(table, lambda cells: flag_of(table, cells, "slip"))
        given = np.isfinite(values[:, 0])
        check_repeats(table, np.where(given, satellite * len(epochs) + epoch, -1), values[:, 0])
        for k, code in enumerate(satellites.tolist()):
            rows = np.flatnonzero((satellite == k) & given)
            rows = rows[np.unique(epoch[rows], return_index=True)[1]]
            arcs = np.searchsorted(np.unique(epoch[(satellite == k) & slips]), epoch[rows], "right")
            if len(rows):
                series[code] = SatelliteCorrections._make([epoch[rows], *values[rows].T, arcs])
        return Zone(name, _centre(table), epochs, series)


def read_fluctuations(path: Path) -> dict[str, FluctuationSeries]:
    """The estimates that `zones correct` saves, for each GEO that has any."""
    with located(str(path)):
        rows = split_rows(read_text(path, MOST_BYTES))
        needed = _FLUCTUATIONS[:4]
        if not any(all(any(map(c.mismatch, cells)) for c in needed) for _, cells in rows[:-1]):
            raise DesignerError(
                "it has no rows under the header time_utc,satellite,along_m,cross_m. Give the file "
                "that `designer zones correct --out` writes."
            )
        table = find_table(rows, _FLUCTUATIONS, wide="")
        beside = [
            k
            for k, cell in enumerate(table.headings)
            if cell.lower().startswith(_BESIDE_FLUCTUATIONS)
        ]
        table.warn_of_unread(path.name, beside)
        times, codes, values = (
            _instants(table),
            _codes(table),
            _lengths(table, "along", "cross", "since"),
        )
        known, found = np.isfinite(values[:, :2]).all(axis=1), {}
        for code in np.unique(codes[known]).tolist():
            own = np.flatnonzero((codes == code) & known)
            own = own[np.unique(times[own], return_index=True)[1]]
            arcs = np.cumsum(np.abs(np.diff(values[own, 2], prepend=np.nan)) > 0)
            found[code] = FluctuationSeries(times[own], values[own, :2], arcs)
        if not found:
            raise DesignerError("none of its GEOs has an estimate. Leave out --fluctuations.")
        return found
