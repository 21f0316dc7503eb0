"""Fit the force model to a satellite's positions, and find a manoeuvre among them."""

import math
from dataclasses import dataclass

import numpy as np

from designer.dynamics.orbits import STATE_TIMES_S, ForceModel, IntegratedOrbits, initial_states
from designer.dynamics.radiation_pressure import STATES
from designer_core.astro.frames import orbit_axes
from designer_core.numerics.arrays import Floats

LEAST_POSITIONS = 12
POOR_FIT_M = 1.0
_MOST_ITERATIONS = 8
_SETTLED_M, _SETTLED_SHARE = 1e-4, 1e-3
_BREAK_GAIN = 5.0  # Six more parameters lower the RMS of a smooth misfit by less than this factor.
_BREAKS_AT_ONCE = 24
_DIVERGED_M = 1e6


def _least_squares(design: Floats, residuals_m: Floats) -> tuple[Floats, float]:
    """The solution for [epoch, axis, parameter] and [epoch, axis], and the 3D RMS that is left."""
    rows = design.reshape(residuals_m.size, -1)
    sizes = np.maximum(np.linalg.norm(rows, axis=0), np.finfo(float).tiny)
    solution = np.linalg.lstsq(rows / sizes, residuals_m.ravel(), rcond=1e-10)[0] / sizes
    left_m = np.linalg.norm(residuals_m - design @ solution)
    return solution, float(left_m) / math.sqrt(len(residuals_m))


@dataclass(frozen=True)
class FittedOrbit:
    """One satellite's orbit, at the times for which it has a position."""

    parameters: Floats
    orbit: IntegratedOrbits
    positions_m: Floats

    @property
    def residuals_m(self) -> Floats:
        """The positions less the orbit, as [epoch, axis]."""
        return self.positions_m - self.orbit.states[:, 0, :3]

    def rms_m(self, epochs: slice = slice(None)) -> Floats:
        """The radial, along-track and cross-track RMS of the residuals."""
        parts = np.einsum("tca,ta->tc", orbit_axes(self.orbit.states[:, 0]), self.residuals_m)
        return np.asarray(np.sqrt((parts[epochs] ** 2).mean(axis=0)))

    @property
    def rms_3d_m(self) -> float:
        """The RMS of the distance from the orbit."""
        return math.hypot(*self.rms_m())

    def _rms_with_break_m(self, epoch: int) -> float:
        design = self.orbit.partials[:, 0]
        later = design[..., :STATES] * (np.arange(len(design)) >= epoch)[:, None, None]
        return _least_squares(np.dstack([design, later]), self.residuals_m)[1]

    def manoeuvre_s(self) -> float | None:
        """The time at which a jump of the state explains a poor fit, if one does."""
        if not self.rms_3d_m > POOR_FIT_M:
            return None
        low, high = 2, len(self.positions_m) - 2  # A single stray position is no manoeuvre.
        while True:
            step = math.ceil((high - low + 1) / _BREAKS_AT_ONCE)
            left_m, best = min((self._rms_with_break_m(k), k) for k in range(low, high + 1, step))
            if step == 1:
                explains = _BREAK_GAIN * left_m < self.rms_3d_m
                return float(self.orbit.times_s[best]) if explains else None
            low, high = max(best - step, low), min(best + step, high)


def fit_orbit(
    forces: ForceModel, times_s: Floats, positions_m: Floats, guess: Floats, used: int | None = None
) -> FittedOrbit:
    """Fit to celestial positions, from guessed parameters at the first time.

    With `used`, only so many of the positions are fitted, and the orbit predicts the rest.
    """

    def at(parameters: Floats) -> FittedOrbit:
        return FittedOrbit(parameters, forces.orbits(parameters[None], times_s), positions_m)

    fit, fitted = at(guess), slice(used)
    for _ in range(_MOST_ITERATIONS):
        design = fit.orbit.partials[fitted, 0]
        change, left_m = _least_squares(design, fit.residuals_m[fitted])
        if (
            not np.abs((better := at(fit.parameters + change)).residuals_m[fitted]).max()
            < _DIVERGED_M
        ):
            break
        fit = better
        if abs(math.hypot(*fit.rms_m(fitted)) - left_m) < _SETTLED_M + _SETTLED_SHARE * left_m:
            break
    return fit


def first_guess(forces: ForceModel, time_s: float, positions_km: Floats, terms: int) -> Floats:
    """Parameters from Earth-fixed [time, axis] at `STATE_TIMES_S` after a time."""
    assert len(positions_km) == len(STATE_TIMES_S)
    (state,) = forces.celestial(initial_states(positions_km[:, None]), time_s)
    return np.append(state, np.zeros(terms))
