"""Score the finalists on the holdout sample, and keep the Pareto front."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from designer_core.numerics.arrays import Floats
from objectives.metrics.geometry import DOP_CAP
from optimiser.algorithm.members import TIE, Member, choice_of, preferred, ranked, shell_count
from optimiser.algorithm.subproblems import Subproblem
from optimiser.algorithm.task_runner import TaskRunner
from optimiser.algorithm.worker_context import SCORE
from optimiser.execution.progress import Progress, ProgressCounter
from optimiser.space.design_space import Candidate, identity
from optimiser.space.problem import MEAN_PDOP, Problem

STAGE = "Scoring on unseen data"
_FALLBACKS = 4
_LARGE_VIOLATION = (
    0.3  # The holdout sample would not clear a design that verification put so far off.
)


@dataclass(frozen=True)
class ScoredDesign:
    """A design and its figures on the holdout sample."""

    candidate: Candidate
    figures: dict[str, float]
    checks: dict[str, str]
    """How the PDOP limit and each constrained figure were checked."""
    worst_case: dict[str, dict[str, Any]]
    outages: dict[str, dict[str, Any]]


def values_of(designs: Sequence[ScoredDesign], problem: Problem) -> Floats:
    """Return the problem's figures as [design, figure]."""
    return np.array([[d.figures[figure.name] for figure in problem.figures] for d in designs])


def _finalists(
    members: Sequence[Member], subproblem: Subproblem, problem: Problem
) -> Iterator[Member]:
    """Yield a subproblem's preferred design, and then others in case it fails a constraint."""
    if ranking := ranked(members, subproblem, problem, verified=True):
        yield choice_of(ranking)
    for _, member in ranking[:_FALLBACKS]:
        assert member.verified is not None
        if subproblem.score(problem, member.verified[None])[1] < _LARGE_VIOLATION:
            yield member


def _single_shells(
    members: Sequence[Member], subproblem: Subproblem, problem: Problem
) -> Iterator[Member]:
    """Yield the best design with one shell, if the preferred design has several."""
    ranking = ranked(members, subproblem, problem, verified=True)
    if ranking and shell_count(choice_of(ranking)) > 1:
        yield from [member for _, member in ranking if shell_count(member) == 1][:1]


def score_finalists(
    members: Sequence[Member],
    subproblems: Sequence[Subproblem],
    runner: TaskRunner,
    progress: Progress,
) -> list[ScoredDesign]:
    """Score each subproblem's finalists, one in each round, until a finalist is feasible."""
    known: dict[object, ScoredDesign | None] = {}
    problem, counter = runner.problem, ProgressCounter(progress, STAGE)
    queues = [of(members, s, problem) for s in subproblems for of in (_finalists, _single_shells)]
    while turns := [(rest, m.candidate) for rest in queues if (m := next(rest, None))]:
        new = {key: c for _, c in turns if (key := identity(c)) not in known}
        counter.expected = counter.done + len(new)
        texts = list(map(runner.context.serialiser.serialise, new.values()))
        results = runner.run_round(SCORE, texts, counter)
        for (key, candidate), scores in zip(new.items(), results, strict=True):
            known[key] = scores and ScoredDesign(candidate, **scores)
        queues = [
            rest
            for rest, candidate in turns
            if (design := known[identity(candidate)]) is None
            or problem.constraint_violations(values_of([design], problem)).any()
        ]
    return [design for design in known.values() if design]


def front_of(designs: Sequence[ScoredDesign], problem: Problem) -> list[ScoredDesign]:
    """Return the feasible, non-dominated designs, sorted by their objectives."""
    values = values_of(designs, problem)
    kept = np.flatnonzero(~problem.constraint_violations(values).any(axis=1))
    if (fixes := values[kept, problem.column(MEAN_PDOP)] < DOP_CAP - 1e-6).any():
        kept = kept[fixes]
    costs = problem.costs(values[kept])
    counted = [figure.is_counted for figure in problem.objectives]
    front: list[int] = []
    for row in np.lexsort([values[kept, problem.column(MEAN_PDOP)], *costs.T[::-1]]).tolist():
        if not (costs[front] <= costs[row]).all(axis=1).any():
            front.append(row)
    chosen: list[int] = []
    margins = np.where(counted, 0.0, TIE)
    for row in front:
        if not (costs[chosen] <= costs[row] + margins).all(axis=1).any():
            near = np.flatnonzero((np.abs(costs - costs[row]) <= margins).all(axis=1))
            tied = sorted(near.tolist(), key=lambda k: (k != row, *costs[k]))
            figures = [designs[kept[k]].figures for k in tied]
            columns = (np.array([own[name] for own in figures]) for name in ("pdop.max", "planes"))
            chosen.append(tied[preferred(*columns)])
    # A design that won a tie may be beaten by one that did not take part in it.
    return [
        designs[kept[row]]
        for row in sorted(set(chosen), key=lambda k: tuple(costs[k]))
        if not (
            (costs[chosen] <= costs[row]).all(axis=1) & (costs[chosen] < costs[row]).any(axis=1)
        ).any()
    ]
