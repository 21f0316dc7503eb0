"""Columns by epoch as rows or a data frame, with `time_utc` after `time_s` if there is a start."""

import math
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from designer.results.frames import frame
from designer_core.astro.time_scales import format_time, utc_calendar_s
from designer_core.numerics.arrays import Array

if TYPE_CHECKING:
    import pandas as pd


def plain_values(values: Array) -> list[Any]:
    """As a file has them: a truth as 0 or 1, and NaN as None."""
    items = (values.astype(int) if values.dtype == bool else values).tolist()
    return [None if isinstance(item, float) and math.isnan(item) else item for item in items]


def rows_of(columns: Mapping[str, list[Any]]) -> list[dict[str, Any]]:
    """Columns of one length, row by row."""
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def time_cells(time_s: float, start: float | None) -> dict[str, Any]:
    """The first cells of an epoch's row."""
    return {"time_s": time_s} | ({} if start is None else {"time_utc": format_time(start + time_s)})


def timed_columns(columns: Mapping[str, Array], start: float | None) -> dict[str, list[Any]]:
    """Columns for a file."""
    plain = {name: plain_values(values) for name, values in columns.items()}
    times = {"time_s": plain.pop("time_s")}
    if start is not None:
        times["time_utc"] = [format_time(start + time_s) for time_s in times["time_s"]]
    return times | plain


def _timestamps(start: float, times_s: Iterable[float]) -> "pd.DatetimeIndex":
    import pandas as pd

    readings_us = [round(utc_calendar_s(start + time_s) * 1e6) for time_s in times_s]
    return pd.Timestamp("1980-01-06", tz="UTC") + pd.to_timedelta(readings_us, unit="us")


def timed_frame(columns: Mapping[str, Array], start: float | None) -> "pd.DataFrame":
    """A row an epoch, by `time_s`."""
    table = frame(columns).set_index("time_s")
    if start is not None:
        table.insert(0, "time_utc", _timestamps(start, table.index))
    return table


def dated_frame(rows: list[dict[str, Any]], start: float | None) -> "pd.DataFrame":
    """Rows that begin with `time_cells`, with timestamps in place of their text."""
    table = frame(rows)
    return table if start is None else table.assign(time_utc=_timestamps(start, table["time_s"]))
