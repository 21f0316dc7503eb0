"""A site's time series as lines to draw, in memory that does not grow with the span."""

import math
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from designer.results.site_results import SiteResults, series_columns
from designer_core.numerics.arrays import Array, Floats, Integers
from designer_core.numerics.threads import slices

MOST_POINTS = 20_000  # many to a pixel, at any size that a figure is printed
_EPOCHS_AT_ONCE = 2**16


class Trace(NamedTuple):
    """The points of one metric's line, and the mean of all its epochs."""

    times_s: Floats
    values: Array
    mean: float


def _extreme_epochs(values: Array, run: int) -> Integers:
    """The epochs of the least and the greatest value in each run of epochs, in order."""
    runs = np.pad(values.astype(float), (0, -len(values) % run), constant_values=np.nan)
    runs = runs.reshape(-1, run)
    least = np.nan_to_num(runs, nan=np.inf).argmin(axis=1)
    greatest = np.nan_to_num(runs, nan=-np.inf).argmax(axis=1)
    return np.unique(np.array([least, greatest]) + run * np.arange(len(runs)))


def traces_of(results: SiteResults, metrics: Collection[str]) -> dict[str, Trace]:
    """The lines of those metrics that the results have.

    A long series keeps the extremes of each short run of epochs, so no peak is lost.
    """
    epochs = len(results.settings.span)
    run = 1 if epochs <= MOST_POINTS else math.ceil(2 * epochs / MOST_POINTS)
    pieces: dict[str, list[tuple[Floats, Array, float]]] = {}
    for part in slices(epochs, _EPOCHS_AT_ONCE // run * run):
        columns = series_columns(results, part)
        for name in columns.keys() & metrics:
            values = columns[name]
            kept = _extreme_epochs(values, run)
            piece = columns["time_s"][kept], values[kept], float(values.sum(dtype=float))
            pieces.setdefault(name, []).append(piece)
    traces = {}
    for name, own in pieces.items():
        times_s, points, totals = zip(*own, strict=True)
        traces[name] = Trace(np.concatenate(times_s), np.concatenate(points), sum(totals) / epochs)
    return traces
