"""Charts of a single site: each metric through time, or bars from a model that has no epochs."""

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, NullFormatter, ScalarFormatter

from designer.results.evaluation import EvaluationData
from designer.results.site_results import has_series
from designer.views.plots.columns import at_sites
from designer.views.plots.sheet import (
    AS_TYPED,
    COLOURS,
    DASHES,
    GREY,
    Sheet,
    label,
    legend,
    new_sheet,
)
from designer.views.plots.traces import traces_of
from designer.views.words import label_of, short
from designer_core.numerics.arrays import Floats
from objectives.metrics.geometry import DOP_CAP, METRICS, SERVICE
from objectives.metrics.keys import MetricKey

_PANEL_IN = 1.9
_WIDE_RATIO = 12.0
_MOST_HOURS = 96.0


def _scale_and_mark(
    axes: Axes, metric: str, values: Floats, limit: float
) -> list[tuple[Artist, str]]:
    """Suit the axis to the values, and draw the limits that they pass, for the legend."""
    entries: list[tuple[Artist, str]] = []
    if metric == "pdop" and values.max() > limit:
        entries.append((axes.axhline(limit, color=GREY, linewidth=0.8), f"limit {limit:g}"))
    if metric.endswith("dop") and values.max() > _WIDE_RATIO * values.min():
        axes.set_yscale("log")
        axes.yaxis.set_major_formatter(ScalarFormatter())
        axes.yaxis.set_minor_formatter(NullFormatter())
    if metric.endswith("dop") and values.max() >= DOP_CAP:
        cap = axes.axhline(DOP_CAP, color=GREY, linewidth=0.8, linestyle=":")
        entries.append((cap, f"no fix counts as {DOP_CAP:g}"))
    if metric == "visible":
        axes.yaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
    return entries


def _through_time(sheet: Sheet, evaluations: Sequence[EvaluationData], metrics: list[str]) -> None:
    settings, series = evaluations[0].settings, [traces_of(each, metrics) for each in evaluations]
    unit, unit_s = ("h", 3600) if settings.span.hours <= _MOST_HOURS else ("days", 86_400)
    panels = sheet.subplots(len(metrics), sharex=True, squeeze=False)[:, 0]
    for axes, metric in zip(panels, metrics, strict=True):
        entries: list[tuple[Artist, str]] = []
        for k, (evaluation, traces) in enumerate(zip(evaluations, series, strict=True)):
            times, mean = traces[metric].times_s / unit_s, evaluation.figures[f"{metric}.mean"]
            (line,) = axes.plot(
                times, traces[metric].values,
                color=COLOURS[k % len(COLOURS)], linestyle=DASHES[k % 4],
                linewidth=1.2 if len(times) < 700 else 0.5, marker="o" if len(times) < 30 else "",
                markersize=3, drawstyle="steps-mid" if metric == "visible" else "default",
            )  # fmt: skip
            name = f"{short(evaluation.design.name, 40)}: " * (len(evaluations) > 1)
            entries.append((line, f"{name}mean {mean:#.4g}"))
        values = np.concatenate([traces[metric].values for traces in series])
        entries += _scale_and_mark(axes, metric, values, settings.receiver.pdop_limit)
        label(axes, y=label_of(metric, "\n"))
        legend(axes, entries, 3 if len(evaluations) == 1 else 2)
    label(panels[-1], f"Time from the start ({unit})", panels[-1].get_ylabel())
    if end := settings.span.hours * 3600 / unit_s:
        panels[-1].set_xlim(0, end)
        panels[-1].xaxis.set_major_locator(MaxNLocator(8, steps=[1, 2, 3, 5, 6, 10]))
    else:
        panels[-1].set_xticks([0])


def _bars(axes: Axes, evaluations: Sequence[EvaluationData], figure: MetricKey) -> None:
    places = range(len(evaluations))
    values = [float(at_sites(evaluation, figure)[0]) for evaluation in evaluations]
    colours = [COLOURS[k % len(COLOURS)] for k in places]
    bars = axes.barh(places, np.nan_to_num(values), 0.6, color=colours)
    axes.bar_label(
        bars, [f"{v:#.4g}".replace("nan", "none") for v in values], padding=3, fontsize=8
    )
    names = [short(each.design.name, 30) for each in evaluations]
    axes.set_yticks(places, names if len(names) > 1 else [""], **AS_TYPED)
    axes.set_ylim(len(evaluations) - 0.4, -0.6)
    axes.margins(x=0.12)
    label(axes, label_of(figure.name))
    axes.yaxis.grid(False)


def site_figure(
    title: str, caption: str, evaluations: Sequence[EvaluationData], figures: Sequence[MetricKey]
) -> Sheet:
    """Some designs at one site, always with the satellites in view, which explain the rest."""
    figures = list(dict.fromkeys([*figures, MetricKey("visible", "mean")]))
    names = ["pdop" if figure.metric in SERVICE else figure.metric for figure in figures]
    if has_series(evaluations[0]) and set(names) <= set(METRICS):
        metrics = list(dict.fromkeys(names))
        legend_in = 0.2 * ((len(evaluations) + 1) // 2)
        sheet = new_sheet(title, caption, (_PANEL_IN + legend_in) * len(metrics))
        _through_time(sheet, evaluations, metrics)
        return sheet
    sheet = new_sheet(title, caption, (0.65 + 0.3 * len(evaluations)) * len(figures))
    for axes, figure in zip(sheet.subplots(len(figures), squeeze=False).flat, figures, strict=True):
        _bars(axes, evaluations, figure)
    return sheet
