"""`evaluate`: the figures of one design."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial, reduce
from operator import add
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

import numpy as np

from designer.results.evaluation import EvaluationData
from designer.study import models
from designer.study.design import Design
from designer.study.design_file import read_design
from designer.study.document import Source
from designer.study.objective_settings import measures_for
from designer.study.plugin_measures import with_measures
from designer.study.service_checks import check_service, systems_of, warn_if_unprotected
from designer.study.settings import Options, Settings
from designer.study.timeline import check_files_are_there, on_one_span
from designer.study.worst_case import coverage_of, dated, with_worst_case, with_worst_losses
from designer.views.site_files import save_sites, save_sky
from designer_core.errors import DesignerError
from designer_core.numerics.threads import Threads
from objectives.constellation import Constellation, ReducedConstellation
from objectives.metrics.geometry import METRICS, SERVICE, Availability
from objectives.metrics.keys import MOST_LOST, MetricKey, loss_prefix, parse_key
from objectives.metrics.regional import worst_figures
from objectives.models.duration import warn_if_long
from objectives.models.losses import (
    Loss,
    by_size_of_loss,
    check_can_lose,
    loss_cases,
    loss_figures,
    worst_losses,
)
from objectives.models.names import DENSITY, PAPER, SIMULATION
from objectives.models.simulation import Simulation
from objectives.models.statistics import numbers_of, usual_channels
from objectives.worst_case.tables import (
    outage_table,
    outages_of_regions,
    worst_case_table,
    worst_of_regions,
)
from optimiser.execution.progress import Progress, silent
from optimiser.execution.workers import workers

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Picture


class Evaluation(EvaluationData):
    """A design's figures over a region, and the model that gave them."""

    regions: Mapping[str, "Evaluation"]

    def save(self, path: str | PathLike[str], *, overwrite: bool = False) -> Path:
        """Write each site's figures as CSV or GeoJSON, or a single site's time series."""
        return save_sites(self, path, overwrite)

    def save_sky(self, path: str | PathLike[str], *, overwrite: bool = False) -> Path:
        """Write each satellite's azimuth, elevation and pass at a single site as CSV."""
        return save_sky(self, path, overwrite)

    def plot(self, metric: str | Sequence[str] = "pdop.mean") -> "Picture":
        """The matplotlib figure that `--plot` saves. `"sky"` gives a single site's sky plot."""
        from designer.views.plots.evaluation import evaluation_figure

        return evaluation_figure(self, metric)

    def _repr_html_(self) -> str:
        from designer.views.notebook import evaluation_html

        return evaluation_html(self)


def _losses_to_find(settings: Settings, fail: int, metrics: Sequence[str]) -> list[MetricKey]:
    """Some metrics' figures after the loss of `fail` satellites, and any that `show` names."""
    shown = [key for key in map(parse_key, settings.show or ()) if key.after_loss]
    of_fail = loss_figures(metrics, fail) if fail else []
    return list(dict.fromkeys([*of_fail, *(key for key in shown if key.metric in metrics)]))


def _sampled_losses(
    simulation: Simulation, whole: Constellation, settings: Settings, fail: int
) -> dict[MetricKey, Loss]:
    metrics = [*METRICS, *settings.shown_metrics, *SERVICE]
    figures = _losses_to_find(settings, fail, metrics)
    for lost in by_size_of_loss(figures):
        check_can_lose(whole.satellites, lost)
        wanted = numbers_of(usual_channels(settings.shown_metrics))
        warn_if_long(simulation, wanted, loss_cases(whole.satellites, lost))
        figures.append(MetricKey(Availability.name, after_loss=lost))
    return worst_losses(whole, simulation, list(dict.fromkeys(figures)))


def _in_one_region(
    design: Design, model: str, settings: Settings, threads: Threads, progress: Progress, fail: int
) -> Evaluation:
    """Run a model on a design, find its worst case, and add the plugins' measures."""
    whole, site_blocks = (
        models.constellation_of(design, settings),
        models.site_blocks_for(model, settings),
    )
    simulation = Simulation(whole, site_blocks, settings.span, threads)
    losses = _sampled_losses(simulation, whole, settings, fail) if model == SIMULATION else {}
    lost = losses[MetricKey("pdop", "mean", fail)].satellites if fail else ()
    satellites = ReducedConstellation(whole, lost) if fail else whole
    if fail:
        result = replace(simulation, satellites=satellites).full_result(settings.shown_metrics)
    else:
        result = models.run_model(model, design, settings, site_blocks, threads)
    coverage = coverage_of(satellites, settings, threads) if model == SIMULATION else None
    worst_cases, outages, seeds = {}, {}, []
    if coverage:
        result, worst = with_worst_case(coverage, settings, result, progress)
        worst_cases, seeds = worst_case_table(worst), worst.seeds
        outages = outage_table(worst.outages) if worst.outages else {}
        for size, figures in by_size_of_loss(losses).items():
            intact, own = replace(coverage, satellites=whole), {f: losses[f] for f in figures}
            own, worst = with_worst_losses(intact, settings, site_blocks, own, progress)
            losses |= own
            worst_cases |= {loss_prefix(size) + k: v for k, v in worst_case_table(worst).items()}
    inputs = partial(models.inputs_for, model, design, settings, site_blocks, result)
    result, of_plugins = with_measures(
        result,
        inputs(lost),
        measures_for(map(parse_key, settings.show or ()), settings.objective or ()),
        coverage,
        seeds,
        inputs() if model == SIMULATION else None,
        lambda name: _losses_to_find(settings, fail, [name]),
    )
    names = whole.names if losses or of_plugins else []
    each = {
        key.name: (loss.value, " + ".join(names[k] for k in loss.satellites))
        for key, loss in (losses | of_plugins).items()
    }
    return Evaluation(
        design, model, settings, models.conditions(model, settings, design),
        result.sites, result.by_site, result.figures,
        failed=" + ".join(names[k] for k in lost) or None,
        worst_losses=each,
        worst_case=dated(worst_cases, settings.start),
        outages=dated(outages, settings.start),
        lost=lost,
    )  # fmt: skip


def _worst_losses(regions: Sequence[Evaluation]) -> dict[str, tuple[float, str]]:
    """For each figure after a loss that every region has, the worst region's value and loss."""
    tables = [evaluation.worst_losses for evaluation in regions]
    return {
        name: max(
            (table[name] for table in tables), key=lambda loss: parse_key(name).sign * loss[0]
        )
        for name in tables[0]
        if all(name in table for table in tables)
    }


def evaluation_of(
    design: Design,
    model: str,
    settings: Settings,
    threads: Threads,
    progress: Progress,
    fail: int = 0,
) -> Evaluation:
    """Evaluate a design in each of its regions. Of several, the figures are the worst."""
    regions = {
        name: _in_one_region(design, model, own, threads, progress, fail)
        for name, own in settings.by_region.items()
    }
    if "" in regions:
        return regions[""]
    each = list(regions.values())
    shared = [key for key in each[0].site_figures if all(key in e.site_figures for e in each)]
    weakest = max(each, key=lambda evaluation: evaluation.region_figures["pdop.mean"])
    return Evaluation(
        design, model, settings, models.conditions(model, settings, design),
        reduce(add, (e.sample for e in each)),
        {key: np.concatenate([e.site_figures[key] for e in each]) for key in shared},
        worst_figures({name: e.region_figures for name, e in regions.items()}),
        failed=weakest.failed,
        worst_losses=_worst_losses(each),
        worst_case=worst_of_regions({name: e.worst_case for name, e in regions.items()}),
        outages=outages_of_regions({name: e.outages for name, e in regions.items()}),
        lost=weakest.lost,
        regions=regions,
    )  # fmt: skip


def check_and_warn(designs: Sequence[tuple[Design, Settings]]) -> None:
    """Refuse settings that suit none of some designs, and warn of what will harm each."""
    systems = [systems_of([*design.base_groups, *design.groups]) for design, _ in designs]
    check_service(designs[0][1], list(dict.fromkeys(name for own in systems for name in own)))
    for (design, settings), own in zip(designs, systems, strict=True):
        warn_if_unprotected(design.name, settings, own)
        models.warn_if_unflyable(design, settings)
        models.warn_of_lone_clocks(design, settings)


def evaluate(
    design: Source | Design,
    *,
    model: str | None = None,
    fail: int = 0,
    threads: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
    **options: Unpack[Options],
) -> Evaluation:
    """A design's visibility, DOP and service over its regions. It is simulated if it can be.

    `model` is `simulation`, `density` or `paper`. `fail` gives the figures after the worst loss
    of 1, 2 or 3 satellites. `progress` is told of the proof of the worst case. The other keywords
    override the design's own settings.
    """
    design, flags = read_design(design), Settings.read(options)
    check_files_are_there([design], flags)
    stated = design.settings.under(flags)
    ((design, settings),) = on_one_span([design], [stated])
    if fail not in range(MOST_LOST + 1):
        raise DesignerError(
            f"fail = {fail} is not supported: use 1 to {MOST_LOST} for the worst loss of so many."
        )
    if fail and (model or SIMULATION).lower() in (DENSITY, PAPER):
        raise DesignerError(
            f"the {model} model has no single satellites, so it cannot honour --fail. "
            f"Use --model simulation."
        )
    model = models.choose_model(model or (SIMULATION if fail else None), [design], stated)
    check_and_warn([(design, settings)])
    with workers(threads, scheduler) as pool:
        return evaluation_of(design, model, settings, pool, progress, int(fail))
