"""The figure of a search's front."""

import math

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from designer.results.run import RunData
from designer.views import words
from designer.views.plots.sheet import COLOURS, GREY, label, legend, new_sheet
from designer_core.numerics.arrays import Floats
from objectives.metrics.design import OF_DESIGN
from objectives.metrics.keys import HIGHER, parse_key
from objectives.models.names import DENSITY, SIMULATION

_WORST = "pdop.max"
_COUNTED = [name for name, spec in OF_DESIGN.items() if spec.counted]


def _axes_of(run: RunData) -> tuple[str, list[str]]:
    """What goes across, and what goes up in each panel. A mean is never shown alone."""
    aims = list(run.inputs["objectives"])
    across = next((aim for aim in aims if aim in _COUNTED), aims[0] if aims[1:] else "satellites")
    return across, [name for name in dict.fromkeys([*aims, _WORST]) if name != across]


def _column(run: RunData, stems: list[str], name: str) -> Floats:
    values = [run.figures[stem].get(name, math.nan) for stem in stems]
    return np.array([value * words.scale_of(name) for value in values], float)


def _best_line(x: Floats, y: Floats, across: str, up: str) -> tuple[Floats, Floats]:
    """The designs that no other beats in these two figures alone, in order."""
    sign_x, sign_y = (-1 if parse_key(name).sign == HIGHER else 1 for name in (across, up))
    order = np.lexsort((sign_y * y, sign_x * x))
    worse = (sign_y * y)[order]
    kept = order[worse <= np.minimum.accumulate(worse)]
    return x[kept], y[kept]


def _panel(axes: Axes, run: RunData, across: str, up: str) -> list[tuple[Artist, str]]:
    entries: list[tuple[Artist, str]] = []
    for model in (SIMULATION, DENSITY):
        stems = [stem for stem, design in run.designs.items() if design.model == model]
        x, y = _column(run, stems, across), _column(run, stems, up)
        known = np.isfinite(x) & np.isfinite(y)
        if not known.any():
            continue
        x, y = x[known], y[known]
        if model == DENSITY:
            (dots,) = axes.plot(x, y, "D", color=COLOURS[1], fillstyle="none", markersize=5)
            entries.append((dots, "density only: too hopeful"))
            continue
        if up in run.inputs["objectives"]:
            axes.plot(*_best_line(x, y, across, up), color=COLOURS[0], linewidth=1)
        (dots,) = axes.plot(x, y, "o", color=COLOURS[0], markersize=5)
        entries.append((dots, "simulated"))
    base = (run.base_figures or {}).get(up)
    if base is not None and math.isfinite(base):
        line = axes.axhline(base * words.scale_of(up), color=GREY, linestyle="--", linewidth=1)
        simulated = any(design.model == SIMULATION for design in run.designs.values())
        entries.append((line, f"base alone, {'simulated' if simulated else 'by density'}"))
    return entries


def front_figure(run: RunData) -> Figure:
    """Each objective and the worst PDOP against the first. A line joins the best simulated ones."""
    across, ups = _axes_of(run)
    ups = [up for up in ups if np.isfinite(_column(run, list(run.designs), up)).any()] or ups[:1]
    kinds = {design.model: design.settings for design in run.designs.values()}
    used = "; and ".join(words.model_words(*kind) for kind in kinds.items())
    bases = " + ".join(base.stem for base in next(iter(run.designs.values())).bases)
    title = f"Best designs found{f', added to {words.short(bases)}' if bases else ''}"
    sheet = new_sheet(
        title, words.caption(next(iter(kinds.values())), used), 0.6 + 1.8 * len(ups), 6
    )
    panels = sheet.subplots(len(ups), sharex=True, squeeze=False)[:, 0]
    entries: dict[str, Artist] = {}
    for axes, up in zip(panels, ups, strict=True):
        entries |= {name: artist for artist, name in _panel(axes, run, across, up)}
        label(axes, words.label_of(across) * (axes is panels[-1]), words.label_of(up, "\n"))
        axes.ticklabel_format(useOffset=False)
    if words.unit_of(across) == "count":
        panels[-1].xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    if entries:
        legend(panels[0], [(artist, name) for name, artist in entries.items()])
    sheet.align_ylabels()
    return sheet
