"""CORRECTIONS.csv: a row for each epoch, zone and satellite."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from os import PathLike
from os.path import expanduser
from pathlib import Path

import numpy as np

from designer.analyses.zones.inputs.geos import GeoSatellites
from designer.analyses.zones.inputs.network import ZoneNetwork, check_epochs
from designer.formats.files.text import read_text
from designer.formats.tables.columns import Table, unreadable
from designer.formats.zones.correction_table import (
    MOST_BYTES,
    TRUTHS,
    check_repeats,
    each_row,
    flag_of,
    key_of,
    metres_of,
    read_table,
    times_of,
)
from designer_core.errors import located, unknown, warn
from designer_core.numerics.arrays import Array, Floats, Integers

_OTHER = -1


def _places(table: Table, name: str, known: dict[str, int], choices: Sequence[str]) -> Integers:
    @cache
    def place(cell: str) -> int:
        if not cell:
            raise unreadable(name, cell, "its name")
        if key_of(cell) not in known:
            raise unknown(name, cell[:40], choices)
        return known[key_of(cell)]

    return each_row(table, lambda cells: place(table.cell(cells, name)))


def _keys(name: str) -> list[str]:
    """`BEIDOU 3 (C01)` also answers to `C01`."""
    return [key_of(each) for each in (name, *re.findall(r"\((.+)\)$", name))]


def _satellites(table: Table, geos: GeoSatellites) -> Integers:
    known = {key: _OTHER for name in geos.other_names for key in _keys(name)}
    known |= {str(k + 1): k for k in range(len(geos))}
    known |= {key: k for k, name in enumerate(geos.names) for key in _keys(name)}
    places = _places(table, "satellite", known, geos.names)
    if others := int((places == _OTHER).sum()):
        warn(f"{others:,} corrections are of satellites that are not geostationary, and not used.")
    return places


@dataclass(frozen=True)
class CorrectionFile:
    """A file's rows, and their epochs."""

    path: Path
    times_s: Floats
    dated: bool
    """The times are instants, and not seconds from the start."""
    _table: Table
    _epochs: Integers

    @classmethod
    def read(cls, file: str | PathLike[str]) -> "CorrectionFile":
        """Rows may come in any order."""
        path = Path(expanduser(file))  # noqa: PTH111 (never raises)
        with located(str(path)):
            table = read_table(path.name, read_text(path, MOST_BYTES))
            times, dated = times_of(table)
            times_s, epochs = np.unique(times, return_inverse=True)
            check_epochs(len(times_s), "Give the corrections of one epoch the same time.")
        return cls(path, times_s, dated, table, epochs)

    def _column(self, read: Callable[[Table, list[str], str], object], name: str) -> Array:
        return each_row(self._table, lambda cells: read(self._table, cells, name))

    @property
    def is_simulated(self) -> bool:
        """Whether any row says so."""
        with located(str(self.path)):
            return bool(self._column(flag_of, "simulated").any())

    def arrays(self, network: ZoneNetwork) -> tuple[Floats, Array, Floats | None]:
        """Corrections and slips as [epoch, zone, satellite], and any true fluctuations."""
        table, names = self._table, network.zones.names
        shape = (len(self.times_s), len(names), len(network.geos))
        with located(str(self.path)):
            zones = _places(table, "zone", {key_of(n): k for k, n in enumerate(names)}, names)
            satellites = _satellites(table, network.geos)
            slots = (self._epochs * shape[1] + zones) * shape[2] + satellites
            found, flagged = self._column(metres_of, "correction"), self._column(flag_of, "slip")
            used = (geo := satellites != _OTHER) & np.isfinite(found)
            check_repeats(table, np.where(used, slots, _OTHER), found)
            values, slips = np.full(shape, np.nan), np.zeros(shape, bool)
            values.flat[slots[used]], slips.flat[slots[geo & flagged]] = found[used], True
            if not all(name in table.places for name in TRUTHS):
                return values, slips, None
            truths = np.column_stack([self._column(metres_of, name) for name in TRUTHS])
        truth = np.full((shape[0], shape[2], 2), np.nan)
        told = geo & np.isfinite(truths).all(1)
        truth[self._epochs[told], satellites[told]] = truths[told]
        return values, slips, truth
