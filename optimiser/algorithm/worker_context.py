"""The tasks of a search. Each stands alone, so any thread or machine can do it."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from random import Random
from threading import Event, Lock
from typing import Any

import numpy as np

from designer_core.numerics.threads import Threads
from optimiser.algorithm.archive import Archive
from optimiser.algorithm.local_search import ArchiveEntry, LocalSearch
from optimiser.algorithm.starting_points import StartingPoints, StartStrategy
from optimiser.algorithm.subproblems import Subproblem
from optimiser.evaluation.holdout import HoldoutEvaluator
from optimiser.evaluation.python_lock import holding
from optimiser.evaluation.surrogate import SurrogateEvaluator
from optimiser.space.problem import Problem
from optimiser.space.serialisation import CandidateSerialiser, Plan

Record = tuple[Plan, list[float], list[float]]
"""An archive's entry as plain data."""


@dataclass(frozen=True)
class LocalSearchTask:
    """One run of refinement, with all that it may know of the others."""

    goal: Subproblem
    origin: StartStrategy
    steps: int
    roam: bool
    seed: int
    promising: Sequence[Sequence[float]]
    """The exploration's best rows for the goal."""
    goals: Sequence[Subproblem]
    records: Sequence[Record]


class WorkerContext:
    """What one process keeps for a problem: above all the sites and the base's normal matrices."""

    def __init__(self, problem: Problem, threads: Threads) -> None:
        self.problem, self._threads = problem, threads
        self.plans = CandidateSerialiser(problem.space)
        self.stop = Event()
        """Once it is set, runs end early, and what they give is of no use."""
        self._baton = Lock()

    def __reduce__(self) -> tuple[type, tuple[Problem, Threads]]:
        return WorkerContext, (self.problem, self._threads)

    @cached_property
    def screen(self) -> SurrogateEvaluator:
        """The exploration's judge."""
        return SurrogateEvaluator(self.problem)

    @cached_property
    def scorer(self) -> HoldoutEvaluator:
        """The last stage's judge."""
        return HoldoutEvaluator(self.problem, self._threads)

    @cached_property
    def _climber(self) -> LocalSearch:
        return LocalSearch(self.problem, self.stop)

    def entry(self, record: Record) -> ArchiveEntry:
        """An archive's entry from its plain form."""
        return ArchiveEntry(
            self.plans.candidate(record[0]), np.array(record[1]), np.array(record[2])
        )

    def explore(self, rows: Sequence[Sequence[float]]) -> list[Any]:
        """Some genomes' figures, and how far each is from being flyable."""
        with holding(self._baton):
            return [column.tolist() for column in self.screen.values(rows)]

    def climb(self, run: LocalSearchTask) -> list[Record]:
        """The designs that a run ends with."""
        climber = self._climber  # making it holds a lock and runs kernels, so not under the baton
        with holding(self._baton):
            if self.stop.is_set():
                return []
            archive, random = Archive(self.problem), Random(run.seed)
            archive.goals, archive.entries = list(run.goals), list(map(self.entry, run.records))
            starts = StartingPoints(run.goal, archive, random).of(
                run.origin, self.screen.genome, run.promising
            )
            if not starts:
                return []
            leader = next(iter(archive.best(run.goal)), None)
            found = climber.climb(run.goal, starts, run.steps, random, run.roam, leader)
            return [
                (self.plans.of(entry.candidate), entry.hoped.tolist(), entry.values.tolist())
                for entry in found
            ]

    def score(self, plan: Plan) -> dict[str, float] | None:
        """A finalist's figures."""
        return self.scorer.figures(self.plans.candidate(plan))

    def perform(self, task: tuple[str, Any]) -> str:
        """Call one of the three methods above. A line of JSON each: its answer, and all faults."""
        answer = getattr(self, task[0])(task[1])
        faults = self.problem.space.faults.found
        return f"[{json.dumps(answer, default=float)},\n{json.dumps(faults)}]"
