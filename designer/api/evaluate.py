"""`evaluate`: the figures of one design."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Unpack

from designer.results.frames import nested
from designer.results.site_results import SiteResults
from designer.study import models
from designer.study.design import Design
from designer.study.design_file import read_design
from designer.study.document import Source
from designer.study.settings import Options, Settings
from designer.study.timeline import check_files_are_there, on_one_span
from designer_core.errors import DesignerError
from designer_core.numerics.arrays import Array
from designer_core.numerics.threads import Threads
from objectives.constellation import ReducedConstellation
from objectives.kernels.site_blocks import SiteBlocks
from objectives.metrics.keys import METRICS, SERVICE, MetricKey
from objectives.metrics.orbit_limits import design_figures
from objectives.models.losses import worst_losses
from objectives.models.result import ModelResult
from objectives.models.simulation import Simulation
from optimiser.execution.workers import workers

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Picture

_AFTER_LOSS = [
    *(MetricKey(m, s, True) for m, sign in METRICS.items() if sign for s in ("mean", "min", "max")),
    *(MetricKey(metric, "", True) for metric in SERVICE),
]


@dataclass(frozen=True)
class Evaluation(SiteResults):
    """A design's figures over a region, and the model that gave them."""

    design: Design
    model: str
    settings: Settings
    _result: ModelResult = field(repr=False)
    failed: str | None = None
    """With `fail=1`, the satellite whose loss raises mean PDOP most. The figures are without it."""
    worst_losses: dict[str, tuple[float, str]] = field(default_factory=dict, repr=False)
    """With `fail=1`, each figure's own worst value and whose loss gives it: `fail1.pdop.max`, …"""

    @cached_property
    def _own(self) -> dict[str, float]:
        return design_figures(self.design.groups)

    @property
    def figures(self) -> dict[str, float]:
        """Every figure by its name: `satellites`, `pdop.mean`, `availability`, …"""
        losses = {name: value for name, (value, _) in self.worst_losses.items()}
        return self._own | self._result.figures | losses

    def _by_epoch(self) -> dict[str, Array]:
        from designer.results.dop_series import dop_by_epoch

        return dop_by_epoch(self)

    def _conditions(self) -> dict[str, Any]:
        failed = {"failed": self.failed} if self.failed else {}
        return failed | models.conditions(self.model, self.settings, self.design)

    def plot(self, metric: str | Sequence[str] = "pdop.mean") -> "Picture":
        """The matplotlib figure that `--plot` saves."""
        from designer.views.plots.evaluation import evaluation_figure

        return evaluation_figure(self, metric)

    def _repr_html_(self) -> str:
        from designer.views.notebook import evaluation_html

        return evaluation_html(self)

    def to_dict(self) -> dict[str, Any]:
        """What `--format json` prints."""
        own = dict(self._own)
        table = {
            "name": self.design.name,
            "model": self.model,
            "satellites": own.pop("satellites"),
            "base_satellites": sum(group.orbit.satellites for group in self.design.base_groups),
            **own,
            **models.conditions(self.model, self.settings, self.design),
            "metrics": nested(self._result.figures),
        }
        if self.failed is not None:
            losses = self.worst_losses.items()
            table["failed"] = self.failed
            table["worst_losses"] = {name: {"value": v, "satellite": s} for name, (v, s) in losses}
        return table


def _after_worst_loss(
    design: Design, settings: Settings, site_blocks: SiteBlocks, threads: Threads
) -> Evaluation:
    whole = models.constellation_of(design, settings)
    simulation = Simulation(whole, site_blocks, settings.span, threads)
    losses, names = worst_losses(whole, simulation, _AFTER_LOSS), whole.names
    lost = losses[MetricKey("pdop", "mean", True)].satellite
    result = replace(simulation, satellites=ReducedConstellation(whole, lost)).result()
    result = models.with_plugins(models.SIMULATION, design, settings, site_blocks, result, lost)
    each = {figure.name: (loss.value, names[loss.satellite]) for figure, loss in losses.items()}
    return Evaluation(design, models.SIMULATION, settings, result, names[lost], each)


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
    if fail and (model or models.SIMULATION).lower() in (models.DENSITY, models.PAPER):
        raise DesignerError(
            f"the {model} model has no single satellites, so it cannot honour --fail. "
            f"Use --model simulation."
        )
    model = models.choose_model(model or (models.SIMULATION if fail else None), [design], stated)
    site_blocks = models.site_blocks_for(model, settings)
    with workers(threads, scheduler) as pool:
        if fail:
            evaluation = _after_worst_loss(design, settings, site_blocks, pool)
        else:
            result = models.run_model(model, design, settings, site_blocks, pool)
            result = models.with_plugins(model, design, settings, site_blocks, result)
            evaluation = Evaluation(design, model, settings, result)
    models.warn_if_unflyable(design, settings)
    models.warn_of_lone_clocks(design, settings)
    return evaluation
