"""A solution epoch by epoch."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from designer.analyses.rtk.solution.result import RtkSolution
from designer.formats.tables.csv_target import save_csv
from designer.results.time_series import rows_of, timed_columns, timed_frame
from designer_core.numerics.arrays import Array, Floats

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


def _start(solution: RtkSolution) -> float:
    return solution._start + float(solution._tags_s[0])


def series(solution: RtkSolution) -> "pd.DataFrame":
    """A row an epoch, by `time_s`."""
    return timed_frame(series_columns(solution), _start(solution))


def save_series(solution: RtkSolution, path: str | PathLike[str], overwrite: bool) -> Path:
    """Write a row an epoch."""
    columns = timed_columns(series_columns(solution), _start(solution))
    columns["right"] = [None if value is None else int(value) for value in columns["right"]]
    return save_csv(rows_of(columns), path, overwrite)
