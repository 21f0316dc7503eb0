"""Compute the figures of one design with the full model, on a sample of any size."""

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
    measured,
    measured_after_loss,
)
from objectives.models.result import ModelResult
from objectives.models.simulation import Simulation
from objectives.worst_case.extremes import figures_to_sample
from optimiser.space.problem import MEAN_PDOP, Problem
from plugins.calls import PluginError
from plugins.objective import Objective


@dataclass(frozen=True)
class EvaluationResult:
    """The figures of a design together with the base. A failed plugin's figures are absent."""

    constellation: Constellation
    result: ModelResult
    losses: dict[MetricKey, Loss]
    inputs: MeasureInputs


@dataclass(frozen=True)
class FullModelEvaluator:
    """Computes the given figures over the given sites and time span."""

    problem: Problem
    figures: Sequence[MetricKey]
    measures: Sequence[Objective]
    site_blocks: SiteBlocks
    span: Span
    threads: Threads

    def of(self, groups: Sequence[Group]) -> EvaluationResult:
        """Run the problem's model on the given groups together with the base."""
        problem, site_blocks = self.problem, self.site_blocks
        constellation = Constellation([*problem.base, *groups], problem.receiver.clocks)
        simulation = Simulation(constellation, site_blocks, self.span, self.threads)
        wanted = kernel_figures([MEAN_PDOP, *self.figures], self.measures)
        intact = [figure for figure in wanted if not figure.after_loss]
        if problem.by_density:
            also = [figure.metric for figure in intact if figure.of_sky]
            result = density_result(constellation, site_blocks, self.threads, also=also)
        else:
            result = simulation.result(figures_to_sample(site_blocks.receiver, intact))
        after_loss = [figure for figure in wanted if figure.after_loss]
        losses = worst_losses(constellation, simulation, after_loss) if after_loss else {}
        span = None if problem.by_density else self.span
        inputs = MeasureInputs.of(
            groups_for(groups, problem.base), constellation, site_blocks, result, span
        )
        for measure in self.measures:
            try:
                result |= measured(measure, inputs, MetricKey(measure.name, "p95") in self.figures)
                losses |= measured_after_loss(measure, inputs, self.figures)
            except PluginError as error:
                if groups:  # A measure need not have a value for the base alone.
                    problem.space.plugin_failures.record(error)
        found = {figure.name: loss.value for figure, loss in losses.items()}
        return EvaluationResult(
            constellation, replace(result, figures=result.figures | found), losses, inputs
        )
