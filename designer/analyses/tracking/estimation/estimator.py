"""Determine one arc: its formal errors alone, or the orbits themselves from measurements."""

from dataclasses import dataclass

import numpy as np

from designer.analyses.tracking.estimation.fixing import (
    FixingResult,
    check_fixing_fits,
    fix_ambiguities,
)
from designer.analyses.tracking.estimation.normals import ObservationEquations, Unknowns
from designer.analyses.tracking.estimation.solver import LeastSquaresSolution, solve
from designer.analyses.tracking.observations.measurements import Measurements
from designer.analyses.tracking.observations.schedule import ObservationSchedule
from designer.dynamics.orbits import ForceModel, IntegratedOrbits
from designer_core.numerics.arrays import Array, Floats

MOST_ITERATIONS = 12
_CONVERGED = 0.1  # of the formal error. What a step this small leaves is far smaller still.


@dataclass(frozen=True)
class ArcSolution:
    """The orbits and errors of one arc. The arrays have a row for each satellite."""

    is_determined: Array
    formal_m: Floats
    """Radial, along-track and cross-track."""
    fixing: FixingResult
    orbits: IntegratedOrbits
    iterations: int = 0
    has_converged: bool = True


class Estimator:
    """Least squares over one arc of a schedule."""

    def __init__(
        self,
        schedule: ObservationSchedule,
        forces: ForceModel,
        parameters: Floats,
        fixable: Array,
    ) -> None:
        """`parameters` give the nominal orbits, which are the model's nearest to the true ones."""
        self.schedule, self._forces, self._fixable = schedule, forces, fixable
        self._parameters, self.nominal = parameters, forces.orbits(parameters, schedule.times_s)
        self._unknowns, self._fixes = (
            Unknowns(schedule, self.nominal.parameters),
            bool(fixable.any()),
        )
        if self._fixes:
            check_fixing_fits(self._unknowns)

    def _floating(
        self, orbits: IntegratedOrbits, residuals_m: Floats | None, keep: bool
    ) -> LeastSquaresSolution:
        residuals_m = np.zeros((2, len(self.schedule))) if residuals_m is None else residuals_m
        return solve(
            ObservationEquations(self.schedule, self._unknowns, orbits, residuals_m), keep=keep
        )

    def formal(self) -> ArcSolution:
        """The errors to expect. With no noise, the rule fixes all that is precise enough."""
        floating = self._floating(self.nominal, None, self._fixes)
        known, wide_lanes = floating.is_determined, np.zeros(len(self.schedule))
        solution, fixing = fix_ambiguities(floating, self._fixable & known, wide_lanes)
        return ArcSolution(known, solution.formal_m, fixing, self.nominal)

    def estimate(self, measurements: Measurements, guess: Floats) -> ArcSolution:
        """Iterate from wrong parameters until the orbits converge, and then fix ambiguities.

        An orbit that cannot be determined could not be iterated either. It stays an unknown, so
        that the others pay for it, but is always linearised about its nominal orbit.
        """
        schedule, known = self.schedule, self._floating(self.nominal, None, False).is_determined
        parameters = np.where(known[:, None], guess, self._parameters)
        iterations = 0
        while True:
            orbits = self._forces.orbits(parameters, schedule.times_s)
            residuals_m = measurements.ranges_m - np.linalg.norm(
                schedule.range_vectors_m(orbits), axis=1
            )
            solution, iterations = self._floating(orbits, residuals_m, self._fixes), iterations + 1
            small = solution.moves_m < _CONVERGED * np.linalg.norm(solution.formal_m, axis=1)
            if (has_converged := bool(small[known].all())) or iterations == MOST_ITERATIONS:
                break
            parameters = parameters + known[:, None] * solution.corrections
            del solution  # two solutions' worth may not fit in memory
        solution, fixing = fix_ambiguities(solution, self._fixable & known, measurements.wide_lanes)
        parameters = parameters + known[:, None] * solution.corrections
        orbits = self._forces.orbits(parameters, schedule.times_s)
        return ArcSolution(known, solution.formal_m, fixing, orbits, iterations, has_converged)
