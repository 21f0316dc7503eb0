"""The figure of a determination: each satellite's errors over its depth of coverage."""

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from designer.analyses.tracking.coverage import ENOUGH_STATIONS
from designer.analyses.tracking.result import OrbitDeterminationData, Row
from designer.analyses.tracking.summary import ERRORS, LEAST_DEPTH, MEAN_DEPTH
from designer.views import words
from designer.views.plots.by_satellite import (
    components,
    draw_errors,
    marker_size,
    name_satellites,
    sheet_for,
)
from designer.views.plots.sheet import COLOURS, GREY, label, legend

_TITLES = dict(zip(ERRORS, ("True error", "Overlap", "Formal error"), strict=True))


def _errors(axes: Axes, rows: list[Row], kind: str) -> list[tuple[Artist, str]]:
    entries = draw_errors(axes, rows, components(kind), 100)
    if lost := [k for k, row in enumerate(rows) if not row["determined"]]:
        (crosses,) = axes.plot(
            lost, [0.95] * len(lost), "x", color=GREY, markersize=marker_size(rows),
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
    axes.set_ylim(0, None)


def tracking_figure(determination: OrbitDeterminationData) -> Figure:
    """A panel for each kind of error, and one for the depth of coverage."""
    rows = determination.to_rows()
    kinds = [kind for kind in ERRORS if f"{kind}_3d_m" in rows[0]]
    sheet = sheet_for(
        rows,
        f"{words.short(determination.design.name, 120)}: simulated tracking",
        f"{determination.description} {determination.caveat}",
        2.6 + 1.9 * len(kinds),
    )
    *panels, depths = sheet.subplots(
        len(kinds) + 1, sharex=True, height_ratios=[*[3] * len(kinds), 2]
    )
    for axes, kind in zip(panels, kinds, strict=True):
        entries = _errors(axes, rows, kind)
        label(axes, y=f"{_TITLES[kind]}\n(cm RMS)")
        if axes is panels[0]:
            legend(axes, entries, 4)
    _depths(depths, rows, marker_size(rows))
    name_satellites([*panels, depths], rows)
    return sheet
