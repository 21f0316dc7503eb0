"""`evaluate`: the figures of one design."""

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from designer.results.evaluation import EvaluationData
from designer.study import models
from designer.study.design import Design
from designer.study.design_file import read_design
from designer.study.document import Source
from designer.study.objective_settings import with_measures
from designer.study.settings import Options, Settings
from designer.study.timeline import check_files_are_there, on_one_span
from designer.views.site_files import save_sites
from designer_core.errors import DesignerError
from designer_core.numerics.threads import Threads
from objectives.constellation import ReducedConstellation
from objectives.kernels.site_blocks import SiteBlocks
from objectives.metrics.geometry import METRICS, SERVICE
from objectives.metrics.keys import MetricKey
from objectives.models.duration import warn_if_long
from objectives.models.losses import check_can_lose, loss_figures, worst_losses
from objectives.models.names import DENSITY, PAPER, SIMULATION
from objectives.models.result import ModelResult
from objectives.models.simulation import Simulation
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
    design: Design, model: str, settings: Settings, result: ModelResult
) -> Evaluation:
    """A model's result as users get it."""
    conditions = models.conditions(model, settings, design)
    return Evaluation(
        design, model, settings, conditions, result.sites, result.by_site, result.figures
    )


def _after_worst_loss(
    design: Design, settings: Settings, site_blocks: SiteBlocks, threads: Threads
) -> Evaluation:
    whole = models.constellation_of(design, settings)
    simulation = Simulation(whole, site_blocks, settings.span, threads)
    check_can_lose(whole.satellites)
    warn_if_long(simulation, with_losses=True)
    losses = worst_losses(whole, simulation, loss_figures([*METRICS, *SERVICE]))
    lost, names = losses[MetricKey("pdop", "mean", after_loss=True)].satellite, whole.names
    result = replace(simulation, satellites=ReducedConstellation(whole, lost)).result()
    before, after = (
        models.inputs_for(SIMULATION, design, settings, site_blocks, result, which)
        for which in (None, lost)
    )
    result, of_plugins = with_measures(result, after, settings.objective or (), before)
    each = {
        key.name: (loss.value, names[loss.satellite]) for key, loss in (losses | of_plugins).items()
    }
    evaluation = evaluation_of(design, SIMULATION, settings, result)
    return replace(evaluation, failed=names[lost], worst_losses=each)


def evaluate(
    design: Source | Design,
    *,
    model: str | None = None,
    fail: int = 0,
    threads: int | None = None,
    scheduler: str | None = None,
    **options: Unpack[Options],
) -> Evaluation:
    """A design's visibility and DOP over a region. It is simulated if it can be.

    `model` is `simulation`, `density` or `paper`. `fail=1` gives the figures after the worst
    single loss. The other keywords override the design's own settings.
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
        if fail:
            evaluation = _after_worst_loss(design, settings, site_blocks, pool)
        else:
            result = models.run_model(model, design, settings, site_blocks, pool)
            result = models.with_plugins(model, design, settings, site_blocks, result)
            evaluation = evaluation_of(design, model, settings, result)
    models.warn_if_unflyable(design, settings)
    models.warn_of_lone_clocks(design, settings)
    return evaluation
