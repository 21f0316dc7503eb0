"""The tasks of a search. They are independent, so any thread or machine can run any task."""

import json
from collections.abc import Callable, Sequence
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
from optimiser.evaluation.python_lock import holding_lock
from optimiser.evaluation.surrogate import SurrogateEvaluator
from optimiser.space.problem import Problem
from optimiser.space.serialisation import CandidateSerialiser, SerialisedCandidate

EntryRecord = tuple[SerialisedCandidate, list[float], list[float]]
"""An archive entry as plain data: the candidate, its estimated figures and its verified figures."""


@dataclass(frozen=True)
class LocalSearchTask:
    """One run of local search, with everything that it may know about earlier runs."""

    subproblem: Subproblem
    strategy: StartStrategy
    steps: int
    coarse: bool
    seed: int
    explored_rows: Sequence[Sequence[float]]
    """The exploration's best encoded designs for the subproblem."""
    subproblems: Sequence[Subproblem]
    records: Sequence[EntryRecord]


class WorkerContext:
    """What a process caches for a problem, chiefly the sites and the base's normal matrices."""

    def __init__(self, problem: Problem, threads: Threads) -> None:
        self.problem, self._threads = problem, threads
        self.serialiser = CandidateSerialiser(problem.space)
        self.stop = Event()
        """When this event is set, runs end early and their results must be discarded."""
        self._python_lock = Lock()

    def __reduce__(self) -> tuple[type, tuple[Problem, Threads]]:
        return WorkerContext, (self.problem, self._threads)

    @cached_property
    def surrogate(self) -> SurrogateEvaluator:
        """The evaluator of the exploration stage."""
        return SurrogateEvaluator(self.problem)

    @cached_property
    def holdout(self) -> HoldoutEvaluator:
        """The evaluator of the final scoring stage."""
        return HoldoutEvaluator(self.problem, self._threads)

    @cached_property
    def _local_search(self) -> LocalSearch:
        return LocalSearch(self.problem, self.stop)

    def entry(self, record: EntryRecord) -> ArchiveEntry:
        """Rebuild an archive entry from its plain data."""
        return ArchiveEntry(
            self.serialiser.candidate(record[0]), np.array(record[1]), np.array(record[2])
        )

    def explore(self, rows: Sequence[Sequence[float]]) -> list[Any]:
        """Return the figures of encoded designs, and their violations of the orbit limits."""
        with holding_lock(self._python_lock):
            return [column.tolist() for column in self.surrogate.values(rows)]

    def refine(self, run: LocalSearchTask) -> list[EntryRecord]:
        """Run one local search, and return the designs that it ends with."""
        # Building the local search holds another lock and runs kernels, so it is done before the
        # Python lock is taken.
        local_search = self._local_search
        with holding_lock(self._python_lock):
            if self.stop.is_set():
                return []
            archive, random = Archive(self.problem), Random(run.seed)
            archive.subproblems, archive.entries = (
                list(run.subproblems),
                list(map(self.entry, run.records)),
            )
            starts = StartingPoints(run.subproblem, archive, random).of(
                run.strategy, self.surrogate.encoding, run.explored_rows
            )
            if not starts:
                return []
            incumbent = next(iter(archive.best(run.subproblem)), None)
            found = local_search.run(
                run.subproblem, starts, run.steps, random, run.coarse, incumbent
            )
            return [
                (
                    self.serialiser.serialise(entry.candidate),
                    entry.estimated.tolist(),
                    entry.values.tolist(),
                )
                for entry in found
            ]

    def score(self, serialised: SerialisedCandidate) -> dict[str, Any] | None:
        """Return a finalist's figures on the holdout sample, and how they were checked."""
        return self.holdout.score(self.serialiser.candidate(serialised))

    def perform(self, task: tuple[str, Any]) -> str:
        """Run a task, given as its kind and its argument, and return JSON text.

        The first line holds the result, and the second holds all the plugin failures so far. The
        kind is also the prefix of the task's checkpoint file.
        """
        methods: dict[str, Callable[[Any], Any]] = {
            "explore": self.explore,
            "climb": self.refine,
            "score": self.score,
        }
        result = methods[task[0]](task[1])
        plugin_failures = self.problem.space.plugin_failures.found
        return f"[{json.dumps(result, default=float)},\n{json.dumps(plugin_failures)}]"
