"""Orbits and their partial derivatives (Li et al. 2018, equation 3), in celestial axes."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.interpolate import CubicSpline

from designer.dynamics.integrator import integrate, work_arrays
from designer.dynamics.radiation_pressure import ECOM_TERMS, STATES
from designer.dynamics.vectors import KNOT_S
from designer_core.astro.constants import ROTATION_RAD_S
from designer_core.astro.earth_orientation import EarthOrientation, earth_orientation
from designer_core.astro.egm2008 import RADIUS_M
from designer_core.astro.frames import orbit_axes, rotate_axes_z
from designer_core.astro.sun_and_moon import celestial_sun_and_moon_m
from designer_core.astro.time_scales import DAY_S, parse_time
from designer_core.errors import DesignerError
from designer_core.numerics.arrays import Array, Floats

# Just after t = 0, where a file may begin or a broadcast record may give way to the next.
STATE_TIMES_S = np.array([0.1, 0.2, 0.3])
REDUCED_TERMS = 5
_LEAST_NODE_SINE = 0.1  # Under this inclination ECOM's angle counts from x, since the node wanders.
_NO_EFFECT = 1e-10


def initial_states(positions_km: Floats) -> Floats:
    """Position and inertial velocity at t = 0, in the Earth-fixed axes of that moment.

    The positions are Earth-fixed [time, satellite, axis] at `STATE_TIMES_S`.
    """
    inertial = rotate_axes_z(1e3 * positions_km, -ROTATION_RAD_S * STATE_TIMES_S[:, None])
    parabola = np.linalg.inv(np.vander(STATE_TIMES_S, increasing=True))
    offset, velocity, _ = np.tensordot(parabola, inertial - inertial[0], 1)
    return np.hstack([inertial[0] + offset, velocity])


def checked_terms(ecom_terms: object) -> int:
    """The number of ECOM terms that a user asks for."""
    for known in (REDUCED_TERMS, len(ECOM_TERMS)):
        if known == (REDUCED_TERMS if ecom_terms is None else ecom_terms):
            return known
    raise DesignerError(f"ECOM has 5 or 9 terms, and not {str(ecom_terms)[:20]!r}.")


@dataclass(frozen=True)
class IntegratedOrbits:
    """The states of some satellites over an arc, with their partial derivatives."""

    times_s: Floats
    rotations: Floats
    """Each epoch's matrix from celestial to Earth-fixed axes."""
    states: Floats
    """[epoch, satellite, position and velocity]."""
    partials: Floats
    """[epoch, satellite, axis, parameter]: the position's rows of the transition matrix."""

    @property
    def parameters(self) -> int:
        """How many parameters each orbit has."""
        return int(self.partials.shape[-1])

    def earth_fixed_km(self) -> Floats:
        """[epoch, satellite, axis]."""
        return np.asarray(self.states[..., :3] @ self.rotations.swapaxes(1, 2) / 1e3)

    def part(self, epochs: slice) -> "IntegratedOrbits":
        """Some of the epochs. The partials are still by the states at the first of all."""
        return replace(
            self,
            times_s=self.times_s[epochs],
            rotations=self.rotations[epochs],
            states=self.states[epochs],
            partials=self.partials[epochs],
        )

    @cached_property
    def modes(self) -> Floats:
        """[satellite, parameter, mode]: orthogonal changes that each move an orbit by 1 m RMS.

        The parameters differ in effect by ten orders of size, and some nearly mimic others.
        Solving for modes leaves only the ill-conditioning that the tracking itself has.
        """
        modes = np.zeros((self.partials.shape[1], self.parameters, self.parameters))
        for own, partials in zip(modes, self.partials.swapaxes(0, 1), strict=True):
            rows = partials.reshape(-1, self.parameters) / math.sqrt(len(self.times_s))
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


def _spline(values: Floats) -> CubicSpline:
    return CubicSpline(KNOT_S * np.arange(len(values)), values)


def _ecom_plane(state: Floats) -> Floats:
    """The directions in which the argument of latitude is 0° and 90°, as columns."""
    normal = orbit_axes(state)[2]
    node = np.array([-normal[1], normal[0], 0.0])
    ahead = np.cross(normal, node if np.linalg.norm(node) > _LEAST_NODE_SINE else [1.0, 0.0, 0.0])
    ahead /= np.linalg.norm(ahead)
    return np.column_stack([np.cross(ahead, normal), ahead])


class ForceModel:
    """EGM2008, the Sun, the Moon, solid tides, relativity, and ECOM with the Earth's shadow."""

    def __init__(self, start: float, last_s: float) -> None:
        """Times count from the instant `start`, and go up to `last_s`."""
        knots_s = KNOT_S * np.arange(last_s // KNOT_S + 4)
        days = (start - parse_time("2000-01-01T12:00", "TT") + knots_s) / DAY_S
        precession, angles_rad, pole = earth_orientation(start, knots_s)
        parts = celestial_sun_and_moon_m(days), precession, pole, np.unwrap(angles_rad)
        self.knots = len(knots_s)
        self._table = _spline(np.hstack([part.reshape(self.knots, -1) for part in parts]))

    def rotations(self, times_s: Floats) -> Floats:
        """The matrices from celestial to Earth-fixed axes."""
        values = self._table(times_s)
        precession, pole = values[:, 6:24].reshape(-1, 2, 3, 3).swapaxes(0, 1)
        return EarthOrientation(precession, values[:, 24], pole).rotations()

    def celestial(self, states: Floats, time_s: float = 0.0) -> Floats:
        """Turn what `initial_states` gives for a time into celestial axes."""
        vectors = states.reshape(-1, 2, 3) @ self.rotations(np.array([time_s]))[0]
        return np.asarray(vectors.reshape(states.shape))

    def eclipsed(self, orbits: IntegratedOrbits) -> Array:
        """Which satellites are in the Earth's shadow at some epoch."""
        sun, places = self._table(orbits.times_s)[:, :3], orbits.states[..., :3]
        behind = np.einsum("tsa,ta->ts", places, -sun / np.linalg.norm(sun, axis=1, keepdims=True))
        return np.asarray((behind > np.sqrt(np.abs((places**2).sum(2) - RADIUS_M**2))).any(0))

    def orbits(
        self, parameters: Floats, times_s: Floats, further_m_s2: Floats | None = None
    ) -> IntegratedOrbits:
        """Integrate from the first time. A row of `parameters` is a state and the ECOM terms.

        `further_m_s2` is [knot, satellite, column], with the columns that `ForceArrays` describes.
        """
        satellites, count = parameters.shape
        states = np.empty((len(times_s), satellites, STATES))
        partials = np.empty((len(times_s), satellites, 3, count))
        path, work = np.zeros((len(times_s), STATES, 1 + count)), work_arrays(1 + count)
        path[0, :, 1:] = np.eye(STATES, count)
        table, further = np.ascontiguousarray(self._table.c, float), np.zeros((4, 1, 6))
        for k, own in enumerate(parameters):
            path[0, :, 0] = own[:STATES]
            if further_m_s2 is not None:
                further = np.ascontiguousarray(_spline(further_m_s2[:, k]).c, float)
            model = table, _ecom_plane(own[:STATES]), own[STATES:].copy(), further
            integrate(times_s, model, work, path.reshape(-1, 2, 3, 1 + count))
            states[:, k], partials[:, k] = path[:, :, 0], path[:, :3, 1:]
        return IntegratedOrbits(times_s, self.rotations(times_s), states, partials)
