"""All that a problem asks of one design, on a sample of any size."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from designer_core.astro.span import Span
from designer_core.numerics.threads import Threads
from objectives.constellation import Constellation, Group
from objectives.kernels.site_blocks import SiteBlocks
from objectives.metrics.keys import MetricKey
from objectives.models.density import density_result
from objectives.models.losses import Loss, worst_losses
from objectives.models.plugin_metrics import (
    MeasureInputs,
    groups_for,
    kernel_figures,
    measured_figures,
)
from objectives.models.result import ModelResult
from objectives.models.simulation import Simulation
from optimiser.space.problem import MEAN_PDOP, Problem
from plugins.calls import PluginError
from plugins.objective import Objective


@dataclass(frozen=True)
class EvaluationResult:
    """A design's figures. A plugin's measure that failed has none."""

    whole: Constellation
    result: ModelResult
    losses: dict[MetricKey, Loss]


@dataclass(frozen=True)
class FullModelEvaluator:
    """Some figures to find over some ground and span."""

    problem: Problem
    figures: Sequence[MetricKey]
    measures: Sequence[Objective]
    site_blocks: SiteBlocks
    span: Span
    threads: Threads

    def of(self, groups: Sequence[Group]) -> EvaluationResult:
        """Run the problem's model on some groups with the base."""
        problem, site_blocks = self.problem, self.site_blocks
        whole = Constellation([*problem.base, *groups], problem.receiver.clocks)
        simulation = Simulation(whole, site_blocks, self.span, self.threads)
        wanted = kernel_figures([MEAN_PDOP, *self.figures], self.measures)
        if problem.by_density:
            result = density_result(whole, site_blocks, self.threads)
        else:
            result = simulation.result([figure for figure in wanted if not figure.after_loss])
        lossy = [figure for figure in wanted if figure.after_loss]
        losses = worst_losses(whole, simulation, lossy) if lossy else {}
        span = None if problem.by_density else self.span
        inputs = MeasureInputs.of(
            groups_for(groups, problem.base), whole, site_blocks, result, span
        )
        for measure in self.measures:
            try:
                result |= measured_figures(measure, inputs, self.figures)
            except PluginError as error:
                if groups:  # a measure need not have a value for the base alone
                    problem.space.faults.note(error)
        found = {figure.name: loss.value for figure, loss in losses.items()}
        return EvaluationResult(whole, replace(result, figures=result.figures | found), losses)
