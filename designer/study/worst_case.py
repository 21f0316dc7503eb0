"""Find a design's worst case under its settings, and put that in place of the sampled extremes."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from designer.study.settings import Settings
from designer_core.astro.time_scales import format_time
from designer_core.numerics.threads import Threads
from objectives.constellation import Constellation, ReducedConstellation
from objectives.kernels.site_blocks import SiteBlocks
from objectives.metrics.geometry import METRICS, SERVICE, Availability, LongestOutage
from objectives.metrics.keys import MetricKey
from objectives.models.losses import Loss
from objectives.models.result import ModelResult
from objectives.worst_case.branch_and_bound import MOST_CELLS, Extreme, ProofGoal
from objectives.worst_case.coverage import Coverage
from objectives.worst_case.extremes import (
    LEAST_VISIBLE,
    WORST_PDOP,
    WorkLimit,
    WorstCase,
    worst_case,
    worst_case_after_loss,
)
from objectives.worst_case.outages import LEAST_SHARE
from optimiser.execution.progress import Progress

STAGE = "Proving the worst case"


def most_cells(settings: Settings) -> int:
    """The work limit, in cells."""
    return MOST_CELLS if settings.work_limit is None else max(round(settings.work_limit * 1e6), 1)


def coverage_of(
    satellites: Constellation | ReducedConstellation, settings: Settings, threads: Threads
) -> Coverage | None:
    """What a worst case is sought over, or None if the settings ask for sampled extremes."""
    if settings.extremes == "sampled":
        return None
    return Coverage(satellites, settings.area, settings.receiver, settings.span, threads)


def _goal_and_limit(
    settings: Settings, progress: Progress, stage: str
) -> tuple[ProofGoal, WorkLimit]:
    limits = tuple(limit for metric, limit in settings.receiver.requirements if metric == "pdop")
    goal = ProofGoal(worst_pdop=True, least_visible=True, pdop_limits=limits)
    return goal, WorkLimit(most_cells(settings), lambda done, most: progress(stage, done, most))


def _replacements(
    coverage: Coverage, extremes: Mapping[MetricKey, Extreme], sampled_availability: float
) -> dict[MetricKey, Extreme]:
    """A site keeps the figures of its epochs, except that a known outage is never rounded away."""
    if not coverage.region.is_discrete:
        return dict(extremes)
    return {
        figure: extreme._replace(value=1 - LEAST_SHARE)
        if figure.metric == Availability.name
        else extreme
        for figure, extreme in extremes.items()
        if figure.metric in SERVICE
        and figure.metric != LongestOutage.name
        and sampled_availability == 1
    }


def with_worst_case(
    coverage: Coverage, settings: Settings, sampled: ModelResult, progress: Progress
) -> tuple[ModelResult, WorstCase]:
    """A simulation's result with its extremes proved or refined, and the worst case behind them."""
    shown = settings.shown_metrics
    extremes = [WORST_PDOP, LEAST_VISIBLE, *(MetricKey(metric, "max") for metric in shown)]
    if not coverage.region.is_discrete:
        extremes = [MetricKey(m, end) for m in (*METRICS, *shown) for end in ("min", "max")]
    figures = [*extremes, *map(MetricKey, SERVICE)]
    worst = worst_case(coverage, sampled, figures, *_goal_and_limit(settings, progress, STAGE))
    found = _replacements(coverage, worst.extremes, sampled.figures[Availability.name])
    return replace(
        sampled, figures=sampled.figures | {f.name: e.value for f, e in found.items()}
    ), worst


def with_worst_losses(
    coverage: Coverage,
    settings: Settings,
    site_blocks: SiteBlocks,
    losses: Mapping[MetricKey, Loss],
    progress: Progress,
) -> tuple[dict[MetricKey, Loss], WorstCase]:
    """The worst losses of one size with their extremes proved or refined, and the worst case."""
    wanted = {
        f: loss
        for f, loss in losses.items()
        if f.metric in SERVICE or not coverage.region.is_discrete
    }
    goal, limit = _goal_and_limit(settings, progress, f"{STAGE} after a loss")
    lost = next(iter(losses)).after_loss
    worst = worst_case_after_loss(
        coverage, site_blocks, wanted, replace(goal, after_loss=lost), limit
    )
    found = _replacements(
        coverage, worst.extremes, losses[MetricKey(Availability.name, after_loss=lost)].value
    )
    return {**losses, **{f: Loss(e.lost, e.value) for f, e in found.items()}}, worst


def dated(table: Mapping[str, Mapping[str, Any]], start: float | None) -> dict[str, dict[str, Any]]:
    """A table of places and times, with each time in UTC too if there is a start."""
    return {
        name: {
            **entry,
            **({} if start is None else {"time_utc": format_time(start + entry["time_s"])}),
        }
        for name, entry in table.items()
    }
