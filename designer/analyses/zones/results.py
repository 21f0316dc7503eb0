"""The results of the four zone functions, as plain data."""

from copy import deepcopy
from dataclasses import dataclass, field
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from designer.formats.zones.correction_table import TRUTHS
from designer.results.frames import frame
from designer.results.time_series import dated_frame, rows_of, time_cells
from designer_core.numerics.arrays import Array, Floats

if TYPE_CHECKING:
    import pandas as pd

Row = dict[str, Any]

_DIGITS = 7  # the estimator magnifies rounding a thousand times


@dataclass(frozen=True, eq=False)
class _ZoneResult:
    _summary: dict[str, Any] = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """What `--format json` prints."""
        return deepcopy(self._summary)


class ZoneCoefficientsData(_ZoneResult):
    """The data of `ZoneCoefficients`."""

    @property
    def satellites(self) -> "pd.DataFrame":
        """A row for each GEO, in the design's order."""
        return frame(self._summary["satellites"])


@dataclass(frozen=True, eq=False)
class ZoneSimulationData(_ZoneResult):
    """The data of `ZoneSimulation`."""

    description: str
    """What was simulated, in words."""
    _start: float | None = field(repr=False)
    _times_s: Floats = field(repr=False)
    _corrections_m: Floats = field(repr=False)
    _flagged_slips: Array = field(repr=False)
    """This and the corrections are [epoch, zone, satellite]."""
    _fluctuations_m: Floats = field(repr=False)
    """[epoch, satellite, along or cross]."""

    def _time_cells(self) -> list[Row]:
        return [time_cells(time_s, self._start) for time_s in self._times_s.tolist()]

    def to_rows(self) -> list[Row]:
        """What `--format csv` prints: a row for each correction."""
        values = self._corrections_m.round(_DIGITS).tolist()
        times, truth = self._time_cells(), self._fluctuations_m.round(_DIGITS).tolist()
        return [
            {
                **times[epoch],
                "zone": self._summary["zones"][zone],
                "satellite": self._summary["satellites"][satellite]["satellite"],
                "correction_m": values[epoch][zone][satellite],
                "slip": int(self._flagged_slips[epoch, zone, satellite]),
                **dict(zip(TRUTHS, truth[epoch][satellite], strict=True)),
                "simulated": True,
            }
            for epoch, zone, satellite in np.argwhere(np.isfinite(self._corrections_m)).tolist()
        ]

    @property
    def corrections(self) -> "pd.DataFrame":
        """The rows of CORRECTIONS.csv."""
        return dated_frame(self.to_rows(), self._start)

    @property
    def fluctuations(self) -> "pd.DataFrame":
        """The true fluctuations, with a row for each epoch and satellite."""
        rows = [
            time | {"satellite": geo["satellite"]} | dict(zip(TRUTHS, truth, strict=True))
            for time, truths in zip(self._time_cells(), self._fluctuations_m.tolist(), strict=True)
            for geo, truth in zip(self._summary["satellites"], truths, strict=True)
        ]
        return dated_frame(rows, self._start)


@dataclass(frozen=True, eq=False)
class ZoneGenerationData(_ZoneResult):
    """The data of `ZoneGeneration`."""

    _columns: dict[str, Array] = field(repr=False)
    _start: float = field(repr=False)

    def to_rows(self) -> list[Row]:
        """What `--format csv` prints: a row for each correction."""
        time = cache(
            lambda time_s: time_cells(time_s, self._start) | {"zone": self._summary["zone"]}
        )
        centre = {key: round(self._summary[key], 3) for key in ("latitude_deg", "longitude_deg")}
        rows = rows_of({name: own.tolist() for name, own in self._columns.items()})
        return [time(row["time_s"]) | row | centre for row in rows]

    @property
    def corrections(self) -> "pd.DataFrame":
        """The rows of CORRECTIONS.csv."""
        return dated_frame(self.to_rows(), self._start)

    @property
    def satellites(self) -> "pd.DataFrame":
        """A row for each satellite, with its signals and its numbers of corrections and arcs."""
        return frame(self._summary["satellites"])


@dataclass(frozen=True, eq=False)
class _CorrectedResult(_ZoneResult):
    description: str
    """The errors that the result assumes, in words."""
    _rows: list[Row] = field(repr=False)

    @property
    def can_do_harm(self) -> bool:
        """Whether some satellite's correction may add more error than it removes."""
        return bool(self._summary["can_do_harm"])

    def to_rows(self) -> list[Row]:
        """What `--format csv` prints."""
        return [dict(row) for row in self._rows]


@dataclass(frozen=True, eq=False)
class ZoneCorrectionData(_CorrectedResult):
    """The data of `ZoneCorrection`."""

    _start: float | None = field(repr=False)

    @property
    def fluctuations(self) -> "pd.DataFrame":
        """A row for each epoch and satellite, with the standard deviations."""
        return dated_frame(self._rows, self._start)

    @property
    def satellites(self) -> "pd.DataFrame":
        """A row for each GEO: its RMS figures, and its error at 1,000 km before and after."""
        return frame(self._summary["satellites"])

    def to_dict(self) -> dict[str, Any]:
        """What `--format json` prints."""
        return super().to_dict() | {"fluctuations": self.to_rows()}


class ZoneRangesData(_CorrectedResult):
    """The data of `ZoneRanges`."""

    @property
    def by_distance(self) -> "pd.DataFrame":
        """A row for each distance, with the mean and the worst over zones and bearings."""
        return frame(self._summary["by_distance"]).set_index("distance_km")

    @property
    def zones(self) -> "pd.DataFrame":
        """A row for each zone, with its effective ranges."""
        return frame(self._summary["zones"]).set_index("zone")
