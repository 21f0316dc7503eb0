"""The figures of a fit and of a comparison: some errors of each satellite."""

from collections.abc import Mapping

from matplotlib.figure import Figure

from designer.analyses.orbits.results import SatelliteFigures
from designer.views.plots.by_satellite import draw_errors, name_satellites, sheet_for
from designer.views.plots.sheet import label, legend


def errors_figure(
    result: SatelliteFigures, title: str, panels: Mapping[str, Mapping[str, str]]
) -> Figure:
    """Each panel has a title, and the name of each figure in it by its key."""
    rows = sorted(result.to_rows(), key=lambda row: row["group"])
    sheet = sheet_for(rows, title, result.description, 1.0 + 2.2 * len(panels))
    all_axes = sheet.subplots(len(panels), sharex=True, squeeze=False)[:, 0]
    for axes, (name, figures) in zip(all_axes, panels.items(), strict=True):
        legend(axes, draw_errors(axes, rows, figures, 1), 4)
        label(axes, y=f"{name}\n(m RMS)")
    name_satellites([*all_axes], rows)
    return sheet
