"""The designs that refinement has found, and the subproblems that it has worked on."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from optimiser.algorithm.local_search import ArchiveEntry
from optimiser.algorithm.subproblems import Subproblem
from optimiser.space.problem import SATELLITES, Problem

INFEASIBLE_PENALTY = 1e4  # This is added to the merit of a design that violates a constraint.


class Archive:
    """Holds the results of every run. It changes only between rounds of runs."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.entries: list[ArchiveEntry] = []
        self.subproblems: list[Subproblem] = []
        self.history: list[dict[str, float]] = []
        """The best feasible value of the first objective, for each round and epsilon bound."""

    def best(self, subproblem: Subproblem, estimated: bool = False) -> list[ArchiveEntry]:
        """Return the entries within a subproblem's epsilon bound, best first."""
        values = [entry.estimated if estimated else entry.values for entry in self.entries]
        order = subproblem.ranking(self.problem, np.array(values)) if values else []
        return [self.entries[k] for k in order]

    def record_progress(self, runs: int) -> None:
        """Add to the history the best values that have been reached after `runs` runs."""
        for subproblem in self.subproblems:
            if subproblem == replace(
                self.subproblems[0], epsilon_bound=subproblem.epsilon_bound
            ) and self.is_feasible(subproblem):
                values = self.best(subproblem)[0].values
                satellites, value = (
                    values[self.problem.column(f)] for f in (SATELLITES, subproblem.objective)
                )
                row = {
                    "runs": runs,
                    "rung": self.subproblems.index(subproblem),
                    "satellites": int(satellites),
                }
                self.history.append(row | {subproblem.objective.name: float(value)})

    def constraint_violation(self, subproblem: Subproblem) -> float:
        """Return the total constraint violation of a subproblem's best design."""
        best = self.best(subproblem)
        return (
            float(subproblem.score(self.problem, best[0].values[None])[1][0]) if best else math.inf
        )

    def is_feasible(self, subproblem: Subproblem) -> bool:
        """Return whether some design within the epsilon bound meets the constraints."""
        return self.constraint_violation(subproblem) == 0

    def best_merit(
        self, subproblem: Subproblem, entries: Sequence[ArchiveEntry] | None = None
    ) -> float:
        """Return the lowest merit, or penalised cost, among `entries` or in the whole archive."""
        entries = self.entries if entries is None else entries
        if not entries:
            return math.inf
        cost, violation = subproblem.score(
            self.problem, np.array([entry.values for entry in entries])
        )
        return float((cost + violation + INFEASIBLE_PENALTY * (violation > 0)).min())
