"""A map's frame, meridians and parallels."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle
from matplotlib.ticker import FuncFormatter, MaxNLocator

from designer.views.maps.angles import degrees
from designer.views.plots.sheet import GREY, INK, label
from designer.views.plots.view import View

_LINE: dict[str, Any] = {"color": GREY, "linewidth": 0.4, "alpha": 0.45, "zorder": 3}
_WORDS: dict[str, Any] = {"fontsize": 7, "ha": "center", "va": "center", "zorder": 6}


def _polar(axes: Axes, view: View, small: bool) -> None:
    edge_deg = view.pole * (90 - view.radius_deg)
    radius = float(np.hypot(*view.xy(0, edge_deg)))
    rim = Circle((0, 0), radius, fill=False, edgecolor=INK, linewidth=0.8, zorder=5)
    axes.add_artist(rim)
    for patch in axes.patches[:-1]:
        patch.set_clip_path(rim)
    for longitude in range(-180, 180, 60 if small else 30):
        aside = abs(np.sin(np.radians(longitude)))  # a label is wider than it is high
        out = (1.08 + 0.14 * aside) if small else (1.04 + 0.05 * aside)
        x, y = view.xy(longitude, edge_deg)
        axes.plot([0, float(x)], [0, float(y)], **_LINE)
        axes.text(float(out * x), float(out * y), degrees(longitude, "EW"), **_WORDS)
    box = {"facecolor": "white", "alpha": 0.75, "pad": 0.8, "linewidth": 0}
    parallels = MaxNLocator(3 if small else 4, steps=[1, 2, 3, 5, 10])
    for away in parallels.tick_values(0, view.radius_deg):
        if 0 < away < 0.97 * view.radius_deg:
            latitude = view.pole * (90 - away)
            axes.plot(*view.xy(np.arange(0, 361, 2), latitude), **_LINE)
            x, y = view.xy([180 if view.pole > 0 else 0], latitude)
            axes.text(x[0], y[0], degrees(latitude, "NS"), bbox=box, **_WORDS)
    wide, high = (1.32 * radius, 1.14 * radius) if small else (1.15 * radius, 1.08 * radius)
    axes.set(xlim=(-wide, wide), ylim=(-high, high))
    axes.set_axis_off()


def _plain(axes: Axes, view: View, small: bool) -> None:
    across = (4 if small else 6) - (view.shape > 0.9)
    for axis, letters, ticks in ((axes.xaxis, "EW", across), (axes.yaxis, "NS", 6)):
        whole_turn = letters == "EW" and view.east_deg - view.west_deg == 360
        steps = [1, 6, 9, 10] if whole_turn else [1, 2, 3, 5, 6, 10]
        axis.set_major_locator(
            MaxNLocator(ticks + (not whole_turn and letters == "EW"), steps=steps)
        )
        axis.set_major_formatter(FuncFormatter(lambda at, _, sides=letters: degrees(at, sides)))
    axes.set(xlim=(view.west_deg, view.east_deg), ylim=(view.south_deg, view.north_deg))
    label(axes, "Longitude (°)", "Latitude (°)", grid=False)
    axes.tick_params(labelsize=7 if small else 8)
    axes.grid(**_LINE)


def draw_graticule(axes: Axes, view: View, small: bool) -> None:
    """Frame a map once all else is on it. A `small` one has fewer labels."""
    (_polar if view.pole else _plain)(axes, view, small)
    axes.set_aspect(view.stretch)
