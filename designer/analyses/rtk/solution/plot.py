"""An RTK solution as Yuan (2020) draws it: the horizontal scatter and the height through time."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from designer.analyses.rtk.solution.result import AXES, RtkSolutionData
from designer.views.plots.sheet import COLOURS, Sheet, label, legend, new_sheet
from designer.views.words import short
from designer_core.numerics.arrays import Array, Floats

_ROW_IN = 2.5
_FLOAT_GREY = "#a0a0a0"
_MOST_MINUTES, _CROWD = 180, 1000


class _Kind(NamedTuple):
    """Some epochs, and how they are marked."""

    name: str
    epochs: Array
    colour: str
    marker: str


def _row(
    panels: Sequence[Axes], times: Floats, offsets: Floats, kinds: Sequence[_Kind], unit: str
) -> list[tuple[Artist, str]]:
    scatter, heights = panels
    entries: list[tuple[Artist, str]] = []
    for name, epochs, colour, marker in kinds:
        east, north, up = offsets[epochs].T
        size = 4 if marker == "x" else 2.5 if len(times) < _CROWD else 1
        for axes, x, y in ((scatter, east, north), (heights, times[epochs], up)):
            (dots,) = axes.plot(x, y, marker, color=colour, markersize=size)
        entries.append((dots, f"{name}: {epochs.sum():,}"))
    scatter.set_aspect("equal", "datalim")
    scatter.xaxis.set_major_locator(MaxNLocator(5))
    label(scatter, f"East ({unit})", f"North ({unit})")
    label(heights, y=f"Up ({unit})")
    return entries


def _caption(solution: RtkSolutionData) -> str:
    data = solution.to_dict()
    origin = (
        "the whole-span solution"
        if solution.whole_span_enu_m
        else "the median position. There is no whole-span solution, so wrong fixes do not show"
    )
    return (
        f"{'+'.join(solution.noise)}, single epoch, {solution.mask}, ratio {data['ratio']:g}, "
        f"from {data['start']}. Offsets are from {origin}."
    )


def solution_figure(solution: RtkSolutionData) -> Sheet:
    """Every epoch in metres, and under it the right fixes in millimetres."""
    data, table = solution.to_dict(), solution.series.reset_index()
    columns = {name: column.to_numpy() for name, column in table.items()}
    places_m = np.column_stack([columns[f"{axis}_m"] for axis in AXES])
    offsets_m = places_m - (solution.whole_span_enu_m or np.nanmedian(places_m, axis=0))
    fixed, wrong = columns["status"] == "fixed", columns["right"] == 0
    judged = solution.wrong is not None
    good = _Kind("fixed and right" if judged else "fixed", fixed & ~wrong, COLOURS[0], "o")
    kinds = [_Kind("float", columns["status"] == "float", _FLOAT_GREY, "o"), good]
    kinds += [_Kind("fixed wrongly", wrong, COLOURS[1], "x")] * judged
    rows = [(offsets_m, kinds, "m")] if not solution.right or not good.epochs.all() else []
    rows += [(1000 * offsets_m, [good], "mm")] * bool(solution.right)
    title = f"RTK of {short(data['rover'], 25)} from {short(data['base'], 25)}"
    sheet = new_sheet(title, _caption(solution), _ROW_IN * len(rows))
    grid = sheet.subplots(len(rows), 2, width_ratios=(1, 1.9), squeeze=False)
    unit, unit_s = ("min", 60) if columns["time_s"][-1] <= 60 * _MOST_MINUTES else ("h", 3600)
    times = columns["time_s"] / unit_s
    for panels, (offsets, shown, length) in zip(grid, rows, strict=True):
        legend(panels[1], _row(panels, times, offsets, shown, length))
        panels[1].set_xlabel(f"Time from the start ({unit})", fontsize=9)
        if times[-1]:
            panels[1].set_xlim(-0.02 * times[-1], 1.02 * times[-1])
    return sheet
