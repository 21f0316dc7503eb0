"""A front is built from goals: one objective to minimise, with caps on the others."""

import math
from dataclasses import dataclass

import numpy as np

from designer_core.numerics.arrays import Floats
from objectives.metrics.constraints import Constraint
from objectives.metrics.design import COUNTED
from objectives.metrics.keys import MetricKey
from optimiser.space.problem import MEAN_PDOP, SATELLITES, UNDEFINED, Problem, level

_TIE_BREAK = 0.003  # the weight of the other objectives
_GUIDE = 0.05  # the weight of mean PDOP, which leads over the plateaus of a count or an extreme


@dataclass(frozen=True)
class Subproblem:
    """The best `aim` within a rung's caps on what is counted, and within some constraints."""

    aim: MetricKey
    rung: tuple[Constraint, ...] = ()
    constraints: tuple[Constraint, ...] = ()

    def most_satellites(self, problem: Problem) -> int:
        """The most satellites that a design for this goal may have."""
        caps = [cap.limit for cap in self.rung if cap.figure == SATELLITES]
        return math.floor(min([problem.most_satellites, *caps]))

    def score(self, problem: Problem, values: Floats) -> tuple[Floats, Floats]:
        """Each row's level to minimise and summed misses. Off the rung both are infinite."""
        weights = dict.fromkeys(soft_objectives(problem), _TIE_BREAK)
        if self.aim.statistic != "mean":
            weights[MEAN_PDOP] = _GUIDE
        weights[self.aim] = 1.0
        energy = np.zeros(len(values))
        for figure, weight in weights.items():
            energy += weight * np.fmin(
                figure.sign * level(figure, values[:, problem.column(figure)]), UNDEFINED
            )
        miss = problem.misses(values, self.constraints).sum(axis=1)
        for cap in self.rung:
            off = values[:, problem.column(cap.figure)] > cap.limit
            energy[off] = miss[off] = np.inf
        return energy, miss

    def ranking(self, problem: Problem, values: Floats) -> list[int]:
        """The rows on the rung, best first: those that meet the constraints, then the nearest."""
        energy, miss = self.score(problem, values)
        order = np.lexsort((energy + miss, miss > 0))
        return [int(row) for row in order if np.isfinite(energy[row])]


def counted_objectives(problem: Problem) -> list[MetricKey]:
    """The objectives that go in steps, along which the rungs lie."""
    return [figure for figure in problem.objectives if figure.metric in COUNTED]


def soft_objectives(problem: Problem) -> list[MetricKey]:
    """The other objectives. If there are none, mean PDOP decides within a rung."""
    return [figure for figure in problem.objectives if figure.metric not in COUNTED] or [MEAN_PDOP]


def rung_at(problem: Problem, caps: Floats) -> tuple[Constraint, ...]:
    """The rung that caps each counted objective at a value."""
    figures = counted_objectives(problem)
    return tuple(
        Constraint(figure, 1, float(cap)) for figure, cap in zip(figures, caps, strict=True)
    )
