"""An evaluation site by site, or epoch by epoch at a single site, and the files that hold them."""

import json
import math
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from designer.evaluating import models
from designer.exporting.flight import one_line
from designer.files.target import check_target, write_whole
from designer.presenting.frames import frame, site_columns
from designer.presenting.spreadsheet import csv_text
from objectives import tallies
from objectives.constellation import Reduced
from objectives.figures import METRICS
from objectives.ground import Ground
from objectives.kernels.simulation import Scene, simulate
from objectives.kernels.sky import AVAILABLE, PDOP
from objectives.kernels.tally import TOTAL, WEIGHT
from objectives.simulation import Satellites
from objectives.span import Span
from objectives.threads import slices
from orbit_types.real.clock import format_time, utc_reading_s
from plugins.arrays import Array, Floats, aligned, padded
from plugins.errors import DesignerError

if TYPE_CHECKING:
    import pandas as pd

    from designer.evaluating.evaluation import Evaluation

MOST_EPOCHS_SAVED = 1_000_000  # about the rows that a spreadsheet has
_CSV, _GEOJSON = (".csv",), (".geojson", ".json")
_POSITIONS_AT_ONCE, _MOST_EPOCHS_AT_ONCE = 2**17, 512


def _by_epoch(satellites: Satellites, ground: Ground, span: Span) -> Floats:
    """[epoch, metric] at the first site, and last whether it is available.

    Each epoch goes to the simulation's own kernel as a design of one instant. So the values are
    the very ones behind the figures, also for skies on the edge of the mask or of a fix.
    """
    count, wanted, pieces = satellites.satellites, np.arange(AVAILABLE + 1), []
    scratch = tallies.new_scratch(satellites.clocks, len(wanted))
    weights, no_base = np.ones((2, 1), np.float32), np.empty((0, 0, 0, 0), np.float32)
    at_once = min(max(_POSITIONS_AT_ONCE // max(count, 1), 1), _MOST_EPOCHS_AT_ONCE)
    for epochs in slices(len(span), at_once):
        places = satellites.positions(span.times_s(epochs))[:, :, :count]
        exact = aligned((1, 3, padded(len(places) * count)), np.float64)
        exact[0, :, : len(places) * count] = places.swapaxes(0, 1).reshape(3, -1)
        bounds = satellites.bounds + count * np.arange(len(places))[:, None]
        scene = Scene(exact.astype(np.float32), exact, bounds, weights, no_base)
        limit = ground.receiver.pdop_limit
        tally = tallies.new_tally(wanted, limit, (len(places), 1, 1), by_site=True)
        simulate(*ground.skies(slice(1)), ground.areas, scene, tally, scratch)
        moments = tally.moments[:, 0, 0, :, :, 0]
        pieces.append(np.where(moments[..., WEIGHT] > 0, moments[..., TOTAL], np.nan))
    return np.concatenate(pieces)


def has_series(evaluation: "Evaluation") -> bool:
    """Whether it is a simulation at a single site."""
    return evaluation.model == models.SIMULATION and len(evaluation._result.sites) == 1


def series_columns(evaluation: "Evaluation") -> dict[str, Array]:
    """`time_s`, each metric and `available`, epoch by epoch."""
    settings, sites = evaluation.settings, evaluation._result.sites
    if evaluation.model != models.SIMULATION:
        raise DesignerError(
            f"the {evaluation.model} model has no epochs, so it gives no time series. "
            "Use the simulation model."
        )
    if len(sites) != 1:
        raise DesignerError(
            f"a time series is for a single site, and the region {settings.area.name} has "
            f'{len(sites):,}. Give a region such as "78.2,15.6".'
        )
    whole = models.constellation_of(evaluation.design, settings)
    ground = Ground(sites, settings.receiver)
    # Two orbit files may each have a satellite of the failed one's name.
    cases: list[Satellites] = [
        Reduced(whole, lost) for lost, name in enumerate(whole.names) if name == evaluation.failed
    ]
    values = max(
        (_by_epoch(case, ground, settings.span) for case in cases or [whole]),
        key=lambda found: float(found[:, PDOP].mean()),
    )
    columns: dict[str, Array] = {"time_s": settings.span.times_s()}
    columns |= dict(zip(METRICS, values.T, strict=False))
    return columns | {"visible": columns["visible"].astype(int), "available": values[:, -1] > 0}


def series(evaluation: "Evaluation") -> "pd.DataFrame":
    """A row an epoch of a simulation at a single site, with `time_utc` if the run has a start."""
    import pandas as pd

    table = frame(series_columns(evaluation)).set_index("time_s")
    if (start := evaluation.settings.start) is not None:
        readings_us = [round(utc_reading_s(start + time_s) * 1e6) for time_s in table.index]
        origin = pd.Timestamp("1980-01-06", tz="UTC")
        table.insert(0, "time_utc", origin + pd.to_timedelta(readings_us, unit="us"))
    return table


def check_sites_path(path: str | PathLike[str], overwrite: bool = False) -> Path:
    """Refuse, before any work, a file that `save_sites` could not write."""
    if Path(path).suffix.lower() not in (*_CSV, *_GEOJSON):
        raise DesignerError(
            f"{path}: results by site are CSV or GeoJSON. End it in .csv or .geojson."
        )
    return check_target(path, overwrite)


def _listed(values: Array) -> list[Any]:
    return [None if math.isnan(value) else value for value in values.tolist()]


def _rows(columns: dict[str, list[Any]]) -> list[dict[str, Any]]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _timed(evaluation: "Evaluation") -> dict[str, list[Any]]:
    if (epochs := len(evaluation.settings.span)) > MOST_EPOCHS_SAVED:
        raise DesignerError(
            f"a time series of {epochs:,} epochs is past the limit of {MOST_EPOCHS_SAVED:,}. "
            "Use fewer hours or a longer step."
        )
    columns = {name: _listed(values) for name, values in series_columns(evaluation).items()}
    columns["available"] = list(map(int, columns["available"]))
    if (start := evaluation.settings.start) is None:
        return columns
    times_s = columns.pop("time_s")
    return {"time_s": times_s, "time_utc": [format_time(start + t) for t in times_s]} | columns


def _geojson(evaluation: "Evaluation", rows: list[dict[str, Any]]) -> str:
    """RFC 7946, a feature to a line, with what the figures rest on as members of the collection."""
    about = {"type": "FeatureCollection", "name": one_line(evaluation.design.name)}
    about |= {"model": evaluation.model} | (
        {"failed": evaluation.failed} if evaluation.failed else {}
    )
    conditions = models.conditions(evaluation.model, evaluation.settings, evaluation.design)
    lines = []
    for row in rows:
        place = [row.pop(key) for key in ("longitude_deg", "latitude_deg", "height_m")]
        point = {"type": "Point", "coordinates": place if place[2] else place[:2]}
        lines.append(json.dumps({"type": "Feature", "geometry": point, "properties": row}))
    head = json.dumps(about | conditions).removesuffix("}")
    return f'{head}, "features": [\n' + ",\n".join(lines) + "\n]}\n"


def save_sites(
    evaluation: "Evaluation", path: str | PathLike[str], overwrite: bool = False
) -> Path:
    """Write each site's figures as CSV or GeoJSON, by the ending. Either is a region again.

    For a simulation at a single site, the CSV is its time series, and the GeoJSON has that too.
    """
    is_csv = check_sites_path(path, overwrite).suffix.lower() in _CSV
    result = evaluation._result
    columns = site_columns(result.sites) | result.by_site
    rows = _rows({name: _listed(values) for name, values in columns.items()})
    rows = [row | {"model": evaluation.model} for row in rows]
    if has_series(evaluation):
        timed = _timed(evaluation)
        rows = _rows(timed) if is_csv else [rows[0] | {"series": timed}]
    text = csv_text(rows) if is_csv else _geojson(evaluation, rows)
    return write_whole(path, text.encode(), overwrite)
