"""Charts of a single site: each metric through time, or bars from a model that has no epochs."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.ticker import MaxNLocator, NullFormatter, ScalarFormatter

from designer.results.evaluation import EvaluationData
from designer.results.site_results import has_series
from designer.views.labels import FigureLabel
from designer.views.plots.columns import at_sites
from designer.views.plots.sheet import (
    AS_TYPED,
    COLOURS,
    DASHES,
    GREY,
    Section,
    label,
    legend,
)
from designer.views.plots.traces import traces_of
from designer.views.words import label_of, scale_of, short
from designer_core.numerics.arrays import Floats
from objectives.metrics.geometry import PROTECTION, SERVICE, SKY_METRICS
from objectives.metrics.keys import MetricKey, parse_key
from objectives.receiver import Receiver
from objectives.worst_case.extremes import required_extremes

_PANEL_IN = 1.9
_WIDE_RATIO = 12.0
_MOST_HOURS = 96.0


def _scale_and_mark(
    axes: Axes, metric: str, values: Floats, receiver: Receiver
) -> list[tuple[Artist, str]]:
    """Suit the axis to the values, and draw the limits that they pass, for the legend."""
    entries: list[tuple[Artist, str]] = []
    for key, limit in required_extremes(receiver).items():
        if key.metric == metric and (key.sign * (values - limit) > 0).any():
            entries.append((axes.axhline(limit, color=GREY, linewidth=0.8), f"limit {limit:g}"))
    cap = (SKY_METRICS[metric].without_fix if metric in SKY_METRICS else None) or math.nan
    if cap > 0 and values.max() > _WIDE_RATIO * values.min() > 0:
        axes.set_yscale("log")
        axes.yaxis.set_major_formatter(ScalarFormatter())
        axes.yaxis.set_minor_formatter(NullFormatter())
    if values.max() >= cap:
        lacking = "no protection" if metric in PROTECTION else "no fix"
        line = axes.axhline(cap, color=GREY, linewidth=0.8, linestyle=":")
        entries.append((line, f"{lacking} counts as {cap:,g}"))
    if metric == "visible":
        axes.yaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
    return entries


def _through_time(
    page: Figure | SubFigure, evaluations: Sequence[EvaluationData], metrics: list[str]
) -> None:
    settings, series = evaluations[0].settings, [traces_of(each, metrics) for each in evaluations]
    unit, unit_s = ("h", 3600) if settings.span.hours <= _MOST_HOURS else ("days", 86_400)
    panels = page.subplots(len(metrics), sharex=True, squeeze=False)[:, 0]
    for axes, metric in zip(panels, metrics, strict=True):
        entries: list[tuple[Artist, str]] = []
        for k, (evaluation, traces) in enumerate(zip(evaluations, series, strict=True)):
            times, scale = traces[metric].times_s / unit_s, scale_of(metric)
            mean = evaluation.figures[parse_key(metric).name] * scale
            (line,) = axes.plot(
                times, traces[metric].values * scale,
                color=COLOURS[k % len(COLOURS)], linestyle=DASHES[k % 4],
                linewidth=1.2 if len(times) < 700 else 0.5, marker="o" if len(times) < 30 else "",
                markersize=3, drawstyle="steps-mid" if metric == "visible" else "default",
            )  # fmt: skip
            name = f"{short(evaluation.design.name, 40)}: " * (len(evaluations) > 1)
            entries.append(
                (
                    line,
                    f"{name}mean {mean:#.4g}"
                    if scale == 1
                    else f"{name}mean {FigureLabel.of(metric).with_unit(mean / scale)}",
                )
            )
        values = np.concatenate([traces[metric].values for traces in series])
        entries += _scale_and_mark(axes, metric, values, settings.receiver)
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


def site_section(evaluations: Sequence[EvaluationData], figures: Sequence[MetricKey]) -> Section:
    """Some designs at one site, always with the satellites in view, which explain the rest."""
    figures, receiver = [*figures, MetricKey("visible", "mean")], evaluations[0].settings.receiver
    # An availability is explained by the metrics that are required.
    required = [each.metric for each in receiver.requirements]
    required += ["availability"] * receiver.service.has_outages
    metrics = [m for f in figures for m in (required if f.metric in SERVICE else [f.metric])]
    if has_series(evaluations[0]) and all(f.in_kernel for f in figures):
        metrics, legend_in = list(dict.fromkeys(metrics)), 0.2 * ((len(evaluations) + 1) // 2)
        draw = partial(_through_time, evaluations=evaluations, metrics=metrics)
        return Section((_PANEL_IN + legend_in) * len(metrics), draw)
    figures = list(dict.fromkeys(figures))

    def draw_bars(page: Figure | SubFigure) -> None:
        for axes, figure in zip(
            page.subplots(len(figures), squeeze=False).flat, figures, strict=True
        ):
            _bars(axes, evaluations, figure)

    return Section((0.65 + 0.3 * len(evaluations)) * len(figures), draw_bars)
