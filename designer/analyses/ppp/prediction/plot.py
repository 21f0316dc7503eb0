"""The figure of a PPP prediction: a map of the time to converge, and the error against time."""

from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, NullFormatter

from designer.analyses.ppp.prediction.result import NAME, PppPredictionData
from designer.analyses.ppp.prediction.words import conditions
from designer.views.plots.maps import Atlas
from designer.views.plots.scales import scale_for
from designer.views.plots.sheet import COLOURS, GREY, WIDTH_IN, Sheet, label, legend, new_sheet
from designer.views.words import short

_CHART_IN, _TALLEST_MAP_IN, _BESIDE_IN = 2.5, 3.6, 2.0


def _errors(axes: Axes, prediction: PppPredictionData) -> None:
    columns, threshold_m = (
        prediction.error_columns,
        prediction.conditions["convergence"]["threshold_m"],
    )
    minutes = columns["time_s"] / 60
    band = axes.fill_between(
        minutes, columns["p05_m"], columns["p95_m"], color=COLOURS[0], alpha=0.2, linewidth=0
    )
    (line,) = axes.plot(minutes, columns["median_m"], color=COLOURS[0], linewidth=1.4)
    dotted = axes.axhline(threshold_m, color=GREY, linewidth=0.8, linestyle=":")
    axes.set_yscale("log")
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.margins(x=0)
    label(axes, "Time since the solution started (min)", "Formal horizontal error (m)")
    legend(
        axes,
        [
            (line, "median"),
            (band, "5% to 95% of the solutions"),
            (dotted, f"converged: {threshold_m:g} m"),
        ],
    )


def prediction_figure(prediction: PppPredictionData) -> Sheet:
    """The error against time, under a map of the mean time if there is more than one site."""
    title, key = short(prediction.design.name, 120), f"{NAME}.mean"
    caption = " ".join(short(sentence, 240) for sentence in conditions(prediction))
    heading = f"Mean time to converge: {prediction.region_figures[key]:,.0f} s"
    if len(prediction.sample) == 1:
        sheet = new_sheet(title, f"{heading}. {caption}", _CHART_IN)
        _errors(sheet.subplots(), prediction)
        return sheet
    atlas, values = Atlas(prediction.settings.area, prediction.sample), prediction.site_figures[key]
    map_in = atlas.height_in(min(WIDTH_IN - _BESIDE_IN, _TALLEST_MAP_IN / atlas.view.shape))
    sheet = new_sheet(title, caption, map_in + _CHART_IN + 0.3)
    above, below = sheet.subfigures(2, height_ratios=(map_in, _CHART_IN), squeeze=False).flat
    atlas.draw(above, [(heading, values)], scale_for([values], True), "Time to converge (s)")
    _errors(below.subplots(), prediction)
    return sheet
