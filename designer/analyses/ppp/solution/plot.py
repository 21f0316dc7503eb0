"""The figure of a PPP solution: each component through time, inside its formal error."""

import numpy as np

from designer.analyses.ppp.solution.result import AXES, PppSolutionData
from designer.positioning.station import Station
from designer.views.plots.sheet import COLOURS, Sheet, label, legend, new_sheet
from designer.views.words import short

_PANEL_IN = 1.5
_MOST_MINUTES = 180
_SETTLED_SHARE, _ROOM = (
    0.75,
    3.0,
)  # The axes fit the later epochs, so early metres do not hide them.


def solution_figure(solution: PppSolutionData) -> Sheet:
    """Offsets from the last position if it is static, and otherwise from the median position."""
    data, table = solution.to_dict(), solution.series
    places_m, is_static = table[["x_m", "y_m", "z_m"]].to_numpy(), data["mode"] == "static"
    origin = Station.at(places_m[-1] if is_static else np.median(places_m, axis=0))
    offsets_m, times_s = (places_m - origin.xyz_m) @ origin.axes.T, table.index.to_numpy()
    zone = f" and the zone {short(data['zone'], 25)}" if data["zone"] else ""
    caption = (
        f"{data['mode'].capitalize()}, with {data['orbits']} orbits{zone}, {solution.mask}, from "
        f"{data['start']}. Offsets are from the {'last' if is_static else 'median'} position, "
        "which is not the truth. The first epochs may lie off the scale."
    )
    sheet = new_sheet(f"PPP of {short(data['marker'], 40)}", caption, _PANEL_IN * len(AXES) + 0.4)
    unit, unit_s = ("min", 60) if np.ptp(times_s) <= 60 * _MOST_MINUTES else ("h", 3600)
    times, panels = (times_s - times_s[0]) / unit_s, sheet.subplots(len(AXES), sharex=True)
    for axes, name, own_m in zip(panels, AXES, offsets_m.T, strict=True):
        twice_m = 2 * table[f"sigma_{name}_m"].to_numpy()
        band = axes.fill_between(
            times, own_m - twice_m, own_m + twice_m, color=COLOURS[0], alpha=0.2, linewidth=0
        )
        (dots,) = axes.plot(
            times, own_m, ".", color=COLOURS[0], markersize=1.5 if len(times) > 300 else 4
        )
        later = slice(int(len(times) * (1 - _SETTLED_SHARE)), None)
        reach_m = max(1.2 * np.abs(own_m[later]).max(), _ROOM * np.median(twice_m))
        axes.set_ylim(-reach_m, reach_m)
        label(axes, y=f"{name.capitalize()} (m)")
    legend(panels[0], [(dots, "position"), (band, "twice the formal error")])
    panels[-1].set_xlabel(f"Time from the start ({unit})", fontsize=9)
    return sheet
