"""The figure of a determination: each satellite's errors over its depth of coverage."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from designer.analyses.tracking.coverage import ENOUGH_STATIONS
from designer.analyses.tracking.result import OrbitDeterminationData, Row
from designer.analyses.tracking.summary import COMPONENTS, ERRORS, LEAST_DEPTH, MEAN_DEPTH
from designer.views import words
from designer.views.plots.sheet import AS_TYPED, COLOURS, GREY, WIDTH_IN, label, legend, new_sheet

_NAMES = ("radial", "along-track", "cross-track")
_TITLES = ("Formal error", "True error", "Overlap")
_MOST_LABELS = 80
_INCHES_A_LABEL = 0.12


def _errors(axes: Axes, rows: list[Row], kind: str, size: float) -> list[tuple[Artist, str]]:
    entries: list[tuple[Artist, str]] = []
    for component, name, colour, marker in zip(COMPONENTS, _NAMES, COLOURS, "os^", strict=False):
        values_cm = [100 * row[f"{kind}_{component}_m"] for row in rows]
        (dots,) = axes.plot(values_cm, marker, color=colour, markersize=size)
        entries.append((dots, name))
    if np.isfinite(values_cm).any():
        axes.set_yscale("log")
        low, high = np.log10(axes.get_ylim())
        axes.set_ylim(10 ** np.floor(low), 10 ** np.ceil(high))
        axes.yaxis.set_major_formatter("{x:,g}")
        axes.tick_params(axis="y", which="minor", labelleft=False)
    else:
        axes.set_yticks([])
    if lost := [k for k, row in enumerate(rows) if not row["determined"]]:
        (crosses,) = axes.plot(
            lost, [0.95] * len(lost), "x", color=GREY, markersize=size,
            transform=axes.get_xaxis_transform(),
        )  # fmt: skip
        entries.append((crosses, "not determined"))
    return entries


def _depths(axes: Axes, rows: list[Row], size: float) -> None:
    places = range(len(rows))
    bars = axes.bar(places, [row[MEAN_DEPTH] for row in rows], color=COLOURS[5])
    (least,) = axes.plot(
        [row[LEAST_DEPTH] for row in rows], "D", color=COLOURS[6], markersize=0.7 * size,
        clip_on=False,
    )  # fmt: skip
    enough = axes.axhline(ENOUGH_STATIONS, color=GREY, linewidth=0.8, linestyle="--")
    legend(axes, [(bars[0], "mean"), (least, "least"), (enough, f"{ENOUGH_STATIONS} stations")])
    label(axes, y="Depth of coverage\n(stations)")
    named = places[:: -(-len(rows) // _MOST_LABELS)]
    names = [words.short(rows[k]["satellite"], 24) for k in named]
    axes.set_xticks(named, names, rotation=90, fontsize=7, **AS_TYPED)
    axes.set(xlim=(-1, len(rows)), ylim=(0, None))


def tracking_figure(determination: OrbitDeterminationData) -> Figure:
    """A panel for each kind of error, and one for the depth of coverage."""
    rows = determination.to_rows()
    kinds = [kind for kind in ERRORS if f"{kind}_3d_m" in rows[0]]
    sheet = new_sheet(
        f"{words.short(determination.design.name, 120)}: simulated tracking",
        f"{determination.description} The observations are simulated, and real errors are larger.",
        2.6 + 1.9 * len(kinds),
        max(WIDTH_IN, 1 + _INCHES_A_LABEL * min(len(rows), _MOST_LABELS)),
    )
    *panels, depths = sheet.subplots(
        len(kinds) + 1, sharex=True, height_ratios=[*[3] * len(kinds), 2]
    )
    size = 4.0 if len(rows) <= _MOST_LABELS else 2.5
    for axes, kind, title in zip(panels, kinds, _TITLES, strict=False):
        entries = _errors(axes, rows, kind, size)
        label(axes, y=f"{title}\n(cm RMS)")
        if axes is panels[0]:
            legend(axes, entries, 4)
    _depths(depths, rows, size)
    for axes in (*panels, depths):
        axes.grid(False, axis="x")
        for k in range(1, len(rows)):
            if rows[k]["group"] != rows[k - 1]["group"]:
                axes.axvline(k - 0.5, color="#c8c8c8", linewidth=0.6, zorder=0)
    return sheet
