"""What `fit_orbits` and `compare_orbits` give, as plain data."""

import math
import statistics
from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from designer.formats.tables.csv_target import save_csv
from designer.results.frames import frame
from designer_core.astro.constants import repeating_axis_km
from designer_core.astro.geostationary import geostationary_between
from designer_core.numerics.arrays import Floats

if TYPE_CHECKING:
    import pandas as pd

Row = dict[str, Any]
COMPONENTS = ("radial", "along", "cross")
_FIRST_BDS3 = 19
_LOW_KM, _SYNCHRONOUS_KM = 9000.0, 0.9 * repeating_axis_km(1)


def group_of(name: str, system: str, positions_km: Floats, step_s: float) -> str:
    """A system and a kind of orbit, from two Earth-fixed positions that are a step apart."""
    if name[0] == "C" and name[1:].isdigit():
        system = "bds-3" if int(name[1:]) >= _FIRST_BDS3 else "bds-2"
    radius_km = math.hypot(*positions_km[0])
    kind = "leo" if radius_km < _LOW_KM else "meo" if radius_km < _SYNCHRONOUS_KM else "igso"
    is_geo = geostationary_between(positions_km[:1], positions_km[1:2], step_s)[0]
    return f"{system} {'geo' if is_geo else kind}".strip()


def _median(rows: Sequence[Row], key: str) -> float:
    values = [row[key] for row in rows if not math.isnan(row[key])]
    return statistics.median(values) if values else math.nan


@dataclass(frozen=True, eq=False)
class SatelliteFigures:
    """A row of figures for each satellite."""

    description: str
    """The files' span and the model, in words."""
    _summary: dict[str, Any] = field(repr=False)
    _satellites: list[Row] = field(repr=False)

    def _group_rows(self) -> list[Row]:
        groups: dict[str, list[Row]] = {}
        for row in sorted(self._satellites, key=lambda row: row["group"]):
            groups.setdefault(row["group"], []).append(row)
        keys = [key for key in self._satellites[0] if key.endswith("_m")]
        return [
            {"group": label, "satellites": len(rows)} | {key: _median(rows, key) for key in keys}
            for label, rows in groups.items()
        ]

    @property
    def satellites(self) -> "pd.DataFrame":
        """A row for each satellite."""
        return frame(self._satellites).set_index("satellite")

    @property
    def groups(self) -> "pd.DataFrame":
        """A row for each system and kind of orbit, with the medians of its satellites' figures."""
        return frame(self._group_rows()).set_index("group")

    def to_rows(self) -> list[Row]:
        """What `--format csv` prints: a row for each satellite."""
        return deepcopy(self._satellites)

    def to_dict(self) -> dict[str, Any]:
        """What `--format json` prints."""
        return deepcopy(self._summary) | {
            "groups": self._group_rows(),
            "satellites": self.to_rows(),
        }

    def save(self, path: str | PathLike[str], *, overwrite: bool = False) -> Path:
        """Write each satellite's figures as CSV."""
        return save_csv(self.to_rows(), path, overwrite)
