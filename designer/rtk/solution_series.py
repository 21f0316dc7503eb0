"""A solution epoch by epoch."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from designer.files.target import check_target, write_whole
from designer.presenting.frames import frame
from designer.presenting.spreadsheet import csv_text
from designer.rtk.solved import RtkSolution
from orbit_types.real.clock import format_time, utc_reading_s
from plugins.arrays import Array, Floats
from plugins.errors import DesignerError

if TYPE_CHECKING:
    import pandas as pd

AXES = ("east", "north", "up")


def _by_axis(prefix: str, values_m: Floats) -> dict[str, Array]:
    return {f"{prefix}{axis}_m": values_m[:, k].round(5) for k, axis in enumerate(AXES)}


def series_columns(solution: RtkSolution) -> dict[str, Array]:
    """Each epoch's figures. Its baseline is the fixed one if it has that, or else the float."""
    fixes, right = solution._session.fixes, solution._session.right
    fixed, floats, found = fixes.fixed, fixes.floats, fixes.candidates
    covariance_m2 = np.where(fixed[:, None, None], fixes.best.covariance_m2, floats.covariance_m2)
    return {
        "time_s": (solution._tags_s - solution._tags_s[0]).round(7),
        "status": np.select([fixed, floats.solved], ["fixed", "float"], "none"),
        "right": np.full(len(fixed), np.nan) if right is None else np.where(fixed, right, np.nan),
        **_by_axis("", np.where(fixed[:, None], fixes.best.baseline_m, floats.baseline_m)),
        **_by_axis("sigma_", np.sqrt(np.diagonal(covariance_m2, axis1=1, axis2=2))),
        **_by_axis("float_", floats.baseline_m),
        "visible": fixes.satellites,
        "phases": fixes.phases,
        "ratio": found.ratio,
        "adop": found.adop,
        "bootstrapped_success_rate": found.success_rate,
        "outliers": fixes.outliers.astype(int),
    }


def series(solution: RtkSolution) -> "pd.DataFrame":
    """A row an epoch, by `time_s`."""
    import pandas as pd

    table = frame(series_columns(solution)).set_index("time_s")
    readings_s = [utc_reading_s(solution._start + tag_s) for tag_s in solution._tags_s]
    since = pd.to_timedelta(readings_s, unit="s").round("us")
    table.insert(0, "time_utc", pd.Timestamp("1980-01-06", tz="UTC") + since)
    return table


def check_series_path(path: str | PathLike[str], overwrite: bool) -> Path:
    """Refuse, before any work, a file that `save_series` could not write."""
    if Path(path).suffix.lower() != ".csv":
        raise DesignerError(f"{path}: the epochs are written as CSV. End it in .csv.")
    return check_target(path, overwrite)


def save_series(solution: RtkSolution, path: str | PathLike[str], overwrite: bool) -> Path:
    """Write a row an epoch."""
    check_series_path(path, overwrite)
    columns = {name: values.tolist() for name, values in series_columns(solution).items()}
    columns["right"] = [value if np.isnan(value) else int(value) for value in columns["right"]]
    times_utc = [format_time(solution._start + tag_s) for tag_s in solution._tags_s]
    columns = {"time_s": columns.pop("time_s"), "time_utc": times_utc} | columns
    rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    return write_whole(path, csv_text(rows).encode(), overwrite)
