"""Orbits broadcast as an Earth-fixed position, velocity and acceleration: GLONASS and SBAS."""

import math
from typing import NamedTuple

import numpy as np

from designer_core.astro.constants import GM_KM3_S2, GROUND_KM, J2, RADIUS_KM, ROTATION_RAD_S
from designer_core.numerics.arrays import Floats, Integers

VALIDITY_S = 3600.0
_STEPS = 24  # Runge-Kutta steps on each side of the epoch
_DEGREE = 9

Vector = tuple[float, float, float]


class StateVector(NamedTuple):
    """One broadcast state vector, in km and seconds."""

    position: Vector
    velocity: Vector
    acceleration: Vector
    integrated: bool
    """True for GLONASS, whose acceleration is only the lunisolar part. SBAS gives the total."""

    def is_possible(self) -> bool:
        """Whether it is on a high orbit of the Earth, as all such satellites are."""
        radius, speed = math.hypot(*self.position), math.hypot(*self.velocity)
        return (
            2 * GROUND_KM < radius < 1e5
            and (1.0 if self.integrated else 0.0) <= speed < 6
            and math.hypot(*self.acceleration) < (1e-6 if self.integrated else 1e-3)
        )


def _derivatives(state: Floats, lunisolar: Floats) -> Floats:
    """Central gravity, J2, and the centrifugal and Coriolis terms of Earth-fixed axes."""
    x, y, z, vx, vy, _ = state
    square = x * x + y * y + z * z
    central = -GM_KM3_S2 / square**1.5
    oblate = 1.5 * J2 * RADIUS_KM**2 * central / square
    common = central + oblate * (1 - 5 * z * z / square)
    level, spin = common + ROTATION_RAD_S**2, 2 * ROTATION_RAD_S
    forces = np.array([level * x + spin * vy, level * y - spin * vx, (common + 2 * oblate) * z])
    return np.concatenate([state[3:], forces + lunisolar])


def _integrated(state: Floats, lunisolar: Floats, step_s: float) -> list[Floats]:
    """[axis, record] positions after each Runge-Kutta step."""
    path = []
    for _ in range(_STEPS):
        first = _derivatives(state, lunisolar)
        second = _derivatives(state + step_s / 2 * first, lunisolar)
        third = _derivatives(state + step_s / 2 * second, lunisolar)
        fourth = _derivatives(state + step_s * third, lunisolar)
        state = state + step_s / 6 * (first + 2 * second + 2 * third + fourth)
        path.append(state[:3])
    return path


class StateVectorOrbits:
    """State vectors, each converted to a polynomial that holds within `VALIDITY_S` of its epoch."""

    def __init__(self, states: list[StateVector]) -> None:
        vectors = np.array([state[:3] for state in states]).reshape(-1, 3, 3).transpose(1, 2, 0)
        terms = np.zeros((_DEGREE + 1, 3, len(states)))
        terms[:3] = vectors * np.array([1, VALIDITY_S, VALIDITY_S**2 / 2])[:, None, None]
        which = np.flatnonzero([state.integrated for state in states])
        state, lunisolar = np.concatenate(vectors[:2])[:, which], vectors[2][:, which]
        back, on = (_integrated(state, lunisolar, way * VALIDITY_S / _STEPS) for way in (-1, 1))
        powers = np.vander(np.linspace(-1, 1, 2 * _STEPS + 1), _DEGREE + 1, increasing=True)
        path = np.array([*reversed(back), state[:3], *on])
        terms[:, :, which] = np.tensordot(np.linalg.pinv(powers), path, 1)
        self._terms = terms.transpose(0, 2, 1).copy()

    def positions_km(self, records: Integers, ages_s: Floats) -> Floats:
        """Earth-fixed [..., axis] for some records, `ages_s` after their reference times."""
        share = ages_s[..., None] / VALIDITY_S
        positions = np.zeros((*ages_s.shape, 3))
        for term in self._terms[::-1]:
            positions = positions * share + term[records]
        return positions
