"""Prove a design's worst PDOP and least number visible, and refine its other extremes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from objectives.metrics.constraints import Constraint
from objectives.metrics.geometry import SERVICE
from objectives.metrics.keys import MetricKey
from objectives.worst_case.branch_and_bound import Extreme, ProofGoal
from objectives.worst_case.coverage import Coverage
from objectives.worst_case.extremes import (
    LEAST_VISIBLE,
    WORST_PDOP,
    WorkLimit,
    WorstCase,
    worst_case,
    worst_case_after_loss,
)
from objectives.worst_case.plugin_extremes import refine_measure, refine_measure_after_loss
from optimiser.evaluation.full_model import EvaluationResult, FullModelEvaluator
from optimiser.space.problem import Problem
from plugins.calls import PluginError

PROVED, REFINED, SAMPLED, BROKEN = "proved", "refined", "sampled", "broken"
"""How a constraint or the PDOP limit was checked, from the strongest way to the weakest."""


def provable_form(constraint: Constraint, pdop_limit: float) -> Constraint | None:
    """An equivalent bound on the worst PDOP or the least count, if the constraint has one.

    To allow no outage at all is to keep the PDOP within its limit.
    """
    figure = constraint.figure
    if constraint.sign != figure.sign:
        return None
    if replace(figure, after_loss=False) in (WORST_PDOP, LEAST_VISIBLE):
        return constraint
    if figure.metric in SERVICE and constraint.limit == (1 if figure.is_share else 0):
        return Constraint(replace(WORST_PDOP, after_loss=figure.after_loss), 1, pdop_limit)
    return None


def proof_goal(problem: Problem, after_loss: bool, close: bool) -> ProofGoal:
    """What a problem needs proved. With `close`, a constrained extreme's value is found too."""
    pdop, visible = (replace(f, after_loss=after_loss) for f in (WORST_PDOP, LEAST_VISIBLE))
    forms = [provable_form(c, problem.receiver.pdop_limit) for c in problem.constraints]
    wanted = problem.figures if close else problem.objectives
    return ProofGoal(
        worst_pdop=pdop in wanted,
        least_visible=visible in wanted,
        pdop_limits=tuple(c.limit for c in forms if c and c.figure == pdop),
        visible_limits=tuple(math.ceil(c.limit) for c in forms if c and c.figure == visible),
    )


@dataclass(frozen=True)
class RefinedResult:
    """A design's figures with its extremes proved or refined, and where each extreme lies."""

    figures: dict[str, float]
    extremes: dict[MetricKey, Extreme]
    intact: WorstCase
    after_loss: WorstCase | None

    def check_of(self, constraint: Constraint, pdop_limit: float) -> str:
        """How a constraint that the figures meet was checked."""
        form = provable_form(constraint, pdop_limit)
        worst = self.after_loss if constraint.figure.after_loss else self.intact
        if form and worst and worst.proves(form.figure, form.limit):
            return PROVED
        service = constraint.figure.metric in SERVICE and constraint.sign == constraint.figure.sign
        if service and worst and worst.proves(WORST_PDOP, pdop_limit):
            return PROVED
        # An availability is a mean, which is only as good as its sample.
        is_refined = constraint.figure.is_extreme and constraint.figure.metric != "availability"
        return REFINED if form or is_refined else SAMPLED


def refined_result(
    model: FullModelEvaluator,
    sampled: EvaluationResult,
    goals: Sequence[ProofGoal],
    most_cells: int,
) -> RefinedResult:
    """Refine a model's extremes. `goals` are for the whole design, and for it after a loss."""
    problem, limit = model.problem, WorkLimit(most_cells)
    coverage = Coverage(
        sampled.constellation,
        problem.region,
        model.site_blocks.receiver,
        problem.span,
        model.threads,
    )
    figures = [figure for figure in model.figures if not figure.after_loss]
    intact = worst_case(
        coverage, sampled.result, [f for f in figures if f.in_kernel], goals[0], limit
    )
    extremes, after_loss = dict(intact.extremes), None
    if any(figure.in_kernel and figure.is_extreme for figure in sampled.losses):
        after_loss = worst_case_after_loss(
            coverage, model.site_blocks, sampled.losses, goals[1], limit
        )
        extremes |= after_loss.extremes
    found = dict(sampled.result.figures)
    for measure in model.measures:
        try:
            extremes |= refine_measure(
                coverage, measure, sampled.inputs, sampled.result, figures, intact.seeds
            )
            extremes |= refine_measure_after_loss(coverage, measure, sampled.inputs, sampled.losses)
        except PluginError as error:
            problem.space.plugin_failures.record(error)
            found = {name: v for name, v in found.items() if name.partition(".")[0] != measure.name}
    found |= {figure.name: extreme.value for figure, extreme in extremes.items()}
    return RefinedResult(found, extremes, intact, after_loss)
