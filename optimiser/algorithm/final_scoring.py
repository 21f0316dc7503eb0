"""Stage 3: score the finalists on unseen data, and keep the front."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from designer_core.numerics.arrays import Floats
from objectives.metrics.design import COUNTED
from optimiser.algorithm.archive import Archive
from optimiser.algorithm.subproblems import Subproblem
from optimiser.algorithm.task_runner import TaskRunner
from optimiser.execution.progress import Meter, Progress
from optimiser.space.design_space import Candidate, identity
from optimiser.space.problem import MEAN_PDOP, Problem

STAGE = "Scoring on unseen data"
_FALLBACKS = 4
_HOPELESS = 0.3
_SAME = 5e-4  # designs of one size that differ by less than the sample can tell are one design


@dataclass(frozen=True)
class Scored:
    """A design and its figures on the final sample."""

    candidate: Candidate
    figures: dict[str, float]


def values_of(designs: Sequence[Scored], problem: Problem) -> Floats:
    """The problem's figures as [design, figure]."""
    return np.array([[d.figures[figure.name] for figure in problem.figures] for d in designs])


def _finalists(archive: Archive, goal: Subproblem) -> Iterator[Candidate]:
    """A goal's best, and after it those to fall back on if it breaks a constraint."""
    problem, audited = archive.problem, archive.best(goal)
    hoped = archive.best(goal, hoped=True)[:1]
    # The audit is harsher than the final sample, so a design that it only just failed gets a try.
    yield from (e.candidate for e in hoped if problem.misses(e.values[None]).sum() < 0.01)
    yield from (entry.candidate for entry in audited[:_FALLBACKS])
    if bounds := [c for c in problem.constraints if not c.figure.of_design]:
        safest = replace(goal, aim=bounds[0].figure)
        yield from (entry.candidate for entry in archive.best(safest)[:2])


def _is_decided(archive: Archive, goal: Subproblem, design: Scored | None) -> bool:
    """Whether a goal's next finalist need not be tried."""
    if design is None:
        return False
    miss = archive.problem.misses(values_of([design], archive.problem)).sum()
    return bool(miss == 0 or (miss > _HOPELESS and not archive.meets(goal)))


def score_finalists(archive: Archive, crew: TaskRunner, progress: Progress) -> list[Scored]:
    """Score each goal's finalists, a round at a time, until one meets the constraints."""
    known: dict[object, Scored | None] = {}
    meter = Meter(progress, STAGE)
    queues = [(goal, _finalists(archive, goal)) for goal in archive.goals]
    while turns := [(g, rest, c) for g, rest in queues if (c := next(rest, None)) is not None]:
        new = {key: c for *_, c in turns if (key := identity(c)) not in known}
        meter.expected = meter.done + len(new)
        answers = crew.round("score", list(map(crew.workshop.plans.of, new.values())), meter)
        for (key, candidate), figures in zip(new.items(), answers, strict=True):
            known[key] = figures and Scored(candidate, figures)
        queues = [
            (g, rest) for g, rest, c in turns if not _is_decided(archive, g, known[identity(c)])
        ]
    return [design for design in known.values() if design]


def front_of(designs: Sequence[Scored], problem: Problem) -> list[Scored]:
    """Those that meet the constraints and that no other beats, in the order of the objectives."""
    values = values_of(designs, problem)
    kept = np.flatnonzero(~problem.misses(values).any(axis=1))
    if (fixes := values[kept, problem.column(MEAN_PDOP)] < 100 - 1e-6).any():
        kept = kept[fixes]
    costs = problem.costs(values[kept])
    counted = [figure.metric in COUNTED for figure in problem.objectives]
    front: list[int] = []
    for row in np.lexsort([values[kept, problem.column(MEAN_PDOP)], *costs.T[::-1]]):
        alike = (costs[front][:, counted] == costs[row, counted]).all(axis=1)
        if not (costs[front] <= costs[row] + _SAME * alike[:, None]).all(axis=1).any():
            front.append(int(row))
    return [designs[kept[row]] for row in front]
