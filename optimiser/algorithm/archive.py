"""The designs that refinement has found, and the goals that it has worked on."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from optimiser.algorithm.local_search import ArchiveEntry
from optimiser.algorithm.subproblems import Subproblem
from optimiser.space.problem import SATELLITES, Problem

INFEASIBLE = 1e4  # added to the level of a design that misses a constraint


class Archive:
    """Every run's results. It changes only between waves of runs."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.entries: list[ArchiveEntry] = []
        self.goals: list[Subproblem] = []
        self.history: list[dict[str, float]] = []
        """After each wave of runs, each rung's best feasible value of the first objective."""

    def best(self, goal: Subproblem, hoped: bool = False) -> list[ArchiveEntry]:
        """The entries on a goal's rung, best first."""
        values = [entry.hoped if hoped else entry.values for entry in self.entries]
        order = goal.ranking(self.problem, np.array(values)) if values else []
        return [self.entries[k] for k in order]

    def note_progress(self, runs: int) -> None:
        """Add to the history what has been reached after so many runs."""
        for goal in self.goals:
            if goal == replace(self.goals[0], rung=goal.rung) and self.meets(goal):
                values = self.best(goal)[0].values
                satellites, value = (values[self.problem.column(f)] for f in (SATELLITES, goal.aim))
                row = {"runs": runs, "rung": self.goals.index(goal), "satellites": int(satellites)}
                self.history.append(row | {goal.aim.name: float(value)})

    def miss(self, goal: Subproblem) -> float:
        """How far the rung's best design is from meeting the goal's constraints."""
        best = self.best(goal)
        return float(goal.score(self.problem, best[0].values[None])[1][0]) if best else math.inf

    def meets(self, goal: Subproblem) -> bool:
        """Whether some design on the rung meets the goal's constraints."""
        return self.miss(goal) == 0

    def level(self, goal: Subproblem, entries: Sequence[ArchiveEntry] | None = None) -> float:
        """How good the best of some entries is, or of all."""
        entries = self.entries if entries is None else entries
        if not entries:
            return math.inf
        energy, miss = goal.score(self.problem, np.array([entry.values for entry in entries]))
        return float((energy + miss + INFEASIBLE * (miss > 0)).min())
