"""The default algorithm: a memetic algorithm in pymoo, on a decomposition into subproblems.

In each generation, every open subproblem breeds from its own best designs and its neighbours', and
a local search improves the offspring. Breeding is part of each task, so that workers share it.
"""

import math
from collections.abc import Sequence
from random import Random
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population
from pymoo.core.survival import Survival
from pymoo.core.termination import Termination

from optimiser.algorithm.agenda import Agenda, Status
from optimiser.algorithm.effort import Effort
from optimiser.algorithm.members import Member, choice_of, ranked, shell_count
from optimiser.algorithm.operators import as_rows, group_problem
from optimiser.algorithm.subproblems import Subproblem
from optimiser.algorithm.task_runner import TaskRunner
from optimiser.algorithm.walker_scan import PatternFamily, scans_of
from optimiser.algorithm.worker_context import BREED, FINISH, Record, Task
from optimiser.execution.progress import Progress, ProgressCounter
from optimiser.space.design_space import identity
from optimiser.space.problem import SATELLITES, Problem
from optimiser.space.serialisation import SerialisedCandidate

_NICHES = 8  # Each subproblem keeps the best design of so many compositions.
_NEIGHBOURS = 4  # So many of the nearest bounds lend their designs as parents.
# A parent's chance falls by these factors if it is a neighbour's, and with each place in its elite.
_NEIGHBOUR_WEIGHT, _RANK_DECAY = 0.3, 0.7
_RESTART_EVERY = 4  # One run in so many starts from random designs, to find other valleys.
_LEAST_TASKS = 4  # A generation has at least so many tasks, which keeps a few cores busy.


def elite(members: Sequence[Member], subproblem: Subproblem, problem: Problem) -> list[Member]:
    """Return a subproblem's best designs, best first: one for each composition, and a few more."""
    if not (ranking := ranked(members, subproblem, problem)):
        return []
    niches: dict[object, Member] = {}
    for _, member in ranking:
        if len(niches) < _NICHES:
            niches.setdefault(member.composition, member)
    single = [member for _, member in ranking if shell_count(member) == 1][:1]
    return list(dict.fromkeys([*niches.values(), choice_of(ranking), *single]))


class EliteSurvival(Survival):  # type: ignore[misc]
    """Keeps each subproblem's elite, and every design that has been verified."""

    def __init__(self, problem: Problem, agenda: Agenda) -> None:
        super().__init__(filter_infeasible=False)
        self._problem, self._agenda = problem, agenda

    def _do(self, problem: Any, pop: Any, **kwargs: Any) -> Any:
        every = list(pop.get("member"))
        verified = [member for member in every if member.verified is not None]
        members = list({identity(m.candidate): m for m in (*every, *verified)}.values())
        kept = set(verified).union(
            *(elite(members, status.subproblem, self._problem) for status in self._agenda.statuses)
        )
        return pop[np.array([member in kept for member in every])]


class AllFinished(Termination):  # type: ignore[misc]
    """Ends a search once every relevant subproblem has had its runs and its verification."""

    def _update(self, algorithm: "MemeticAlgorithm") -> float:
        relevant = algorithm.agenda.relevant
        return sum(status.is_finished for status in relevant) / len(relevant)


class MemeticAlgorithm(Algorithm):  # type: ignore[misc]
    """With `found`, another algorithm's last designs, it only verifies and repairs those."""

    pop: Any

    def __init__(
        self,
        runner: TaskRunner,
        effort: Effort,
        seed: int,
        progress: Progress,
        found: Sequence[Member] | None = None,
    ) -> None:
        super().__init__(termination=AllFinished(), seed=seed)
        self._runner, self._effort, self._found = runner, effort, found
        self._random, self._runs = Random(seed), 0
        model = "densities" if runner.problem.by_density else "simulation"
        self._first_counter = ProgressCounter(progress, f"Exploring on {model}")
        self._counter = ProgressCounter(progress, f"Refining on {model}")
        self._scanned: set[int] = set()
        self.agenda = Agenda(runner.problem, effort, self._random, breeds=found is None)
        self.survival = EliteSurvival(runner.problem, self.agenda)
        self.convergence: list[dict[str, float]] = []
        """The best feasible value of the first objective, for each generation and bound."""
        self.setup(group_problem(runner.problem))

    @property
    def members(self) -> list[Member]:
        """The population."""
        return list(self.pop.get("member")) if self.pop is not None and len(self.pop) else []

    def _parents(
        self, status: Status, elites: dict[int, list[Record]]
    ) -> list[tuple[SerialisedCandidate, float]]:
        """Return a subproblem's best designs and its neighbours', each with its weight."""
        others = [
            s
            for s in self.agenda.statuses
            if s is not status and s.direction in (0, status.direction)
        ]
        others.sort(key=lambda other: abs(other.bound - status.bound))
        return [
            (record[0], (1.0 if owner is status else _NEIGHBOUR_WEIGHT) * _RANK_DECAY**rank)
            for owner in (status, *others[:_NEIGHBOURS])
            for rank, record in enumerate(elites[id(owner)])
        ]

    def _scans(self, status: Status) -> list[PatternFamily]:
        """Return the scans of a bound's Walker patterns, which follow its first run."""
        if status.direction or not status.runs or status.bound in self._scanned:
            return []
        self._scanned.add(status.bound)
        problem = self._runner.problem
        lower = [s.subproblem.most_satellites(problem) for s in self.agenda.primaries]
        most = status.subproblem.most_satellites(problem)
        return scans_of(problem.space, max((n + 1 for n in lower if n < most), default=0), most)

    def _tasks(self) -> tuple[str, list[Task]]:
        """Return the scans that are due, or else the runs, or else the verifications."""
        agenda, members, record = self.agenda, self.members, self._runner.context.record
        elites = {
            id(s): [*map(record, elite(members, s.subproblem, self._runner.problem))]
            for s in agenda.statuses
        }

        def task(status: Status) -> Task:
            seed, scanned = self._random.getrandbits(64), self._effort.scanned_satellites
            return Task(status.subproblem, seed, elites[id(status)], scanned, status.patience)

        undominated = (status for status in agenda.statuses if not agenda.is_dominated(status))
        tasks = [task(s)._replace(scan=scan) for s in undominated for scan in self._scans(s)]
        due = [status for status in agenda.relevant if status.needs_runs]
        for status in due * math.ceil((_LEAST_TASKS - len(tasks)) / max(len(due), 1)):
            restarts = not status.direction and status.runs % _RESTART_EVERY == 0
            parents = () if restarts else self._parents(status, elites)
            tasks.append(task(status)._replace(parents=parents))
            status.runs += 1
        if tasks:
            return BREED, tasks
        for status in agenda.relevant:
            if not status.is_finished:
                status.is_finished, status.finishes = True, status.finishes + 1
                tasks.append(task(status))
        return FINISH, tasks

    def _population(self, members: Sequence[Member]) -> Any:
        problem = self._runner.problem
        values = np.array([m.estimated for m in members]).reshape(-1, problem.columns)
        population = Population.new(
            "X", as_rows([m.candidate for m in members], self.problem.n_var),
            "F", problem.costs(values),
            "G", problem.constraint_violations(values).sum(axis=1, keepdims=True),
            "member", list(members),
        )  # fmt: skip
        for individual in population:
            individual.evaluated.update("FGH")
        return population

    def _infill(self) -> Any:
        kind, tasks = self._tasks()
        remaining = sum(
            s.patience * s.needs_runs + (not s.is_finished) for s in self.agenda.relevant
        )
        counter = self._counter if self.is_initialized else self._first_counter
        counter.expected = counter.done + len(tasks) + remaining * self.is_initialized
        results, self._runs = self._runner.run_round(kind, tasks, counter), self._runs + len(tasks)
        self.evaluator.n_eval += sum(evaluations for _, evaluations in results)
        member = self._runner.context.member
        return self._population([member(record) for records, _ in results for record in records])

    def _initialize_infill(self) -> Any:
        return self._infill() if self._found is None else self._population(self._found)

    def _initialize_advance(self, infills: Any = None, **kwargs: Any) -> None:
        self._advance(Population())

    def _advance(self, infills: Any = None, **kwargs: Any) -> None:
        self.pop = Population.merge(self.pop, infills)
        self.agenda.update(self.members)
        self.pop = self.survival.do(self.problem, self.pop)
        problem = self._runner.problem
        for status in self.agenda.primaries:
            if status.is_feasible:
                values = ranked(self.members, status.subproblem, problem)[0][1].estimated
                (objective,) = status.subproblem.objectives
                self.convergence.append({
                    "runs": self._runs,
                    "rung": self.agenda.statuses.index(status),
                    "satellites": int(values[problem.column(SATELLITES)]),
                    objective.name: float(values[problem.column(objective)]),
                })  # fmt: skip

    def _set_optimum(self) -> None:
        self.opt = self.pop

    def _finalize(self) -> None:
        self._counter.expected = 0
        self._counter.advance(0)
