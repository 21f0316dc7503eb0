"""Constraint generation: the worst skies join a sample, and the design is repaired on it."""

from dataclasses import replace

import numpy as np

from designer_core.numerics.arrays import Floats
from objectives.metrics.constraints import Constraint
from objectives.metrics.keys import MetricKey
from optimiser.algorithm.annealing import Schedule
from optimiser.algorithm.annealing_kernel import Cooling
from optimiser.algorithm.local_search import MOST_GROWTH, AnyEvaluator, LocalSearch
from optimiser.algorithm.members import EXTREME_TOLERANCE, Member, ranked
from optimiser.evaluation.monte_carlo import MonteCarloEvaluator
from optimiser.space.design_space import Candidate
from optimiser.space.log_scale import log_scale
from optimiser.space.problem import SHORTFALL

# A repair takes small steps, because a large move causes outages elsewhere.
_REPAIR = Schedule(2048, 12, Cooling((0.003, 0.003), (0.02, 0.1), (1.0, 30.0)))
_ROUNDS_ON_REFERENCE = 4
# A repair aims this fraction inside a violated bound, and twice as far after each failure.
_BOUND_MARGIN, _MOST_BOUND_MARGIN = 0.002, 0.03
_OPTIMISING_REPAIRS = 4  # Later repairs stop at the first feasible design, so that they end.
_BEYOND_REPAIR = 0.1  # No small move mends a larger violation than this.


def _disputed(search: LocalSearch, values: Floats, sampled: Floats) -> list[MetricKey]:
    """Return the figures on which a larger sample disagrees with the working sample."""
    problem, constraints, both = (
        search.problem,
        search.subproblem.constraints,
        np.array([values, sampled]),
    )
    violations = problem.constraint_violations(both, constraints)
    if violations[1].sum() > _BEYOND_REPAIR:
        return []
    figures = [c.figure for c, own in zip(constraints, violations[0], strict=True) if own]
    for figure in search.subproblem.extremes:
        if np.ptp(log_scale(figure, both[:, problem.column(figure)])) > EXTREME_TOLERANCE:
            figures.append(figure)
    return [figure for figure in dict.fromkeys(figures) if not figure.of_design]


def _tightened(constraint: Constraint, sampling_bias: float, margin: float) -> Constraint:
    """Tighten a constraint by the working sample's optimism, and by a share of its bound."""
    figure = constraint.figure
    if figure.metric == "visible" and figure.statistic != "mean":
        return constraint
    bias = max(float(np.nan_to_num(constraint.sign * sampling_bias)), 0)
    scale = 1 - constraint.bound if figure.is_share else abs(constraint.bound)
    shift = min(bias + margin * scale, scale)
    return replace(constraint, bound=constraint.bound - constraint.sign * shift)


def _repaired(
    search: LocalSearch,
    candidate: Candidate,
    evaluator: AnyEvaluator,
    disputed: tuple[list[MetricKey], Floats],
    failures: int | None = None,
) -> Candidate:
    """Anneal within tighter bounds. `failures` counts the repairs that a proof has refuted."""
    (figures, values), subproblem = disputed, search.subproblem
    biases = values - evaluator.values([candidate])[0]
    margin = min(_BOUND_MARGIN * 2 ** (failures or 0), _MOST_BOUND_MARGIN)
    bounds = tuple(
        _tightened(c, biases[search.problem.column(c.figure)], margin) if c.figure in figures else c
        for c in subproblem.constraints
    )
    optimises = search.is_compiled and failures is not None and failures < _OPTIMISING_REPAIRS
    schedule = replace(
        _REPAIR, until_feasible=not (optimises or {*figures} & {*subproblem.objectives})
    )
    ends = search.anneal(
        [candidate], schedule, 1, evaluator, replace(subproblem, constraints=bounds)
    )
    return [*ends, candidate][0]


def fitted_to_reference(search: LocalSearch, candidate: Candidate) -> list[Member]:
    """Repair a design against the reference sample, which costs far less than a proof."""
    reference, versions = search.samples.reference, search.members([candidate])
    if not (search.is_compiled and search.samples.verifier):
        return versions
    assert isinstance(reference, MonteCarloEvaluator)
    window = reference.window(round(_REPAIR.skies * search.growth), search.random.random())
    for _ in range(_ROUNDS_ON_REFERENCE):
        values = versions[-1].estimated
        if not (figures := _disputed(search, values, window.values([candidate])[0])):
            break
        for figure in figures:
            if figure.statistic in ("min", "max") or figure.is_share:
                window = window.with_skies(*reference.worst_skies(candidate, figure))
        candidate = _repaired(search, candidate, window, (figures, values))
        versions += search.members([candidate])
    return [member for _, member in ranked(versions, search.subproblem, search.problem)[:1]]


def verified(search: LocalSearch, member: Member, most_verifications: int) -> list[Member]:
    """Verify and repair a design by turns, and return each version of it."""
    if (verifier := search.samples.verifier) is None:
        return [replace(member, verified=member.estimated)]
    problem, versions = search.problem, list[Member]()
    evaluator = search.evaluator(_REPAIR.skies * (MOST_GROWTH if search.is_compiled else 1))
    columns = [problem.column(figure) for figure in verifier.figures]
    while not search.stop.is_set():
        search.verifications += 1
        found = verifier.verify(member.candidate, search.subproblem.constraints)
        values, sampled = member.estimated.copy(), evaluator.values([member.candidate])[0]
        values[columns], values[SHORTFALL] = found.values[columns], 0.0
        versions.append(replace(member, verified=values))
        figures = _disputed(search, values, sampled)
        if not figures or found.failed or len(versions) >= most_verifications:
            break
        for figure in filter(verifier.can_locate_worst_cases, figures):
            worst = verifier.worst_cases(figure, found, sampled[problem.column(figure)])
            evaluator = evaluator.extended(*worst) if worst else evaluator
        candidate = _repaired(
            search, member.candidate, evaluator, (figures, values), len(versions) - 1
        )
        if candidate == member.candidate:
            break
        (member,) = search.members([candidate])
    return versions
