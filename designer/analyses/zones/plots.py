"""Figures of zone corrections."""

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from designer.analyses.zones.inputs.geos import geo_label
from designer.analyses.zones.results import (
    Row,
    ZoneCoefficientsData,
    ZoneCorrectionData,
    ZoneGenerationData,
    ZoneRangesData,
    ZoneSimulationData,
)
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
from designer_core.gnss.systems import names_of_systems
from designer_core.numerics.arrays import Floats

_AXES = ("Along-track", "Cross-track")
_TIME = "Time from the start (h)"
_CASES = {"before": "before", "after": "after", "expected": "expected after"}
_HARM = " The correction can do harm."
_SHOWN_KM = 3000


def coefficients_figure(result: ZoneCoefficientsData) -> Sheet:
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


def generation_figure(result: ZoneGenerationData) -> Sheet:
    """Every satellite's phase corrections through time, with a colour for each system."""
    data, table = result.to_dict(), result.corrections
    caption = (
        f"Observed less computed phase, from {data['start']}, without the station's clock. Each "
        "arc is set level with its code."
    )
    sheet = new_sheet(f"Corrections of the zone {short(data['zone'], 40)}", caption, 3)
    axes, entries = sheet.subplots(), list[tuple[Artist, str]]()
    for letter, colour in zip("GEC", COLOURS, strict=False):
        if len(own := table[table["satellite"].str.startswith(letter)]):
            hours = (own["time_s"] - table["time_s"].min()) / 3600
            axes.plot(hours, own["correction_m"], ".", color=colour, markersize=1, rasterized=True)
            entries.append((axes.plot([], [], color=colour)[0], names_of_systems(letter)[0]))
    label(axes, _TIME, "Correction (m)")
    legend(axes, entries)
    return sheet


def _label(geo: Row, length: int) -> str:
    return short(geo_label(geo["satellite"], geo["longitude_deg"]), length)


def _series(fluctuations: pd.DataFrame, pattern: str, satellites: int) -> Floats:
    """Two columns, such as `true_{}_m`, as [along or cross, satellite, epoch]."""
    columns = fluctuations[[pattern.format(axis) for axis in ("along", "cross")]]
    return columns.to_numpy(float).reshape(-1, satellites, 2).T


def simulation_figure(result: ZoneSimulationData) -> Sheet:
    """The fluctuations that were put in."""
    data, table = result.to_dict(), result.fluctuations
    geos, title = data["satellites"], f"{short(data['name'])}: simulated fluctuations"
    sheet = new_sheet(title, result.description, 4 + 0.07 * len(geos))
    panels, hours = sheet.subplots(2, sharex=True), table["time_s"].unique() / 3600
    for axes, name, series in zip(
        panels, _AXES, _series(table, "true_{}_m", len(geos)), strict=True
    ):
        for k, values in enumerate(series):
            axes.plot(hours, values, color=COLOURS[k % len(COLOURS)], linestyle=DASHES[k % 4])
        label(axes, _TIME * (axes is panels[-1]), f"{name} (m)")
    legend(panels[0], [(line, _label(geos[k], 30)) for k, line in enumerate(panels[0].lines)])
    return sheet


def _fluctuation(
    axes: Axes, hours: Floats, values: Floats, sigmas: Floats, truth: Floats | None = None
) -> list[tuple[Artist, str]]:
    band = 2 * sigmas
    shade = axes.fill_between(
        hours, values - band, values + band, color=COLOURS[5], alpha=0.4, lw=0
    )
    (line,) = axes.plot(hours, values, color=COLOURS[0], linewidth=1)
    entries: list[tuple[Artist, str]] = [(line, "estimate"), (shade, "±2σ")]
    if truth is not None:
        entries.append((axes.plot(hours, truth, "--", color=INK, linewidth=0.9)[0], "truth"))
    return entries


def correction_figure(result: ZoneCorrectionData) -> Sheet:
    """Each determined GEO's fluctuations, with their uncertainty and any truth."""
    data, table = result.to_dict(), result.fluctuations
    geos, hours = data["satellites"], table["time_s"].unique() / 3600
    shown = [k for k, geo in enumerate(geos) if geo["determined"]]
    patterns = ["{}_m", "sigma_{}_m"] + ["true_{}_m"] * ("true_along_m" in table)
    series = [_series(table, pattern, len(geos)) for pattern in patterns]
    origin = "simulated corrections" if data["simulated"] else "zone corrections"
    title = f"{short(data['name'])}: fluctuations from {origin}"
    caption = result.description + _HARM * result.can_do_harm
    sheet = new_sheet(title, caption, 0.7 + 1.2 * len(shown))
    panels = sheet.subplots(len(shown), 2, sharex=True, squeeze=False)
    for row, satellite in zip(panels, shown, strict=True):
        for axis, axes in enumerate(row):
            entries = _fluctuation(axes, hours, *(each[axis, satellite] for each in series))
            label(axes, _TIME * (satellite == shown[-1]), f"{_AXES[axis]} (m)")
        row[1].set_title(_label(geos[satellite], 45), loc="right", fontsize=9, **AS_TYPED)
    legend(panels[0, 0], entries)
    return sheet


def _by_distance(axes: Axes, by_distance: list[Row], threshold_m: float) -> None:
    rows = [row for row in by_distance if row["distance_km"] <= _SHOWN_KM]
    columns = {key: [row[key] for row in rows] for key in rows[0]}
    distances, entries = columns["distance_km"], list[tuple[Artist, str]]()
    for k, (case, name) in enumerate(_CASES.items()):
        mean = columns[f"{case}_m"]
        entries.append((axes.plot(distances, mean, DASHES[k], color=COLOURS[k])[0], name))
        if case != "expected":
            worst = columns[f"{case}_max_m"]
            axes.fill_between(distances, mean, worst, color=COLOURS[k], alpha=0.15, lw=0)
    limit = axes.axhline(threshold_m, color=GREY, linewidth=0.8, linestyle=":")
    axes.set(xlim=(0, _SHOWN_KM), ylim=(0, None))
    label(axes, "Distance from the zone's centre (km)", "Standard deviation of the error (m)")
    legend(axes, [*entries, (limit, f"threshold {threshold_m:g} m")], 4)


def ranges_figure(result: ZoneRangesData) -> Sheet:
    """The paper's Figure 7, and under it each zone's effective range in the same colours."""
    data = result.to_dict()
    rows = data["zones"]
    title = f"{short(data['name'])}: simulated differential error"
    caption = f"{result.description} Shading reaches from the mean to the worst user."
    heights = (3, 0.5 + 0.3 * len(rows))
    sheet = new_sheet(title, caption + _HARM * result.can_do_harm, sum(heights))
    top, bottom = sheet.subplots(2, height_ratios=heights)
    _by_distance(top, data["by_distance"], data["threshold_m"])
    for k, case in enumerate(_CASES):
        places = np.arange(len(rows)) + 0.27 * (k - 1)
        bottom.barh(places, [row[f"{case}_km"] for row in rows], 0.27, color=COLOURS[k])
    bottom.set_yticks(range(len(rows)), [short(row["zone"], 20) for row in rows], **AS_TYPED)
    bottom.set_ylim(len(rows) - 0.4, -0.6)
    label(bottom, "Effective range (km)")
    bottom.yaxis.grid(False)
    return sheet
