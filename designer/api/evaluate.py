"""`evaluate`: the figures of one design."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from designer.results.evaluation import EvaluationData
from designer.study import models
from designer.study.design import Design
from designer.study.design_file import read_design
from designer.study.document import Source
from designer.study.plugin_measures import with_measures
from designer.study.settings import Options, Settings
from designer.study.timeline import check_files_are_there, on_one_span
from designer.study.worst_case import coverage_of, dated, with_worst_case, with_worst_losses
from designer.views.site_files import save_sites
from designer_core.errors import DesignerError
from designer_core.numerics.threads import Threads
from objectives.constellation import Constellation, ReducedConstellation
from objectives.kernels.site_blocks import SiteBlocks
from objectives.metrics.geometry import METRICS, SERVICE
from objectives.metrics.keys import AFTER_LOSS, MetricKey
from objectives.models.duration import warn_if_long
from objectives.models.losses import Loss, check_can_lose, loss_figures, worst_losses
from objectives.models.names import DENSITY, PAPER, SIMULATION
from objectives.models.simulation import Simulation
from objectives.worst_case.extremes import outage_table, worst_case_table
from optimiser.execution.progress import Progress, silent
from optimiser.execution.workers import workers

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Picture


class Evaluation(EvaluationData):
    """A design's figures over a region, and the model that gave them."""

    def save(self, path: str | PathLike[str], *, overwrite: bool = False) -> Path:
        """Write each site's figures as CSV or GeoJSON, or a single site's time series."""
        return save_sites(self, path, overwrite)

    def plot(self, metric: str | Sequence[str] = "pdop.mean") -> "Picture":
        """The matplotlib figure that `--plot` saves."""
        from designer.views.plots.evaluation import evaluation_figure

        return evaluation_figure(self, metric)

    def _repr_html_(self) -> str:
        from designer.views.notebook import evaluation_html

        return evaluation_html(self)


def evaluation_of(
    design: Design,
    model: str,
    settings: Settings,
    site_blocks: SiteBlocks,
    threads: Threads,
    progress: Progress,
    fail: bool = False,
) -> Evaluation:
    """Run a model on a design, find its worst case, and add the plugins' measures."""
    whole = models.constellation_of(design, settings)
    losses: dict[MetricKey, Loss] = {}
    satellites: Constellation | ReducedConstellation = whole
    lost = None
    if fail:
        simulation = Simulation(whole, site_blocks, settings.span, threads)
        check_can_lose(whole.satellites)
        warn_if_long(simulation, with_losses=True)
        losses = worst_losses(whole, simulation, loss_figures([*METRICS, *SERVICE]))
        lost = losses[MetricKey("pdop", "mean", after_loss=True)].satellite
        satellites = ReducedConstellation(whole, lost)
        result = replace(simulation, satellites=satellites).result()
    else:
        result = models.run_model(model, design, settings, site_blocks, threads)
    coverage = coverage_of(satellites, settings, threads) if model == SIMULATION else None
    worst_cases, outages, seeds = {}, {}, []
    if coverage:
        result, worst = with_worst_case(coverage, settings, result, progress)
        seeds = worst.seeds
        worst_cases, outages = (
            worst_case_table(worst),
            outage_table(worst.outages) if worst.outages else {},
        )
    if coverage and fail:
        intact = replace(coverage, satellites=whole)
        losses, worst = with_worst_losses(intact, settings, site_blocks, losses, progress)
        worst_cases |= {AFTER_LOSS + name: entry for name, entry in worst_case_table(worst).items()}
    inputs = partial(models.inputs_for, model, design, settings, site_blocks, result)
    before_loss = inputs() if fail else None
    result, of_plugins = with_measures(
        result, inputs(lost), settings.objective or (), coverage, seeds, before_loss
    )
    names = whole.names if fail else []
    each = {
        key.name: (loss.value, names[loss.satellite]) for key, loss in (losses | of_plugins).items()
    }
    return Evaluation(
        design, model, settings, models.conditions(model, settings, design),
        result.sites, result.by_site, result.figures,
        failed=None if lost is None else names[lost],
        worst_losses=each,
        worst_case=dated(worst_cases, settings.start),
        outages=dated(outages, settings.start),
    )  # fmt: skip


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
    """A design's visibility and DOP over a region. It is simulated if it can be.

    `model` is `simulation`, `density` or `paper`. `fail=1` gives the figures after the worst
    single loss. `progress` is told of the proof of the worst case. The other keywords
    override the design's own settings.
    """
    design, flags = read_design(design), Settings.read(options)
    check_files_are_there([design], flags)
    stated = design.settings.under(flags)
    ((design, settings),) = on_one_span([design], [stated])
    if fail not in (0, 1):
        raise DesignerError(f"fail = {fail} is not supported: use 1 for the worst single loss.")
    if fail and (model or SIMULATION).lower() in (DENSITY, PAPER):
        raise DesignerError(
            f"the {model} model has no single satellites, so it cannot honour --fail. "
            f"Use --model simulation."
        )
    model = models.choose_model(model or (SIMULATION if fail else None), [design], stated)
    site_blocks = models.site_blocks_for(model, settings)
    with workers(threads, scheduler) as pool:
        evaluation = evaluation_of(design, model, settings, site_blocks, pool, progress, bool(fail))
    models.warn_if_unflyable(design, settings)
    models.warn_of_lone_clocks(design, settings)
    return evaluation
