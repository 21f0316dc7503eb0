"""The subproblems of the epsilon-constraint method: one objective, with bounds on the others."""

import math
from dataclasses import dataclass

import numpy as np

from designer_core.numerics.arrays import Floats
from objectives.metrics.constraints import Constraint
from objectives.metrics.keys import MetricKey
from optimiser.space.problem import MEAN_PDOP, SATELLITES, UNDEFINED, Problem, log_scale

_TIE_BREAK_WEIGHT = 0.003  # The other objectives get this weight, so that they break ties.
# Mean PDOP gets this weight, to guide the search across the plateaus of a count or an extreme.
_MEAN_PDOP_WEIGHT = 0.05


@dataclass(frozen=True)
class Subproblem:
    """The task of optimising one objective, subject to an epsilon bound and to constraints.

    The epsilon bound caps the discrete objectives, such as the number of satellites.
    """

    objective: MetricKey
    epsilon_bound: tuple[Constraint, ...] = ()
    constraints: tuple[Constraint, ...] = ()

    def most_satellites(self, problem: Problem) -> int:
        """Return the largest number of satellites that a design for this subproblem may have."""
        caps = [cap.limit for cap in self.epsilon_bound if cap.figure == SATELLITES]
        return math.floor(min([problem.most_satellites, *caps]))

    def score(self, problem: Problem, values: Floats) -> tuple[Floats, Floats]:
        """Return each row's cost and total violation.

        Both are infinite beyond the epsilon bound.
        """
        weights = dict.fromkeys(continuous_objectives(problem), _TIE_BREAK_WEIGHT)
        if self.objective.statistic != "mean":
            weights[MEAN_PDOP] = _MEAN_PDOP_WEIGHT
        weights[self.objective] = 1.0
        cost = np.zeros(len(values))
        for figure, weight in weights.items():
            cost += weight * np.fmin(
                figure.sign * log_scale(figure, values[:, problem.column(figure)]), UNDEFINED
            )
        violation = problem.constraint_violations(values, self.constraints).sum(axis=1)
        for cap in self.epsilon_bound:
            outside = values[:, problem.column(cap.figure)] > cap.limit
            cost[outside] = violation[outside] = np.inf
        return cost, violation

    def ranking(self, problem: Problem, values: Floats) -> list[int]:
        """Rank the rows within the epsilon bound, with feasible rows before infeasible rows."""
        cost, violation = self.score(problem, values)
        order = np.lexsort((cost + violation, violation > 0))
        return [int(row) for row in order if np.isfinite(cost[row])]


def discrete_objectives(problem: Problem) -> list[MetricKey]:
    """Return the objectives that take discrete values, to which the epsilon bounds apply."""
    return [figure for figure in problem.objectives if figure.is_counted]


def continuous_objectives(problem: Problem) -> list[MetricKey]:
    """Return the objectives that are not discrete, or mean PDOP if there are none."""
    return [f for f in problem.objectives if not f.is_counted] or [MEAN_PDOP]


def epsilon_bound_at(problem: Problem, caps: Floats) -> tuple[Constraint, ...]:
    """Return the epsilon bound that caps each discrete objective at the given value."""
    figures = discrete_objectives(problem)
    return tuple(
        Constraint(figure, 1, float(cap)) for figure, cap in zip(figures, caps, strict=True)
    )
