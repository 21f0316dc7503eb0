"""Stage 3: score the finalists on the holdout sample, and keep the Pareto front."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from designer_core.numerics.arrays import Floats
from optimiser.algorithm.archive import Archive
from optimiser.algorithm.subproblems import Subproblem
from optimiser.algorithm.task_runner import TaskRunner
from optimiser.execution.progress import Progress, ProgressCounter
from optimiser.space.design_space import Candidate, identity
from optimiser.space.problem import MEAN_PDOP, Problem

STAGE = "Scoring on unseen data"
_FALLBACKS = 4
_LARGE_VIOLATION = 0.3
# Designs of equal size count as one design if they differ by less than the sample can resolve.
_DOMINANCE_TOLERANCE = 5e-4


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


def _finalists(archive: Archive, subproblem: Subproblem) -> Iterator[Candidate]:
    """Yield a subproblem's best design, and then fallbacks in case it violates a constraint."""
    problem, verified = archive.problem, archive.best(subproblem)
    estimated = archive.best(subproblem, estimated=True)[:1]
    # Verification is stricter than the holdout sample, so a design that narrowly failed it is still
    # tried.
    yield from (
        e.candidate for e in estimated if problem.constraint_violations(e.values[None]).sum() < 0.01
    )
    yield from (entry.candidate for entry in verified[:_FALLBACKS])
    if bounds := [c for c in problem.constraints if not c.figure.of_design]:
        safest = replace(subproblem, objective=bounds[0].figure)
        yield from (entry.candidate for entry in archive.best(safest)[:2])


def _is_decided(archive: Archive, subproblem: Subproblem, design: ScoredDesign | None) -> bool:
    """Return whether a subproblem's remaining finalists can be skipped."""
    if design is None:
        return False
    violation = archive.problem.constraint_violations(values_of([design], archive.problem)).sum()
    return bool(
        violation == 0 or (violation > _LARGE_VIOLATION and not archive.is_feasible(subproblem))
    )


def score_finalists(archive: Archive, runner: TaskRunner, progress: Progress) -> list[ScoredDesign]:
    """Score each subproblem's finalists, one in each round, until a finalist is feasible."""
    known: dict[object, ScoredDesign | None] = {}
    counter = ProgressCounter(progress, STAGE)
    queues = [(subproblem, _finalists(archive, subproblem)) for subproblem in archive.subproblems]
    while turns := [
        (subproblem, rest, c) for subproblem, rest in queues if (c := next(rest, None)) is not None
    ]:
        new = {key: c for *_, c in turns if (key := identity(c)) not in known}
        counter.expected = counter.done + len(new)
        results = runner.run_round(
            "score", list(map(runner.context.serialiser.serialise, new.values())), counter
        )
        for (key, candidate), scores in zip(new.items(), results, strict=True):
            known[key] = scores and ScoredDesign(candidate, **scores)
        queues = [
            (subproblem, rest)
            for subproblem, rest, c in turns
            if not _is_decided(archive, subproblem, known[identity(c)])
        ]
    return [design for design in known.values() if design]


def front_of(designs: Sequence[ScoredDesign], problem: Problem) -> list[ScoredDesign]:
    """Return the feasible, non-dominated designs, sorted by their objectives."""
    values = values_of(designs, problem)
    kept = np.flatnonzero(~problem.constraint_violations(values).any(axis=1))
    if (fixes := values[kept, problem.column(MEAN_PDOP)] < 100 - 1e-6).any():
        kept = kept[fixes]
    costs = problem.costs(values[kept])
    discrete = [figure.is_counted for figure in problem.objectives]
    front: list[int] = []
    for row in np.lexsort([values[kept, problem.column(MEAN_PDOP)], *costs.T[::-1]]):
        alike = (costs[front][:, discrete] == costs[row, discrete]).all(axis=1)
        if (
            not (costs[front] <= costs[row] + _DOMINANCE_TOLERANCE * alike[:, None])
            .all(axis=1)
            .any()
        ):
            front.append(int(row))
    return [designs[kept[row]] for row in front]
