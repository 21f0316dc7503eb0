"""Stage 2: refine the designs on simulation, by the epsilon-constraint method.

This module chooses the subproblems and schedules their runs of local search. Runs are compared by
merit, which is the cost plus a penalty for violated constraints.
"""

from collections.abc import Sequence
from dataclasses import replace
from random import Random

import numpy as np

from designer_core.numerics.arrays import Floats
from objectives.metrics.constraints import Constraint
from optimiser.algorithm.archive import Archive
from optimiser.algorithm.effort import Effort
from optimiser.algorithm.exploration import ExplorationResult
from optimiser.algorithm.local_search import ArchiveEntry
from optimiser.algorithm.starting_points import EXPLORED_POOL_SIZE, StartStrategy
from optimiser.algorithm.subproblems import (
    Subproblem,
    continuous_objectives,
    discrete_objectives,
    epsilon_bound_at,
)
from optimiser.algorithm.task_runner import TaskRunner
from optimiser.algorithm.worker_context import EntryRecord, LocalSearchTask
from optimiser.execution.progress import Progress, ProgressCounter
from optimiser.space.design_space import DesignSpace
from optimiser.space.problem import MEAN_PDOP, SATELLITES

_STRATEGIES = (StartStrategy.EXPLORED, StartStrategy.OFFSPRING) * 2 + (
    StartStrategy.WARM_STARTS,
    StartStrategy.OFFSPRING,
)
_AGREEMENT = 0.002  # Two runs agree if their merits differ by no more than this.
# A problem counts as multimodal if a later run improves on a subproblem's first by this much.
_MULTIMODAL_GAIN = 0.015
_SMALL_VIOLATION = 0.3
# If there are more subproblems than this, they share the run budget of this many.
_FULL_BUDGET_SUBPROBLEMS = 8
# This many subproblems between the optima of two objectives are shared among the epsilon bounds.
_TRADE_OFFS = 8
_BISECTIONS = 6
# With so few subproblems, runs learn little from each other and there is time for more runs.
_FEW_SUBPROBLEMS = 3
_LEAST_STEPS = 24


def _strategy(turn: int) -> StartStrategy:
    return _STRATEGIES[turn % len(_STRATEGIES)]


def annealing_steps(space: DesignSpace, most: int, steps_a_variable: float) -> int:
    """Return the number of annealing steps for designs of at most so many satellites."""
    variables = [
        max((t.active_variables(min(most, t.counts[-1])) for t in space.usable(slot)), default=0)
        for slot in range(len(space.slots))
    ]
    return max(_LEAST_STEPS, round(steps_a_variable * sum(sorted(variables, reverse=True)[:most])))


class EpsilonConstraintSearch:
    """Fills an archive by solving a sequence of single-objective subproblems."""

    def __init__(
        self,
        runner: TaskRunner,
        explored: ExplorationResult,
        effort: Effort,
        random: Random,
        progress: Progress,
    ) -> None:
        self.problem, self.explored, self.effort = runner.problem, explored, effort
        self._runner, self._random = runner, random
        self.archive = Archive(runner.problem)
        self._records: list[EntryRecord] = []
        model = "densities" if runner.problem.by_density else "simulation"
        self._counter = ProgressCounter(progress, f"Refining on {model}")

    def _task(
        self,
        subproblem: Subproblem,
        step_factor: float,
        strategy: StartStrategy,
        coarse: bool = True,
    ) -> LocalSearchTask:
        explored = self.explored
        order = (
            subproblem.ranking(self.problem, explored.values)
            if StartStrategy.EXPLORED in strategy
            else []
        )
        explored_rows = explored.rows[order[:EXPLORED_POOL_SIZE]].tolist()
        most, seed = subproblem.most_satellites(self.problem), self._random.getrandbits(64)
        steps = annealing_steps(self.problem.space, most, step_factor * self.effort.steps)
        known = tuple(self.archive.subproblems), tuple(self._records)
        return LocalSearchTask(subproblem, strategy, steps, coarse, seed, explored_rows, *known)

    def _run_round(self, runs: Sequence[LocalSearchTask]) -> list[list[ArchiveEntry]]:
        """Run tasks in parallel. Their results become visible only to later rounds."""
        counter = self._counter
        counter.expected = max(counter.expected, counter.done + len(runs) + 1)
        results = self._runner.run_round("climb", runs, counter)
        self._records += [record for records in results for record in records]
        found = [list(map(self._runner.context.entry, records)) for records in results]
        self.archive.entries += [entry for entries in found for entry in entries]
        self.archive.record_progress(counter.done)
        return found

    def _solve(self, subproblems: Sequence[Subproblem]) -> None:
        """Repeat runs until enough agree on each subproblem's optimum, or the budget is spent."""
        archive, effort = self.archive, self.effort
        archive.subproblems += subproblems
        merits: dict[Subproblem, list[float]] = {subproblem: [] for subproblem in subproblems}
        budget = max(
            effort.max_runs * _FULL_BUDGET_SUBPROBLEMS,
            (effort.agreeing_runs + 1) * len(subproblems),
        )
        step_factor, made = 2 if len(archive.subproblems) == 1 else 1, 0
        while subproblems and len(subproblems) <= budget and made < effort.max_runs:
            # A single subproblem that needs many runs gets two at a time, since otherwise only one
            # core would work.
            width = (
                2
                if len(subproblems) == 1 and made >= min(len(merits), effort.agreeing_runs + 1)
                else 1
            )
            turns = range(made, made := min(made + width, effort.max_runs))
            # A subproblem on which runs have disagreed has many local optima, so it gets longer
            # runs.
            runs = [
                self._task(
                    subproblem, step_factor * (1 if k < effort.agreeing_runs else 1.5), _strategy(k)
                )
                for k in turns
                for subproblem in subproblems
            ]
            for run, entries in zip(runs, self._run_round(runs), strict=True):
                merits[run.subproblem].append(archive.best_merit(run.subproblem, entries))
            multimodal = len(archive.subproblems) <= _FEW_SUBPROBLEMS or any(
                archive.is_feasible(subproblem)
                and run_merits[0] > archive.best_merit(subproblem) + _MULTIMODAL_GAIN
                for subproblem, run_merits in merits.items()
            )
            budget -= len(runs)
            subproblems = [
                subproblem
                for subproblem, run_merits in merits.items()
                if not self._has_converged(subproblem, run_merits, multimodal)
            ]

    def _has_converged(self, subproblem: Subproblem, merits: list[float], multimodal: bool) -> bool:
        """Return whether more runs are unlikely to improve a subproblem's best design.

        A multimodal problem needs more runs before it counts as converged.
        """
        archive, effort = self.archive, self.effort
        if (violation := archive.constraint_violation(subproblem)) > 0:
            most = subproblem.most_satellites(self.problem)
            sizes = [
                other.most_satellites(self.problem)
                for other in archive.subproblems
                if archive.is_feasible(other)
            ]
            next_up = most + 1 == min(sizes, default=0)
            nearly_feasible = violation < _SMALL_VIOLATION or (multimodal and next_up)
            return len(merits) >= (
                effort.max_runs // 2 if nearly_feasible else effort.agreeing_runs
            )
        best = archive.best_merit(subproblem)
        agree = [merit <= best + _AGREEMENT for merit in merits]
        if multimodal and True in agree[: max(len(agree) - effort.max_runs // 2 + 1, 0)]:
            return True
        # A run that starts from known designs agrees with the best of them easily, so it gets half
        # a vote.
        fresh = [_strategy(k) is StartStrategy.EXPLORED for k in range(len(agree))]
        votes = sum(1 if new else 0.5 for new, agrees in zip(fresh, agree, strict=True) if agrees)
        return not multimodal and votes >= effort.agreeing_runs - 0.5 * (len(merits) <= 2)

    def _bound_values(self) -> Floats:
        """Return the sorted values of the discrete objectives among the explored designs."""
        problem, values = self.problem, self.explored.values
        static = tuple(c for c in problem.constraints if c.figure.of_design)
        allowed = ~problem.constraint_violations(values, static).any(axis=1)
        values = values[allowed] if allowed.any() else values
        fixes = values[:, problem.column(MEAN_PDOP)] < 100
        values = values[fixes] if fixes.any() else values
        columns = [problem.column(figure) for figure in discrete_objectives(problem)]
        if not columns or len(values) == 0:
            return np.full((1, len(columns)), np.inf)
        # No satellite count may be left out just because the exploration did not draw it.
        if discrete_objectives(problem) == [SATELLITES]:
            low = values[:, columns[0]].min()
            seen = np.unique(values[:, columns[0]])
            every = np.arange(low, problem.most_satellites + 1)
            return (every if len(seen) > 0.6 * len(every) else seen)[:, None]
        return np.unique(values[:, columns], axis=0)

    def _find_lowest_feasible_bound(
        self, primary: Subproblem, bound_values: Floats, tried: list[int]
    ) -> None:
        """Bisect the skipped epsilon bounds for the lowest bound that has a feasible design."""
        for _ in range(_BISECTIONS):
            feasible = [
                k
                for k in tried
                if self.archive.is_feasible(
                    replace(primary, epsilon_bound=epsilon_bound_at(self.problem, bound_values[k]))
                )
            ]
            below = max((k for k in tried if feasible and k < min(feasible)), default=None)
            if below is None or min(feasible) - below < 2:
                return
            tried.append((below + min(feasible)) // 2)
            self._solve(
                [
                    replace(
                        primary,
                        epsilon_bound=epsilon_bound_at(self.problem, bound_values[tried[-1]]),
                    )
                ]
            )

    def _seek_feasibility(self, primary: Subproblem) -> None:
        """If no subproblem is feasible, optimise each constrained figure directly.

        The objective may have led the search away from the feasible region.
        """
        subproblems = self.archive.subproblems
        if any(map(self.archive.is_feasible, subproblems)):
            return
        bounded = [c.figure for c in primary.constraints if c.sign == c.figure.sign]
        objectives = dict.fromkeys(
            [*(figure for figure in bounded if not figure.of_design), MEAN_PDOP]
        )
        self._run_round(
            [
                self._task(replace(subproblems[0], objective=objective), 2, StartStrategy.EXPLORED)
                for objective in objectives
            ]
        )

    def _intermediate_subproblems(
        self, primary: Subproblem, anchor: Subproblem, count: int
    ) -> list[Subproblem]:
        """Return subproblems that optimise the primary objective with a bound on another.

        The bounds are evenly spaced between the other objective's values at the two optima.
        """
        column = self.problem.column(anchor.objective)
        near, far = (
            self.archive.best(subproblem)[0].values[column] for subproblem in (primary, anchor)
        )
        if not abs(far - near) > 0.005 * abs(near):
            return []
        bounds = np.linspace(near, far, count + 2)[1:-1]
        caps = [
            Constraint(anchor.objective, anchor.objective.sign, float(bound)) for bound in bounds
        ]
        return [replace(primary, constraints=(*primary.constraints, cap)) for cap in caps]

    def refine(self) -> Archive:
        """Optimise the first objective at each bound, then the others, then the trade-offs."""
        problem, bound_values = self.problem, self._bound_values()
        first, *others = continuous_objectives(problem)
        primary = Subproblem(first, (), problem.constraints)
        tried = np.unique(
            np.linspace(0, len(bound_values) - 1, self.effort.max_bounds).round().astype(int)
        ).tolist()
        self._counter.expected = len(tried) * (self.effort.agreeing_runs + 1 + 2 * len(others))
        # The longest runs go first, so that the threads finish together.
        self._solve(
            [
                replace(primary, epsilon_bound=epsilon_bound_at(problem, bound_values[k]))
                for k in reversed(tried)
            ]
        )
        self._seek_feasibility(primary)
        self._find_lowest_feasible_bound(primary, bound_values, tried)
        primaries = [
            subproblem
            for subproblem in self.archive.subproblems
            if self.archive.is_feasible(subproblem)
        ]
        pairs = [
            (subproblem, replace(subproblem, objective=objective))
            for subproblem in primaries
            for objective in others
        ]
        self._run_round(
            [
                self._task(anchor, 0.5, StartStrategy.EXPLORED | StartStrategy.WARM_STARTS)
                for _, anchor in pairs
            ]
        )
        count = max(1, _TRADE_OFFS // max(len(pairs), 1))
        intermediate = [
            subproblem
            for pair in pairs
            for subproblem in self._intermediate_subproblems(*pair, count)
        ]
        self.archive.subproblems += [anchor for _, anchor in pairs]
        self._run_round(
            [self._task(subproblem, 0.3, StartStrategy.WARM_STARTS) for subproblem in intermediate]
        )
        self.archive.subproblems += intermediate
        self._run_round(
            [
                self._task(subproblem, 0.7, StartStrategy.WARM_STARTS, coarse=False)
                for subproblem in primaries
            ]
        )
        self._counter.expected = 0
        self._counter.advance(0)
        return self.archive
