"""A prediction site by site, or epoch by epoch at a single site, in `evaluate`'s files."""

import json
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from designer.evaluating import models
from designer.evaluating.site_results import MOST_EPOCHS_SAVED, check_sites_path
from designer.exporting.flight import one_line
from designer.files.target import write_whole
from designer.presenting.frames import frame, site_columns
from designer.presenting.spreadsheet import csv_text
from designer.rtk.prediction import RtkPrediction
from objectives.rtk.bootstrapping import BOOTSTRAPPED
from orbit_types.real.clock import format_time, utc_reading_s
from plugins.arrays import Array
from plugins.errors import DesignerError

if TYPE_CHECKING:
    import pandas as pd


def series_columns(prediction: RtkPrediction) -> dict[str, Array]:
    """`time_s` and each metric, epoch by epoch."""
    settings, sites = prediction.settings, len(prediction._result.sites)
    if sites != 1:
        raise DesignerError(
            f"a time series is for a single site, and the region {settings.area.name} has "
            f'{sites:,}. Give a region such as "30.5,114.4".'
        )
    if len(settings.span) > MOST_EPOCHS_SAVED:
        raise DesignerError(
            f"a time series of {len(settings.span):,} epochs is past the limit of "
            f"{MOST_EPOCHS_SAVED:,}. Use fewer hours or a longer step."
        )
    columns: dict[str, Array] = {"time_s": settings.span.times_s()}
    columns |= prediction._simulation.by_epoch()
    if prediction._bootstrapped is not None:
        columns[BOOTSTRAPPED] = prediction._bootstrapped
    return columns | {"visible": columns["visible"].astype(int)}


def series(prediction: RtkPrediction) -> "pd.DataFrame":
    """A row an epoch, with `time_utc` if the run has a start."""
    import pandas as pd

    table = frame(series_columns(prediction)).set_index("time_s")
    if (start := prediction.settings.start) is not None:
        since = pd.to_timedelta([utc_reading_s(start + t) for t in table.index], unit="s")
        table.insert(0, "time_utc", pd.Timestamp("1980-01-06", tz="UTC") + since.round("us"))
    return table


def _timed(prediction: RtkPrediction) -> dict[str, list[Any]]:
    columns = {name: values.tolist() for name, values in series_columns(prediction).items()}
    times = {"time_s": columns.pop("time_s")}
    if (start := prediction.settings.start) is not None:
        times["time_utc"] = [format_time(start + time_s) for time_s in times["time_s"]]
    return times | columns


def _rows(columns: dict[str, list[Any]]) -> list[dict[str, Any]]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _feature(row: dict[str, Any]) -> str:
    longitude, latitude, height = map(row.pop, ("longitude_deg", "latitude_deg", "height_m"))
    point = {"type": "Point", "coordinates": [longitude, latitude, *[height] * bool(height)]}
    return json.dumps({"type": "Feature", "geometry": point, "properties": row})


def _geojson(prediction: RtkPrediction, rows: list[dict[str, Any]]) -> str:
    """RFC 7946, a feature to a line, with what the figures rest on as members of the collection."""
    about = {"type": "FeatureCollection"} | prediction.to_dict()
    del about["metrics"]
    head = json.dumps(about | {"name": one_line(about["name"])}).removesuffix("}")
    return f'{head}, "features": [\n' + ",\n".join(map(_feature, rows)) + "\n]}\n"


def save_prediction(prediction: RtkPrediction, path: str | PathLike[str], overwrite: bool) -> Path:
    """Write each site's figures as CSV or GeoJSON, by the ending. Either is a region again.

    For a single site, the CSV is its time series, and the GeoJSON has that too.
    """
    is_csv, result = check_sites_path(path, overwrite).suffix.lower() == ".csv", prediction._result
    columns = site_columns(result.sites) | result.by_site
    rows = _rows({name: values.tolist() for name, values in columns.items()})
    rows = [row | {"model": models.SIMULATION} for row in rows]
    if len(rows) == 1:
        timed = _timed(prediction)
        rows = _rows(timed) if is_csv else [rows[0] | {"series": timed}]
    text = csv_text(rows) if is_csv else _geojson(prediction, rows)
    return write_whole(path, text.encode(), overwrite)
