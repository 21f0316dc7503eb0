"""The figure of an RTK prediction."""

import math
from collections.abc import Sequence

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter

from designer.analyses.rtk.prediction.bootstrapping import BOOTSTRAPPED
from designer.analyses.rtk.prediction.model import METRICS
from designer.analyses.rtk.prediction.result import RtkPredictionData
from designer.analyses.rtk.prediction.words import conditions, drawn_figures
from designer.views.plots.maps import Atlas
from designer.views.plots.scales import scale_for
from designer.views.plots.sheet import COLOURS, GREY, WIDTH_IN, Sheet, label, legend, new_sheet
from designer.views.plots.traces import Trace, traces_of
from designer.views.words import short
from objectives.metrics.keys import LOWER

_PANEL_IN, _SMALL_MAP_IN, _TALLEST_MAP_IN, _BESIDE_IN = 1.8, 2.2, 4.4, 2.0
_WIDE_RATIO, _MOST_HOURS = 12.0, 96.0
_KINDS = {"success_rate": "from ADOP: ", BOOTSTRAPPED: "bootstrapped, a lower bound: "}
_STATISTICS = {"mean": "Mean", "min": "Least", "max": "Greatest"}


def _axis(name: str, between: str = " ") -> str:
    metric = METRICS[name]
    return (
        metric.title[0].upper() + metric.title[1:] + f"{between}({metric.unit})" * bool(metric.unit)
    )


def _number(name: str, value: float) -> str:
    """A success rate reads 1 only if it is."""
    if name in _KINDS and 0.99 < value < 1:
        return f"{min(value, 0.999999):.6f}"
    return f"{value:#.4g}"


def _line(axes: Axes, name: str, trace: Trace, unit_s: float) -> tuple[Artist, str]:
    colour, times = COLOURS[name == BOOTSTRAPPED], trace.times_s / unit_s
    (line,) = axes.plot(
        times, trace.values, color=colour, linewidth=1.2 if len(times) < 700 else 0.5,
        marker="o" if len(times) < 30 else "", markersize=3,
        drawstyle="steps-mid" if name == "visible" else "default",
    )  # fmt: skip
    return line, f"{_KINDS.get(name, '')}mean {_number(name, trace.mean)}"


def _chart(axes: Axes, name: str, traces: dict[str, Trace], unit_s: float) -> None:
    values = traces[name].values
    entries = [_line(axes, name, traces[name], unit_s)]
    if name == "success_rate" and BOOTSTRAPPED in traces:
        entries.append(_line(axes, BOOTSTRAPPED, traces[BOOTSTRAPPED], unit_s))
    if cap := METRICS[name].cap:
        if values.max() > _WIDE_RATIO * values.min():
            axes.set_yscale("log")
            axes.yaxis.set_minor_formatter(NullFormatter())
        if values.max() >= cap:
            dotted = axes.axhline(cap, color=GREY, linewidth=0.8, linestyle=":")
            entries.append((dotted, f"no fix counts as {cap:g}"))
    if name == "visible":
        axes.yaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.9g}"))
    label(axes, y=_axis(name, "\n"))
    legend(axes, entries)


def _through_time(
    prediction: RtkPredictionData, title: str, caption: str, names: list[str]
) -> Sheet:
    hours, traces = prediction.settings.span.hours, traces_of(prediction, [*names, BOOTSTRAPPED])
    unit, unit_s = ("h", 3600) if hours <= _MOST_HOURS else ("days", 86_400)
    sheet = new_sheet(title, caption, _PANEL_IN * len(names) + 0.3)
    panels = sheet.subplots(len(names), sharex=True, squeeze=False)[:, 0]
    for axes, name in zip(panels, names, strict=True):
        _chart(axes, name, traces, unit_s)
    panels[-1].set_xlabel(f"Time from the start ({unit})", fontsize=9)
    panels[-1].xaxis.set_major_locator(MaxNLocator(8, steps=[1, 2, 3, 5, 6, 10]))
    if hours:
        panels[-1].set_xlim(0, hours * 3600 / unit_s)
    return sheet


def _maps(
    prediction: RtkPredictionData, title: str, caption: str, figures: list[tuple[str, str]]
) -> Sheet:
    small = len(figures) > 1
    atlas, rows = Atlas(prediction.settings.area, prediction.sample), math.ceil(len(figures) / 2)
    map_in = min(
        _SMALL_MAP_IN if small else WIDTH_IN - _BESIDE_IN, _TALLEST_MAP_IN / atlas.view.shape
    )
    sheet = new_sheet(title, caption, rows * atlas.height_in(map_in) + 0.3)
    pages = sheet.subfigures(rows, 1 + small, squeeze=False).flat
    for page, (name, statistic) in zip(pages, figures, strict=False):
        metric, key = METRICS[name], f"{name}.{statistic}"
        overall = _number(name, prediction.region_figures[key])
        heading = f"{_STATISTICS[statistic]} {metric.title}: {overall}"
        scale = scale_for([prediction.site_figures[key]], metric.sign == LOWER)
        atlas.draw(page, [(heading, prediction.site_figures[key])], scale, _axis(name), small=small)
    return sheet


def prediction_figure(prediction: RtkPredictionData, metric: str | Sequence[str]) -> Sheet:
    """A map of each figure over the region, or time series at a single site."""
    figures, title = drawn_figures(metric), short(prediction.design.name, 120)
    caption = " ".join(short(sentence, 240) for sentence in conditions(prediction))
    if len(prediction.sample) > 1:
        return _maps(prediction, title, caption, figures)
    names = dict.fromkeys([*(name for name, _ in figures), "visible"])
    return _through_time(prediction, title, caption, list(names))
