"""The figure of a lifetime."""

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from designer.analyses.lifetime import words
from designer.analyses.lifetime.result import LifetimeData
from designer.views.labels import FigureLabel
from designer.views.plots.columns import names_in
from designer.views.plots.sheet import COLOURS, GREY, label, legend, new_sheet
from designer.views.words import caption, label_of, model_words, short
from designer_core.errors import unknown
from objectives.metrics.keys import parse_key
from objectives.models.names import SIMULATION

_ELEMENTS = {
    "inclination_deg": "Inclination (°)",
    "eccentricity": "Eccentricity",
    "perigee_km": "Perigee altitude (km)",
    "perigee_argument_deg": "Perigee argument (°)",
}
_MOST_LINES = 100
_LEAST_ECCENTRICITY = 0.01  # under this, a perigee has no direction worth drawing


def lifetime_figure(lifetime: LifetimeData, metric: str | Sequence[str]) -> Figure:
    """Some figures against the year, and below them the elements of the design's own satellites."""
    rows, names = lifetime.to_rows(), [parse_key(name).name for name in names_in(metric)]
    for name in (name for name in names if name not in rows[0]):
        raise unknown("figure", name, list(rows[0])[2:])
    drawn, count = words.own_satellites(lifetime, _MOST_LINES)
    years = [row["year"] for row in rows]
    notes = f"{words.title(lifetime)} Each line of elements is a satellite"
    notes += f", of {len(drawn)} among {count:,}." if len(drawn) < count else "."
    settings, lines = lifetime.settings, -(-len(names) // 2) + 2
    notes += f" {caption(settings, model_words(SIMULATION, settings))}"
    is_sampled = settings.extremes == "sampled"
    notes += " Extremes are sampled." * is_sampled
    sheet = new_sheet(short(lifetime.design.name, 120), notes, 2.1 * lines)
    grid = sheet.subplots(lines, 2, sharex=True).ravel()
    for axes, name in zip(grid, names, strict=False):
        scale = FigureLabel.of(name).scale
        axes.plot(years, [scale * row[name] for row in rows], ".-", color=COLOURS[0])
        if scale == 100:
            axes.set_ylim(top=100 + 0.05 * (100 - axes.get_ylim()[0]))
            axes.set_yticks(
                [tick for tick in axes.get_yticks() if axes.get_ylim()[0] <= tick <= 100]
            )
        title = label_of(name, "\n")
        label(
            axes,
            y=title.replace("Worst ", "Greatest sampled\n")
            if is_sampled and name.endswith(".max")
            else title,
        )
        axes.ticklabel_format(axis="y", useOffset=False)
    grid[len(names)].set_visible(len(names) % 2 == 0)
    entries: list[tuple[Artist, str]] = []
    for axes, (key, title) in zip(grid[-4:], _ELEMENTS.items(), strict=True):
        for satellite in drawn:
            values = np.array(
                [[row[key], row["eccentricity"]] for row in satellite["years"]], float
            )
            if key == "perigee_argument_deg":
                values[values[:, 1] < _LEAST_ECCENTRICITY] = np.nan
                known = ~np.isnan(values[:, 0])
                values[known, 0] = np.unwrap(values[known, 0], period=360)
            is_lost = satellite["reentry_year"] is not None
            axes.plot(years, values[:, 0], color=COLOURS[is_lost], linewidth=1)
            if is_lost and key == "perigee_km":
                (mark,) = axes.plot(satellite["reentry_year"], 0, "x", color=COLOURS[1])
                entries = [(mark, "re-entry")]
        label(axes, "Year" if axes in grid[-2:] else "", title)
        axes.ticklabel_format(axis="y", useOffset=False)
    if entries:
        legend(grid[-2], entries)
    if not any(np.isfinite(line.get_ydata()).any() for line in grid[-1].lines):
        grid[-1].set_yticks([])
        grid[-1].text(
            0.5,
            0.5,
            "The orbits stay circular.",
            color=GREY,
            ha="center",
            transform=grid[-1].transAxes,
        )
    return sheet
