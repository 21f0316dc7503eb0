"""The tasks of a search. They are independent, so any thread or machine can run any task."""

import json
from collections.abc import Callable, Sequence
from functools import cached_property
from random import Random
from threading import Event
from typing import Any, NamedTuple

import numpy as np

from designer_core.numerics.threads import Threads
from optimiser.algorithm.halving import OFFSPRING, finely_improved, roughly_improved
from optimiser.algorithm.local_search import LocalSearch
from optimiser.algorithm.members import Member
from optimiser.algorithm.operators import offspring, random_designs
from optimiser.algorithm.subproblems import Subproblem
from optimiser.algorithm.verified_designs import verified_designs
from optimiser.algorithm.walker_scan import PatternFamily, PatternScan
from optimiser.evaluation.holdout import HoldoutEvaluator
from optimiser.evaluation.working_samples import WorkingSamples
from optimiser.space.encoding import Encoding
from optimiser.space.problem import Problem
from optimiser.space.serialisation import CandidateSerialiser, SerialisedCandidate

# These are the kinds of task. Each is also the prefix of its tasks' checkpoint files.
BREED, FINISH, EVALUATE, SCORE = "breed", "finish", "evaluate", "score"
Record = tuple[SerialisedCandidate, list[float], list[float] | None]
"""A member as plain data."""


class Task(NamedTuple):
    """Some work on one subproblem, with all that it may know of the population."""

    subproblem: Subproblem
    seed: int
    elite: Sequence[Record]
    scanned_satellites: int
    polishes: int
    parents: Sequence[tuple[SerialisedCandidate, float]] = ()
    """Each has a weight. Without parents or a scan, a run starts from random designs."""
    scan: PatternFamily | None = None


class WorkerContext:
    """What a process caches for a problem, chiefly the samples and the base's normal matrices."""

    def __init__(self, problem: Problem, threads: Threads) -> None:
        self.problem, self._threads = problem, threads
        self.serialiser = CandidateSerialiser(problem.space)
        self.encoding = Encoding(problem.space, problem.most_satellites)
        self.stop = Event()
        """When this event is set, runs end early and their results must be discarded."""

    def __reduce__(self) -> tuple[type, tuple[Problem, Threads]]:
        return WorkerContext, (self.problem, self._threads)

    @cached_property
    def samples(self) -> WorkingSamples:
        """The evaluators of the search."""
        return WorkingSamples(self.problem, self._threads)

    @cached_property
    def holdout(self) -> HoldoutEvaluator:
        """The evaluator of the final scoring."""
        return HoldoutEvaluator(self.problem, self._threads)

    def record(self, member: Member) -> Record:
        """Return a member as plain data."""
        verified = None if member.verified is None else member.verified.tolist()
        return self.serialiser.serialise(member.candidate), member.estimated.tolist(), verified

    def member(self, record: Record) -> Member:
        """Rebuild a member from its plain data."""
        verified = None if record[2] is None else np.array(record[2])
        return Member(self.serialiser.candidate(record[0]), np.array(record[1]), verified)

    def _local_search(self, task: Task) -> LocalSearch:
        incumbent = self.member(task.elite[0]) if task.elite else None
        return LocalSearch(self.samples, task.subproblem, incumbent, Random(task.seed), self.stop)

    def breed(self, task: Task) -> tuple[list[Record], int]:
        """Make and improve new designs. Return the best, and the number of evaluations."""
        search, asked = self._local_search(task), (self.problem, task.subproblem)
        if task.scan:
            found = PatternScan(search, task.scan).run(task.scanned_satellites)
        else:
            parents = [(self.serialiser.candidate(text), weight) for text, weight in task.parents]
            starts = offspring(*asked, parents, OFFSPRING, search.random) if parents else []
            starts = starts or random_designs(*asked, OFFSPRING, search.random)
            found = finely_improved(search, roughly_improved(search, starts))
        return list(map(self.record, found)), search.evaluations

    def finish(self, task: Task) -> tuple[list[Record], int]:
        """Polish and verify a subproblem's best designs. Return the same as `breed`."""
        search = self._local_search(task)
        found = verified_designs(search, list(map(self.member, task.elite)), task.polishes)
        return list(map(self.record, found)), search.evaluations

    def evaluate(self, rows: Sequence[Sequence[float]]) -> list[Any]:
        """Return the values of encoded designs, and their violations of the orbit limits."""
        found = self.samples.values_if_flyable([self.encoding.decode(row) for row in rows])
        return [column.tolist() for column in found]

    def score(self, serialised: SerialisedCandidate) -> dict[str, Any] | None:
        """Return a finalist's figures on the holdout sample, and how they were checked."""
        return self.holdout.score(self.serialiser.candidate(serialised))

    def perform(self, task: tuple[str, Any]) -> str:
        """Run a task, given as its kind and its argument, and return JSON text.

        The first line holds the result, and the second holds all the plugin failures so far.
        """
        method: Callable[[Any], Any] = getattr(self, task[0])
        result, plugin_failures = method(task[1]), self.problem.space.plugin_failures.found
        return f"[{json.dumps(result, default=float)},\n{json.dumps(plugin_failures)}]"
