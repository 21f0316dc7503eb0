"""Prove a design's worst PDOP and least number visible, and refine its other extremes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from objectives.metrics.constraints import Constraint
from objectives.metrics.geometry import SERVICE
from objectives.metrics.keys import MOST_LOST, MetricKey
from objectives.models.losses import by_size_of_loss
from objectives.receiver import Receiver
from objectives.worst_case.branch_and_bound import Extreme, ProofGoal
from objectives.worst_case.coverage import Coverage
from objectives.worst_case.extremes import (
    LEAST_VISIBLE,
    WORST_PDOP,
    WorkLimit,
    WorstCase,
    required_extremes,
    worst_case,
    worst_case_after_loss,
)
from objectives.worst_case.plugin_extremes import refine_measure, refine_measure_after_loss
from optimiser.evaluation.full_model import EvaluationResult, FullModelEvaluator
from optimiser.space.problem import Problem
from plugins.calls import PluginError

PROVED, REFINED, SAMPLED, BROKEN = "proved", "refined", "sampled", "broken"
"""How a constraint or the PDOP limit was checked, from the strongest way to the weakest."""


def implied_bounds(constraint: Constraint, receiver: Receiver) -> list[Constraint]:
    """Bounds on extremes that together are equivalent to a constraint that allows no outage."""
    figure = constraint.figure
    allows_none = constraint.sign == figure.sign and constraint.limit == float(figure.is_share)
    if figure.metric not in SERVICE or not allows_none:
        return []
    if figure.is_share and receiver.service.has_outages:
        return []
    return [
        Constraint(
            replace(key, after_loss=figure.after_loss, region=figure.region), key.sign, limit
        )
        for key, limit in required_extremes(receiver).items()
    ]


def provable_forms(constraint: Constraint, receiver: Receiver) -> list[Constraint]:
    """Equivalent bounds on the worst PDOP or the least count, if the constraint has such."""
    forms = implied_bounds(constraint, receiver) or [constraint]
    provable = (WORST_PDOP, LEAST_VISIBLE)
    are_all = all(c.figure.intact in provable and c.sign == c.figure.sign for c in forms)
    return forms if are_all else []


def proof_goals(problem: Problem, close: bool) -> list[ProofGoal]:
    """What a problem needs proved, by the number of satellites lost.

    With `close`, a constrained extreme's value is found too.
    """
    forms = [form for c in problem.constraints for form in provable_forms(c, problem.receiver)]
    wanted, goals = problem.figures if close else problem.objectives, []
    for lost in range(MOST_LOST + 1):
        pdop, visible = (replace(f, after_loss=lost) for f in (WORST_PDOP, LEAST_VISIBLE))
        pdop_limits = tuple(c.limit for c in forms if c.figure == pdop)
        visible_limits = tuple(math.ceil(c.limit) for c in forms if c.figure == visible)
        goals.append(
            ProofGoal(pdop in wanted, visible in wanted, pdop_limits, visible_limits, lost)
        )
    return goals


@dataclass(frozen=True)
class RefinedResult:
    """A design's figures with its extremes proved or refined, and where each extreme lies."""

    figures: dict[str, float]
    extremes: dict[MetricKey, Extreme]
    intact: WorstCase
    after_loss: dict[int, WorstCase]
    """By the number of satellites lost."""

    def check_of(self, constraint: Constraint, receiver: Receiver) -> str:
        """How a constraint that the figures meet was checked."""
        figure, forms = constraint.figure, provable_forms(constraint, receiver)
        worst = self.after_loss.get(figure.after_loss) if figure.after_loss else self.intact
        # Where no outage can occur, every constraint that limits outages is met.
        strictest = replace(constraint, bound=float(figure.is_share), strict=False)
        for enough in (forms, provable_forms(strictest, receiver) * (figure.metric in SERVICE)):
            if enough and worst and all(worst.proves(c.figure, c.limit) for c in enough):
                return PROVED
        # An availability is a mean, which is only as good as its sample.
        is_refined = constraint.figure.is_extreme and constraint.figure.metric != "availability"
        return REFINED if implied_bounds(constraint, receiver) or is_refined else SAMPLED


def refined_result(
    model: FullModelEvaluator,
    sampled: EvaluationResult,
    goals: Sequence[ProofGoal],
    most_cells: int,
) -> RefinedResult:
    """Refine a model's extremes. `goals` are by the number of satellites lost."""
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
    extremes, after_loss = dict(intact.extremes), {}
    for lost, own in by_size_of_loss(sampled.losses).items():
        if any(figure.in_kernel and figure.is_extreme for figure in own):
            losses = {figure: sampled.losses[figure] for figure in own}
            after_loss[lost] = worst_case_after_loss(
                coverage, model.site_blocks, losses, goals[lost], limit
            )
            extremes |= after_loss[lost].extremes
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
