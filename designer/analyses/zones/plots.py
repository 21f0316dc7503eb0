"""Figures of zone corrections."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from designer.views.plots.sheet import (
    AS_TYPED,
    COLOURS,
    DASHES,
    GREY,
    INK,
    Sheet,
    label,
    legend,
    new_sheet,
)
from designer.views.words import short

if TYPE_CHECKING:
    from designer.analyses.zones.coefficients import ZoneCoefficients
    from designer.analyses.zones.fluctuations import ZoneCorrection
    from designer.analyses.zones.ranges import ZoneRanges
    from designer.analyses.zones.simulation import ZoneSimulation

_AXES = ("Along-track", "Cross-track")
_TIME = "Time from the start (h)"
_CASES = {"before": "before", "after": "after", "expected": "expected after"}
_HARM = " The correction can do harm."
_SHOWN_KM = 3000


def coefficients_figure(result: "ZoneCoefficients") -> Sheet:
    """Both coefficients of each GEO, at its longitude."""
    data = result.to_dict()
    caption = "Line of sight from the centre ({:g},{:g}) less that from the user ({:g},{:g})."
    caption = caption.format(*data["centre_deg"], *data["user_deg"])
    if not all(row["in_view"] for row in data["satellites"]):
        caption += " A hollow mark is out of view."
    sheet = new_sheet(f"{short(data['name'])}: zone coefficients", caption, 3)
    axes, entries = sheet.subplots(), list[tuple[Artist, str]]()
    axes.axhline(0, color=GREY, linewidth=0.8)
    for name, key, colour, mark in zip(_AXES, ("along", "cross"), COLOURS, "os", strict=False):
        for row in data["satellites"]:
            fill = colour if row["in_view"] else "none"
            axes.plot(row["longitude_deg"], row[key], mark, color=colour, markerfacecolor=fill)
        entries.append((axes.plot([], [], mark, color=colour)[0], name))
    label(axes, "GEO longitude (°E)", "Differential error per orbit error (m/m)")
    legend(axes, entries)
    return sheet


def simulation_figure(result: "ZoneSimulation") -> Sheet:
    """The fluctuations that were put in."""
    geos, simulated = result._network.geos, result._simulated
    title = f"{short(geos.design.name)}: simulated fluctuations"
    sheet = new_sheet(title, result._words(), 4 + 0.07 * len(geos))
    panels, hours = sheet.subplots(2, sharex=True), simulated.data.times_s / 3600
    for axes, name, series in zip(panels, _AXES, simulated.fluctuation_m.T, strict=True):
        for k, values in enumerate(series):
            axes.plot(hours, values, color=COLOURS[k % len(COLOURS)], linestyle=DASHES[k % 4])
        label(axes, _TIME * (axes is panels[-1]), f"{name} (m)")
    legend(panels[0], [(line, short(geos.label(k), 30)) for k, line in enumerate(panels[0].lines)])
    return sheet


def _fluctuation(
    axes: Axes, result: "ZoneCorrection", at: tuple[int, int]
) -> list[tuple[Artist, str]]:
    found, hours = result._estimate, result._screening.data.times_s / 3600
    values, band = found.fluctuation_m[:, *at], 2 * found.sigma_m[:, *at]
    shade = axes.fill_between(
        hours, values - band, values + band, color=COLOURS[5], alpha=0.4, lw=0
    )
    (line,) = axes.plot(hours, values, color=COLOURS[0], linewidth=1)
    entries: list[tuple[Artist, str]] = [(line, "estimate"), (shade, "±2σ")]
    if result._truth_m is not None:
        truth = found.counted_alike(result._truth_m)[:, *at]
        entries.append((axes.plot(hours, truth, "--", color=INK, linewidth=0.9)[0], "truth"))
    return entries


def correction_figure(result: "ZoneCorrection") -> Sheet:
    """Each determined GEO's fluctuations, with their uncertainty and any truth."""
    geos, shown = result._network.geos, np.flatnonzero(result._estimate.determined).tolist()
    origin = "simulated corrections" if result._is_simulated else "zone corrections"
    title = f"{short(geos.design.name)}: fluctuations from {origin}"
    sheet = new_sheet(title, result._words() + _HARM * result.can_do_harm, 0.7 + 1.2 * len(shown))
    panels = sheet.subplots(len(shown), 2, sharex=True, squeeze=False)
    for row, satellite in zip(panels, shown, strict=True):
        for axis, axes in enumerate(row):
            entries = _fluctuation(axes, result, (satellite, axis))
            label(axes, _TIME * (satellite == shown[-1]), f"{_AXES[axis]} (m)")
        row[1].set_title(short(geos.label(satellite), 45), loc="right", fontsize=9, **AS_TYPED)
    legend(panels[0, 0], entries)
    return sheet


def _by_distance(axes: Axes, result: "ZoneRanges") -> None:
    rows = [row for row in result._distance_rows() if row["distance_km"] <= _SHOWN_KM]
    columns = {key: [row[key] for row in rows] for key in rows[0]}
    distances, entries = columns["distance_km"], list[tuple[Artist, str]]()
    for k, (case, name) in enumerate(_CASES.items()):
        mean = columns[f"{case}_m"]
        entries.append((axes.plot(distances, mean, DASHES[k], color=COLOURS[k])[0], name))
        if case != "expected":
            worst = columns[f"{case}_max_m"]
            axes.fill_between(distances, mean, worst, color=COLOURS[k], alpha=0.15, lw=0)
    limit = axes.axhline(result._threshold_m, color=GREY, linewidth=0.8, linestyle=":")
    axes.set(xlim=(0, _SHOWN_KM), ylim=(0, None))
    label(axes, "Distance from the zone's centre (km)", "Standard deviation of the error (m)")
    legend(axes, [*entries, (limit, f"threshold {result._threshold_m:g} m")], 4)


def ranges_figure(result: "ZoneRanges") -> Sheet:
    """The paper's Figure 7, and under it each zone's effective range in the same colours."""
    rows = result._zone_rows()
    title = f"{short(result._simulation._network.geos.design.name)}: simulated differential error"
    caption = f"{result._words()} Shading reaches from the mean to the worst user."
    heights = (3, 0.5 + 0.3 * len(rows))
    sheet = new_sheet(title, caption + _HARM * result.can_do_harm, sum(heights))
    top, bottom = sheet.subplots(2, height_ratios=heights)
    _by_distance(top, result)
    for k, case in enumerate(_CASES):
        places = np.arange(len(rows)) + 0.27 * (k - 1)
        bottom.barh(places, [row[f"{case}_km"] for row in rows], 0.27, color=COLOURS[k])
    bottom.set_yticks(range(len(rows)), [short(row["zone"], 20) for row in rows], **AS_TYPED)
    bottom.set_ylim(len(rows) - 0.4, -0.6)
    label(bottom, "Effective range (km)")
    bottom.yaxis.grid(False)
    return sheet
