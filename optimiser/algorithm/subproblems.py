"""Decompose a problem into subproblems, each of which has one number to minimise.

Objectives that go in steps, such as the number of satellites, get an epsilon bound. Each of the
others has an anchor, which optimises it alone. Trade-offs lie evenly between the anchors.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from pymoo.util.reference_direction import das_dennis

from designer_core.numerics.arrays import Floats
from objectives.metrics.constraints import Constraint
from objectives.metrics.design import OF_DESIGN
from objectives.metrics.geometry import Availability
from objectives.metrics.keys import MetricKey
from optimiser.evaluation.batch import Batch
from optimiser.space.design_space import Candidate, identity
from optimiser.space.log_scale import UNDEFINED, log_scale
from optimiser.space.problem import MEAN_PDOP, SATELLITES, SHORTFALL, Problem

_TIE_WEIGHT = 0.003  # Every objective gets this weight too, so that it breaks ties.
# Mean PDOP gets this weight, to guide the search across the plateaus of a count or an extreme.
_MEAN_PDOP_WEIGHT = 0.05
INFEASIBLE = 1e4  # This is added to the merit of a design that violates a constraint.
VIOLATION_WEIGHT = 30.0  # Among such designs, being nearly feasible counts for more than the cost.
_LEAST_RANGE = 0.005  # Anchors that differ by less than this leave nothing to trade.
_FRONT_SIZE, _MOST_PARTITIONS = 24, 9  # These give about as many designs as a reader can compare.


@dataclass(frozen=True)
class Term:
    """An objective's part in a subproblem's cost, on the log scale."""

    figure: MetricKey
    weight: float = 0.0
    reference: float = 0.0
    tie_weight: float = 0.0


@dataclass(frozen=True)
class Subproblem:
    """The task of minimising an achievement scalarising function, within a bound and constraints.

    The function is the greatest weight × (level − reference), plus each tie_weight × level.
    """

    terms: tuple[Term, ...]
    epsilon_bound: tuple[Constraint, ...] = ()
    constraints: tuple[Constraint, ...] = ()

    @property
    def objectives(self) -> list[MetricKey]:
        """The figures that it optimises, apart from those that only break ties."""
        return [term.figure for term in self.terms if term.weight]

    @property
    def extremes(self) -> list[MetricKey]:
        """The objectives that one place or time decides, so that every sample flatters them."""
        return [f for f in self.objectives if f.is_extreme and f.metric != Availability.name]

    def most_satellites(self, problem: Problem) -> int:
        """Return the largest number of satellites that a design for this subproblem may have."""
        caps = [cap.limit for cap in self.epsilon_bound if cap.figure == SATELLITES]
        return math.floor(min([problem.most_satellites, *caps]))

    def score(self, problem: Problem, values: Floats) -> tuple[Floats, Floats]:
        """Return each row's cost and total violation. Both are infinite beyond the bound."""
        worst, ties = np.full(len(values), -np.inf), np.zeros(len(values))
        for term in self.terms:
            level = _level(problem, term.figure, values)
            if term.weight:
                worst = np.maximum(worst, term.weight * (level - term.reference))
            ties += term.tie_weight * level
        cost, violation = worst + ties, np.sqrt(np.fmax(values[:, SHORTFALL], 0))
        violation += problem.constraint_violations(values, self.constraints).sum(axis=1)
        for cap in self.epsilon_bound:
            outside = values[:, problem.column(cap.figure)] > cap.limit
            cost[outside] = violation[outside] = np.inf
        return cost, violation

    def merits(self, problem: Problem, values: Floats) -> Floats:
        """Return each row's cost, or a number above every cost that grows with its violation."""
        cost, violation = self.score(problem, values)
        return np.asarray(cost + VIOLATION_WEIGHT * violation + INFEASIBLE * (violation > 0))


def _level(problem: Problem, figure: MetricKey, values: Floats) -> Floats:
    levels = figure.sign * log_scale(figure, values[:, problem.column(figure)])
    return np.asarray(np.fmin(levels, UNDEFINED))


def counted_objectives(problem: Problem) -> list[MetricKey]:
    """Return the objectives that go in steps, to which the epsilon bounds apply."""
    return [figure for figure in problem.objectives if figure.is_counted]


def continuous_objectives(problem: Problem) -> list[MetricKey]:
    """Return the other objectives, or mean PDOP if there are none."""
    return [f for f in problem.objectives if not f.is_counted] or [MEAN_PDOP]


def anchors(problem: Problem, caps: Sequence[float]) -> list[Subproblem]:
    """Return a subproblem for each continuous objective, with the counted ones capped."""
    pairs = zip(counted_objectives(problem), caps, strict=True)
    bound = tuple(Constraint(figure, 1, float(cap)) for figure, cap in pairs)
    figures, found = continuous_objectives(problem), []
    for own in figures:
        terms = [Term(f, 1.0) if f == own else Term(f, tie_weight=_TIE_WEIGHT) for f in figures]
        if own.statistic != "mean":
            terms.append(Term(MEAN_PDOP, tie_weight=_MEAN_PDOP_WEIGHT))
        found.append(Subproblem(tuple(terms), bound, problem.constraints))
    return found


def trade_offs(
    problem: Problem, anchor: Subproblem, optima: Floats, bounds: int
) -> list[Subproblem]:
    """Return the subproblems between one bound's anchors, given each anchor's best row of values.

    Their references are Das and Dennis's (1998) even points on the simplex of those optima, and
    each objective is scaled by its range among them.
    """
    figures = continuous_objectives(problem)
    levels = np.column_stack([_level(problem, figure, optima) for figure in figures])
    ranges = np.ptp(levels, axis=0)
    if len(varied := np.flatnonzero(ranges > _LEAST_RANGE)) < 2:
        return []
    partitions = max(
        count
        for count in range(1, _MOST_PARTITIONS + 1)
        if count == 1 or bounds * math.comb(count + len(varied) - 1, count) <= _FRONT_SIZE
    )
    shares = das_dennis(partitions, len(varied))
    weights = np.where(ranges > _LEAST_RANGE, ranges[varied].min() / ranges.clip(_LEAST_RANGE), 0)
    return [
        replace(anchor, terms=tuple(map(Term, figures, weights, point, _TIE_WEIGHT + 0 * point)))
        for point in shares[shares.max(axis=1) < 1] @ levels[varied]
    ]


def usable(
    problem: Problem,
    subproblem: Subproblem,
    candidates: Iterable[Candidate | None],
    checked: bool = False,
) -> list[Candidate]:
    """Return the distinct designs that keep the orbit limits and the caps on counted figures.

    With `checked`, the orbit limits are known to hold. Close approaches are not looked for.
    """
    distinct = list({identity(c): c for c in candidates if c is not None}.values())
    if not distinct:
        return []
    batch = Batch.of(problem, distinct)
    good = np.full(len(distinct), True) if checked else batch.orbit_limit_violation() == 0
    for cap in subproblem.epsilon_bound:
        good &= OF_DESIGN[cap.figure.metric].compute(batch) <= cap.limit
    return [candidate for candidate, fits in zip(distinct, good, strict=True) if fits]


def meeting_design_constraints(problem: Problem, candidates: list[Candidate]) -> list[Candidate]:
    """Return the designs that keep the limits on counted figures, which no small move mends."""
    limits = [c for c in problem.constraints if c.figure.is_counted and c.figure != SATELLITES]
    if not (candidates and limits):
        return candidates
    batch, good = Batch.of(problem, candidates), np.full(len(candidates), True)
    for limit in limits:
        good &= limit.sign * (OF_DESIGN[limit.figure.metric].compute(batch) - limit.limit) <= 0
    return [candidate for candidate, fits in zip(candidates, good, strict=True) if fits]
