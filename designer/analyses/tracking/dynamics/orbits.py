"""Orbits and their partial derivatives (Li et al. 2018, equation 3), in metres.

The inertial axes are the Earth-fixed ones of t = 0, as everywhere in the project.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.interpolate import CubicSpline

from designer.analyses.tracking.dynamics.forces import KNOT_S, PARAMETERS, STATES
from designer.analyses.tracking.dynamics.integrator import COLUMNS, WORK_SHAPE, integrate
from designer_core.astro.constants import ROTATION_RAD_S
from designer_core.astro.frames import rotate_axes_z
from designer_core.astro.sun_and_moon import sun_and_moon_m
from designer_core.numerics.arrays import Floats

# Just after t = 0, where a file may begin or a broadcast record may give way to the next.
STATE_TIMES_S = np.array([0.1, 0.2, 0.3])
# D0, Y0, B0, Bc and Bs, of the size that navigation satellites have.
TRUE_ECOM_M_S2 = np.array([-1e-7, 5e-10, 1e-9, 1e-9, -1e-9])
_NO_EFFECT = 1e-10


def initial_states(positions_km: Floats) -> Floats:
    """Position and velocity at t = 0, from Earth-fixed [time, satellite, axis] at STATE_TIMES_S."""
    inertial = rotate_axes_z(1e3 * positions_km, -ROTATION_RAD_S * STATE_TIMES_S[:, None])
    parabola = np.linalg.inv(np.vander(STATE_TIMES_S, increasing=True))
    offset, velocity, _ = np.tensordot(parabola, inertial - inertial[0], 1)
    return np.hstack([inertial[0] + offset, velocity])


def _unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=-1, keepdims=True))


def orbit_axes(states: Floats) -> Floats:
    """The radial, along-track and cross-track unit vectors, as [..., component, axis]."""
    radial = _unit(states[..., :3])
    cross = _unit(np.cross(radial, states[..., 3:]))
    return np.stack([radial, np.cross(cross, radial), cross], axis=-2)


@dataclass(frozen=True)
class IntegratedOrbits:
    """The states of some satellites over an arc, with their partial derivatives."""

    times_s: Floats
    states: Floats
    """[epoch, satellite, position and velocity]."""
    partials: Floats
    """[epoch, satellite, axis, parameter]: the position's rows of the transition matrix."""

    def earth_fixed_km(self) -> Floats:
        """[epoch, satellite, axis]."""
        return rotate_axes_z(self.states[..., :3] / 1e3, ROTATION_RAD_S * self.times_s[:, None])

    def part(self, epochs: slice) -> "IntegratedOrbits":
        """Some of the epochs. The partials are still by the states at the first of all."""
        return replace(
            self,
            times_s=self.times_s[epochs],
            states=self.states[epochs],
            partials=self.partials[epochs],
        )

    @cached_property
    def modes(self) -> Floats:
        """[satellite, parameter, mode]: orthogonal changes that each move an orbit by 1 m RMS.

        The parameters differ in effect by ten orders of size, and some nearly mimic others.
        Solving for modes leaves only the ill-conditioning that the tracking itself has.
        """
        modes = np.zeros((self.partials.shape[1], PARAMETERS, PARAMETERS))
        for own, partials in zip(modes, self.partials.swapaxes(0, 1), strict=True):
            rows = partials.reshape(-1, PARAMETERS) / math.sqrt(len(self.times_s))
            sizes = np.maximum(np.linalg.norm(rows, axis=0), np.finfo(float).tiny)
            _, effects, directions = np.linalg.svd(rows / sizes, full_matrices=False)
            felt = np.flatnonzero(effects > _NO_EFFECT)
            own[:, felt] = directions[felt].T / effects[felt] / sizes[:, None]
        return modes

    def variances_m2(self, covariances: Floats) -> Floats:
        """[satellite, component], as means over the arc, from each orbit's modes' covariance."""
        variances = np.empty((len(covariances), 3))
        for k, covariance in enumerate(covariances):
            moves = orbit_axes(self.states[:, k]) @ self.partials[:, k] @ self.modes[k]
            variances[k] = ((moves @ covariance) * moves).sum(axis=2).mean(axis=0)
        return variances

    def rms_difference_m(self, other: "IntegratedOrbits") -> Floats:
        """The RMS distance to other orbits at the same epochs, as [satellite, component]."""
        apart = orbit_axes(self.states) @ (other.states - self.states)[..., :3, None]
        return np.asarray(np.sqrt((apart[..., 0] ** 2).mean(axis=0)))


@dataclass(frozen=True)
class ForceModel:
    """The Earth with J2, the Sun, the Moon and five ECOM terms."""

    spline: Floats
    """The Sun's and the Moon's places, as cubics between knots."""
    planes: Floats
    """[satellite, axis, 2]: where ECOM's angle is 0° and 90°. A GEO has no node to count from."""

    @classmethod
    def of(cls, states: Floats, days: float, sidereal_deg: float, last_s: float) -> "ForceModel":
        """For satellites with these states at t = 0, which is `days` after J2000."""
        knots_s = KNOT_S * np.arange(last_s // KNOT_S + 4)
        places = rotate_axes_z(sun_and_moon_m(days + knots_s / 86_400), math.radians(sidereal_deg))
        spline = np.ascontiguousarray(CubicSpline(knots_s, places).c, float)
        return cls(spline, orbit_axes(states)[:, :2].swapaxes(1, 2).copy())

    def orbits(self, parameters: Floats, times_s: Floats) -> IntegratedOrbits:
        """Integrate from the first time. A row of `parameters` is a state and the ECOM terms."""
        states = np.empty((len(times_s), len(parameters), STATES))
        partials = np.empty((len(times_s), len(parameters), 3, PARAMETERS))
        path, work = np.zeros((len(times_s), STATES, COLUMNS)), np.empty(WORK_SHAPE)
        path[0, :, 1:] = np.eye(STATES, PARAMETERS)
        for k, own in enumerate(parameters):
            path[0, :, 0] = own[:STATES]
            model = self.spline, self.planes[k], own[STATES:].copy()
            integrate(times_s, model, work, path.reshape(-1, 2, 3, COLUMNS))
            states[:, k], partials[:, k] = path[:, :, 0], path[:, :3, 1:]
        return IntegratedOrbits(times_s, states, partials)


def true_parameters(states: Floats) -> Floats:
    """The parameters of the simulated satellites that have these states."""
    return np.hstack([states, np.tile(TRUE_ECOM_M_S2, (len(states), 1))])
