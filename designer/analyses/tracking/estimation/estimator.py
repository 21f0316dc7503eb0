"""Determine one arc: its formal errors alone, or the orbits themselves from measurements."""

from dataclasses import dataclass

import numpy as np

from designer.analyses.tracking.estimation.fixing import Fixing, check_fixing_fits, fix_ambiguities
from designer.analyses.tracking.estimation.measurements import Measurements
from designer.analyses.tracking.estimation.normals import Equations, Unknowns
from designer.analyses.tracking.estimation.orbits import Forces, Orbits, true_parameters
from designer.analyses.tracking.estimation.schedule import Schedule
from designer.analyses.tracking.estimation.solver import Solution, solve
from designer_core.numerics.arrays import Array, Floats

MOST_ITERATIONS = 12
_SETTLED = 0.1  # of the formal error. What a step this small leaves is far smaller still.


@dataclass(frozen=True)
class Determined:
    """What one arc gives. The arrays have a row for each satellite."""

    is_determined: Array
    formal_m: Floats
    """Radial, along-track and cross-track."""
    fixing: Fixing
    orbits: Orbits
    iterations: int = 0
    has_settled: bool = True


class Estimator:
    """Least squares over one arc of a schedule."""

    def __init__(self, schedule: Schedule, forces: Forces, truth: Orbits, fixable: Array) -> None:
        self.schedule, self.truth, self._forces, self._fixable = schedule, truth, forces, fixable
        self._unknowns, self._fixes = Unknowns(schedule), bool(fixable.any())
        if self._fixes:
            check_fixing_fits(self._unknowns)

    def _floating(self, orbits: Orbits, misfits_m: Floats | None, keep: bool) -> Solution:
        misfits_m = np.zeros((2, len(self.schedule))) if misfits_m is None else misfits_m
        return solve(Equations(self.schedule, self._unknowns, orbits, misfits_m), keep=keep)

    def formal(self) -> Determined:
        """The errors to expect. With no noise, the rule fixes all that is precise enough."""
        floating = self._floating(self.truth, None, self._fixes)
        known, wide_lanes = floating.is_determined, np.zeros(len(self.schedule))
        solution, fixing = fix_ambiguities(floating, self._fixable & known, wide_lanes)
        return Determined(known, solution.formal_m, fixing, self.truth)

    def estimate(self, measurements: Measurements, guess: Floats) -> Determined:
        """Iterate from wrong parameters until the orbits settle, and then fix ambiguities.

        An orbit that cannot be determined could not be iterated either. It stays an unknown, so
        that the others pay for it, but is always linearised about the truth.
        """
        schedule, known = self.schedule, self._floating(self.truth, None, False).is_determined
        parameters = np.where(known[:, None], guess, true_parameters(self.truth.states[0]))
        iterations = 0
        while True:
            orbits = self._forces.orbits(parameters, schedule.times_s)
            misfits_m = measurements.ranges_m - np.linalg.norm(schedule.sights_m(orbits), axis=1)
            solution, iterations = self._floating(orbits, misfits_m, self._fixes), iterations + 1
            small = solution.moves_m < _SETTLED * np.linalg.norm(solution.formal_m, axis=1)
            if (has_settled := bool(small[known].all())) or iterations == MOST_ITERATIONS:
                break
            parameters = parameters + known[:, None] * solution.corrections
            del solution  # two solutions' worth may not fit in memory
        solution, fixing = fix_ambiguities(solution, self._fixable & known, measurements.wide_lanes)
        parameters = parameters + known[:, None] * solution.corrections
        orbits = self._forces.orbits(parameters, schedule.times_s)
        return Determined(known, solution.formal_m, fixing, orbits, iterations, has_settled)
