"""Results site by site, or epoch by epoch at a single site, and the files that hold them."""

import json
from abc import ABC, abstractmethod
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from designer.formats.files.target import check_target, write_whole
from designer.formats.tables.spreadsheet import csv_text
from designer.results.frames import frame, metrics_frame, site_columns
from designer.results.time_series import plain_values, rows_of, timed_columns, timed_frame
from designer.study import models
from designer.study.design import Design
from designer.study.settings import Settings
from designer_core.errors import DesignerError
from designer_core.numerics.arrays import Array
from objectives.models.result import ModelResult

if TYPE_CHECKING:
    import pandas as pd

MOST_EPOCHS_SAVED = 1_000_000  # about the rows that a spreadsheet has
_CSV, _GEOJSON = (".csv",), (".geojson", ".json")


class SiteResults(ABC):
    """What `Evaluation` and `RtkPrediction` share."""

    design: Design
    model: str
    settings: Settings
    _result: ModelResult

    @abstractmethod
    def _by_epoch(self) -> dict[str, Array]:
        """Each metric at the one site of a simulation."""

    @abstractmethod
    def _conditions(self) -> dict[str, Any]:
        """What the figures rest on, beside the design's name and the model."""

    @property
    def metrics(self) -> "pd.DataFrame":
        """A row a metric, with its mean, min, max and, from a simulation, p95."""
        return metrics_frame(self._result.figures)

    @property
    def sites(self) -> "pd.DataFrame":
        """A row a site, with its own figures. Those of weight 0 lie on the region's edge."""
        return frame(site_columns(self._result.sites) | self._result.by_site)

    @property
    def series(self) -> "pd.DataFrame":
        """A row an epoch of a simulation at a single site, with `time_utc` if it has a start."""
        return series(self)

    def save(self, path: str | PathLike[str], *, overwrite: bool = False) -> Path:
        """Write each site's figures as CSV or GeoJSON, or a single site's time series."""
        return save_sites(self, path, overwrite)


def has_series(results: SiteResults) -> bool:
    """Whether it is a simulation at a single site."""
    return results.model == models.SIMULATION and len(results._result.sites) == 1


def series_columns(results: SiteResults) -> dict[str, Array]:
    """`time_s` and each metric, epoch by epoch."""
    settings, sites = results.settings, results._result.sites
    if results.model != models.SIMULATION:
        raise DesignerError(
            f"the {results.model} model has no epochs, so it gives no time series. "
            "Use the simulation model."
        )
    if len(sites) != 1:
        raise DesignerError(
            f"a time series is for a single site, and the region {settings.area.name} has "
            f'{len(sites):,}. Give a region such as "78.2,15.6".'
        )
    columns = {"time_s": settings.span.times_s(), **results._by_epoch()}
    return columns | {"visible": columns["visible"].astype(int)}


def series(results: SiteResults) -> "pd.DataFrame":
    """Those columns as a data frame."""
    return timed_frame(series_columns(results), results.settings.start)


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
    from designer.formats.orbits.export_set import one_line

    about = {"name": one_line(results.design.name), "model": results.model}
    head = json.dumps({"type": "FeatureCollection"} | about | results._conditions())
    return f'{head[:-1]}, "features": [\n' + ",\n".join(map(_feature, rows)) + "\n]}\n"


def save_sites(results: SiteResults, path: str | PathLike[str], overwrite: bool = False) -> Path:
    """Write each site's figures as CSV or GeoJSON, by the ending. Either is a region again.

    For a simulation at a single site, the CSV is its time series, and the GeoJSON has that too.
    """
    is_csv = check_sites_path(path, overwrite).suffix.lower() in _CSV
    result = results._result
    columns = site_columns(result.sites) | result.by_site
    rows = rows_of({name: plain_values(values) for name, values in columns.items()})
    rows = [row | {"model": results.model} for row in rows]
    if has_series(results):
        timed = _timed(results)
        rows = rows_of(timed) if is_csv else [rows[0] | {"series": timed}]
    text = csv_text(rows) if is_csv else _geojson(results, rows)
    return write_whole(path, text.encode(), overwrite)
