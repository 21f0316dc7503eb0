"""Write results site by site, or epoch by epoch at a single site, as CSV or GeoJSON."""

import json
from os import PathLike
from pathlib import Path
from typing import Any

from designer.formats.files.target import check_target, write_whole
from designer.formats.tables.spreadsheet import csv_text
from designer.results.evaluation import EvaluationData
from designer.results.frames import site_columns
from designer.results.site_results import SiteResults, has_series, series_columns
from designer.results.time_series import plain_values, rows_of, timed_columns
from designer_core.errors import DesignerError
from designer_core.wording import one_line

MOST_EPOCHS_SAVED = 1_000_000  # about the rows that a spreadsheet has
_CSV, _GEOJSON = (".csv",), (".geojson", ".json")


def check_sites_path(path: str | PathLike[str], overwrite: bool = False) -> Path:
    """Refuse, before any work, a file that `save_sites` could not write."""
    if Path(path).suffix.lower() not in (*_CSV, *_GEOJSON):
        raise DesignerError(
            f"{path}: results by site are CSV or GeoJSON. End it in .csv or .geojson."
        )
    return check_target(path, overwrite)


def _timed(results: SiteResults) -> dict[str, list[Any]]:
    if (epochs := len(results.settings.span)) > MOST_EPOCHS_SAVED:
        raise DesignerError(
            f"a time series of {epochs:,} epochs is past the limit of {MOST_EPOCHS_SAVED:,}. "
            "Use fewer hours or a longer step."
        )
    return timed_columns(series_columns(results), results.settings.start)


def _feature(row: dict[str, Any]) -> str:
    place = [row.pop(key) for key in ("longitude_deg", "latitude_deg", "height_m")]
    point = {"type": "Point", "coordinates": place if place[2] else place[:2]}
    return json.dumps({"type": "Feature", "geometry": point, "properties": row})


def _geojson(results: SiteResults, rows: list[dict[str, Any]]) -> str:
    """RFC 7946, a feature to a line, with what the figures rest on as members of the collection."""
    about = {"name": one_line(results.design.name), "model": results.model}
    lost = results.failed if isinstance(results, EvaluationData) else None
    failed = {"failed": lost} if lost else {}
    head = json.dumps({"type": "FeatureCollection"} | about | failed | results.conditions)
    return f'{head[:-1]}, "features": [\n' + ",\n".join(map(_feature, rows)) + "\n]}\n"


def save_sites(results: SiteResults, path: str | PathLike[str], overwrite: bool = False) -> Path:
    """Write each site's figures as CSV or GeoJSON, by the ending. Either is a region again.

    For a simulation at a single site, the CSV is its time series, and the GeoJSON has that too.
    """
    is_csv = check_sites_path(path, overwrite).suffix.lower() in _CSV
    columns = results.site_labels() | site_columns(results.sample) | results.site_figures
    rows = rows_of({name: plain_values(values) for name, values in columns.items()})
    rows = [row | {"model": results.model} for row in rows]
    if has_series(results):
        timed = _timed(results)
        rows = rows_of(timed) if is_csv else [rows[0] | {"series": timed}]
    text = csv_text(rows) if is_csv else _geojson(results, rows)
    return write_whole(path, text.encode(), overwrite)


def check_sky_path(path: str | PathLike[str], overwrite: bool = False) -> Path:
    """Refuse, before any work, a file that `save_sky` could not write."""
    if Path(path).suffix.lower() not in _CSV:
        raise DesignerError(f"{path}: a view of the sky is CSV. End it in .csv.")
    return check_target(path, overwrite)


def check_paths(sites: Path | None, sky: Path | None, overwrite: bool) -> None:
    """Check the files of `--out` and `--sky`, as far as those are given."""
    checks = ((sites, check_sites_path), (sky, check_sky_path))
    paths = [check(path, overwrite).resolve() for path, check in checks if path]
    if len(set(paths)) < len(paths):
        raise DesignerError(f"--out and --sky both name {sky}. Give each a file of its own.")


def save_sky(
    evaluation: EvaluationData, path: str | PathLike[str], overwrite: bool = False
) -> Path:
    """Write a row for each satellite in view at each epoch, with the rise and set of its pass."""
    check_sky_path(path, overwrite)
    columns = timed_columns(evaluation.sky_view().sightings(), evaluation.settings.start)
    text = csv_text(rows_of(columns)) if columns["time_s"] else ",".join(columns) + "\n"
    return write_whole(path, text.encode(), overwrite)
