"""Charts of errors that have a column for each satellite."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from designer.views import words
from designer.views.plots.sheet import AS_TYPED, COLOURS, WIDTH_IN, Sheet, new_sheet

Rows = Sequence[Mapping[str, Any]]
"""Each has the keys `satellite` and `group`."""
_MOST_LABELS = 130
_INCHES_A_LABEL = 0.11


def components(kind: str) -> dict[str, str]:
    """The names of an orbit error's three parts, by their keys."""
    names = {"radial": "radial", "along": "along-track", "cross": "cross-track"}
    return {f"{kind}_{part}_m": name for part, name in names.items()}


def sheet_for(rows: Rows, title: str, caption: str, height_in: float) -> Sheet:
    """A figure that is wide enough for the satellites' names."""
    width_in = max(WIDTH_IN, 1 + _INCHES_A_LABEL * min(len(rows), _MOST_LABELS))
    return new_sheet(title, caption, height_in, width_in)


def marker_size(rows: Rows) -> float:
    """The size at which neighbours' markers do not overlap."""
    return 4.0 if len(rows) <= _MOST_LABELS else 2.5


def draw_errors(
    axes: Axes, rows: Rows, names: Mapping[str, str], scale: float
) -> list[tuple[Artist, str]]:
    """Draw up to three figures, named by their keys, on a logarithmic axis. Return the legend."""
    entries: list[tuple[Artist, str]] = []
    for (key, name), colour, marker in zip(names.items(), COLOURS, "os^", strict=False):
        values = [scale * row[key] for row in rows]
        (dots,) = axes.plot(values, marker, color=colour, markersize=marker_size(rows))
        entries.append((dots, name))
    if any(row[key] > 0 for row in rows for key in names):
        axes.set_yscale("log")
        low, high = np.log10(axes.get_ylim())
        axes.set_ylim(10 ** np.floor(low), 10 ** np.ceil(high))
        axes.yaxis.set_major_formatter("{x:,g}")
        axes.tick_params(axis="y", which="minor", labelleft=False)
    else:
        axes.set_yticks([])
    return entries


def name_satellites(panels: Sequence[Axes], rows: Rows) -> None:
    """Name the satellites under the last panel, and part their groups in every panel."""
    named = range(len(rows))[:: -(-len(rows) // _MOST_LABELS)]
    names = [words.short(rows[k]["satellite"], 24) for k in named]
    panels[-1].set_xticks(named, names, rotation=90, fontsize=7, **AS_TYPED)
    panels[-1].set_xlim(-1, len(rows))
    for axes in panels:
        axes.grid(False, axis="x")
        for k in range(1, len(rows)):
            if rows[k]["group"] != rows[k - 1]["group"]:
                axes.axvline(k - 0.5, color="#c8c8c8", linewidth=0.6, zorder=0)
