"""Decide which subproblems exist, which need more runs, and when each has converged."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from random import Random

import numpy as np

from designer_core.numerics.arrays import Floats
from optimiser.algorithm.effort import Effort
from optimiser.algorithm.members import EXTREME_TOLERANCE, Member, ranked
from optimiser.algorithm.subproblems import (
    INFEASIBLE,
    VIOLATION_WEIGHT,
    Subproblem,
    anchors,
    counted_objectives,
    trade_offs,
)
from optimiser.evaluation.batch import Batch
from optimiser.space.moves import Moves
from optimiser.space.problem import SATELLITES, Problem

_LEAST_GAIN = 0.001  # A smaller gain than this is within the reference sample's error.
# Where breeding gains more than the first number over the first runs, the valleys differ much in
# depth. The patience then grows with the gain's square, by up to the second number.
_SMOOTH_GAIN, _MOST_STRETCH = 0.02, 6.0
_FIRST_RUNS = 2  # The best of one run is too much a matter of luck to measure that gain from.
_MOST_FINISHES = 3  # Repairs are random, so a subproblem whose proofs all fail tries again.
_DRAWS = 480  # So many designs show the values that a count of planes or a cost can take.
_FULL_BUDGET_BOUNDS = 8  # More bounds than this get fewer runs each, and fewer bounds get more.
# Subproblems other than the first objective's start from its designs, so they need fewer runs.
_SECONDARY_SHARE = 1 / 3


@dataclass
class Status:
    """How far the work on one subproblem has come."""

    subproblem: Subproblem
    bound: int
    """The place of its epsilon bound among all the possible ones."""
    direction: int
    """0 for the first objective's anchor. The other anchors and the trade-offs follow."""
    patience: int
    most_runs: int
    most_stretch: float
    runs: int = 0
    gained_at: int = 0
    """The runs that it had made at its last gain."""
    merit: float = math.inf
    """The best estimated merit at the last gain."""
    first_merit: float = math.inf
    """Its merit after its first runs, or that of its first feasible design if that came later."""
    stretch: float = 1.0
    """The factor by which its gains since then have raised its patience."""
    is_finished: bool = False
    """Its best designs have been polished and verified since the last gain."""
    finishes: int = 0
    is_feasible: bool = False

    def note_gain(self, merit: float) -> None:
        """Start to wait anew, since a run has found a better design."""
        self.gained_at, self.is_finished = self.runs, False
        if self.first_merit > INFEASIBLE / 2 or self.runs <= _FIRST_RUNS:
            self.first_merit = merit
        ruggedness = ((self.first_merit - merit) / _SMOOTH_GAIN) ** 2
        self.stretch = min(max(ruggedness, 1.0), self.most_stretch)

    @property
    def has_converged(self) -> bool:
        """Whether it has gone without a gain for as many runs as its last gain took, and more."""
        return self.runs - self.gained_at >= max(self.patience * self.stretch, self.gained_at)

    @property
    def has_begun(self) -> bool:
        """Whether the population has been searched for its designs."""
        return self.runs > 0 or not self.most_runs

    @property
    def needs_runs(self) -> bool:
        """Whether more runs are due."""
        return not self.has_converged and self.runs < self.most_runs


def _possible_sizes(problem: Problem) -> Floats:
    space, totals = problem.space, np.zeros(1)
    for slot in range(len(space.slots)):
        counts = {0} if space.optional(slot) else set()
        counts.update(*(own.counts for own in space.usable(slot)))
        totals = np.unique(np.add.outer(totals, [*counts]))
        totals = totals[totals <= problem.most_satellites]
    return totals[totals >= space.fewest]


def _possible_bounds(problem: Problem, random: Random) -> Floats:
    """Return the sorted values that the counted objectives can take together."""
    figures, found = counted_objectives(problem), np.empty((0, 0))
    if figures == [SATELLITES]:
        found = _possible_sizes(problem)[:, None]
    elif figures and (
        drawn := Moves(problem.space, problem.most_satellites, random).of_every_size(_DRAWS)
    ):
        values = Batch.of(problem, drawn).values()
        static = tuple(c for c in problem.constraints if c.figure.is_counted)
        allowed = ~problem.constraint_violations(values, static).any(axis=1)
        found = values[allowed][:, [problem.column(figure) for figure in figures]]
        found = np.unique(found[~np.isnan(found).any(axis=1)], axis=0)
    return found if len(found) else np.full((1, len(figures)), np.inf)


class Agenda:
    """The subproblems of one search."""

    def __init__(self, problem: Problem, effort: Effort, random: Random, breeds: bool) -> None:
        self._problem, self._effort, self._breeds = problem, effort, breeds
        self.bounds = _possible_bounds(problem, random)
        self.statuses: list[Status] = []
        self._with_trade_offs: set[int] = set()
        tried = np.unique(np.linspace(0, len(self.bounds) - 1, effort.most_bounds).round())
        self._share, self._stretch = _FULL_BUDGET_BOUNDS / len(tried), _MOST_STRETCH
        if all(space.dependent for space in problem.space.group_spaces):  # Scans explore shells.
            self._share, self._stretch = min(self._share, 1.0), 1.0
        for bound in tried[::-1]:  # The longest runs go first, so that the threads end together.
            self._add(anchors(problem, self.bounds[int(bound)])[:1], int(bound))

    def _add(self, subproblems: Sequence[Subproblem], bound: int) -> None:
        for subproblem in subproblems:
            direction = sum(status.bound == bound for status in self.statuses)
            share = _SECONDARY_SHARE if direction else 1.0
            patience = math.ceil(self._effort.patience * share * self._share**0.5)
            most_runs = math.ceil(
                self._effort.most_runs * share * min(self._share**1.5, self._share**0.5)
            )
            limits = max(most_runs, 2) * self._breeds, 1.0 if direction else self._stretch
            self.statuses.append(Status(subproblem, bound, direction, patience, *limits))

    @property
    def primaries(self) -> list[Status]:
        """The first objective's anchors, from the lowest bound to the highest."""
        return sorted((s for s in self.statuses if not s.direction), key=lambda s: s.bound)

    def is_dominated(self, status: Status) -> bool:
        """Whether only counted objectives matter, and a lower bound has a feasible design."""
        own = self.bounds[status.bound]
        return all(figure.is_counted for figure in self._problem.objectives) and any(
            other.is_feasible and other is not status and (self.bounds[other.bound] <= own).all()
            for other in self.statuses
        )

    def _is_out_of_reach(self, status: Status) -> bool:
        """Whether even a looser bound has no feasible design."""
        own = self.bounds[status.bound]
        return not status.is_feasible and any(
            not other.is_feasible
            and other.bound != status.bound
            and (self.bounds[other.bound] >= own).all()
            for other in self.primaries
        )

    @property
    def relevant(self) -> list[Status]:
        """The subproblems that may give a design of the front."""
        return [
            status
            for status in self.statuses
            if not self.is_dominated(status)
            and not (status.has_begun and self._is_out_of_reach(status))
        ]

    def update(self, members: Sequence[Member]) -> None:
        """Note each subproblem's gains, and add the subproblems that they make possible."""
        known = -1
        while known < len(self.statuses):
            known = len(self.statuses)
            for status in self.statuses:
                self._note(status, members)
            self._bisect()
            for status in self.primaries:
                if status.is_feasible and not status.needs_runs:
                    self._extend(status, members)

    def _note(self, status: Status, members: Sequence[Member]) -> None:
        best = ranked(members, status.subproblem, self._problem)[:1]
        gain = EXTREME_TOLERANCE if status.subproblem.extremes else _LEAST_GAIN
        if best and best[0][0] > INFEASIBLE / 2:
            gain = VIOLATION_WEIGHT * EXTREME_TOLERANCE
        if best and best[0][0] < status.merit - gain:
            if best[0][1].verified is None:
                status.note_gain(best[0][0])
            status.merit = best[0][0]
        if status.is_finished:
            best = ranked(members, status.subproblem, self._problem, verified=True)[:1]
        status.is_feasible = bool(best) and best[0][0] < INFEASIBLE / 2
        is_refuted = status.merit < INFEASIBLE / 2 and not status.is_feasible
        if status.is_finished and is_refuted and status.finishes < _MOST_FINISHES:
            status.is_finished, status.is_feasible = False, True

    def _bisect(self) -> None:
        """Add a bound between the lowest feasible one and the one below, if any was skipped."""
        primaries = self.primaries
        lowest = next((k for k, status in enumerate(primaries) if status.is_feasible), 0)
        if lowest and primaries[lowest - 1].has_begun:
            below, above = primaries[lowest - 1].bound, primaries[lowest].bound
            if (middle := (below + above) // 2) > below:
                self._add(anchors(self._problem, self.bounds[middle])[:1], middle)

    def _extend(self, primary: Status, members: Sequence[Member]) -> None:
        """Add a bound's other anchors, and once those have converged, its trade-offs."""
        problem, bound = self._problem, primary.bound
        own = [status for status in self.statuses if status.bound == bound]
        if others := anchors(problem, self.bounds[bound])[len(own) :]:
            self._add(others, bound)
        elif bound not in self._with_trade_offs and not any(s.needs_runs for s in own):
            self._with_trade_offs.add(bound)
            optima = np.array([ranked(members, s.subproblem, problem)[0][1].estimated for s in own])
            count = sum(status.is_feasible for status in self.primaries)
            self._add(trade_offs(problem, primary.subproblem, optima, count), bound)
