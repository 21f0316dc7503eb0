"""Satellite positions at the time of transmission."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from designer_core.astro.constants import GM_KM3_S2, ROTATION_RAD_S
from designer_core.astro.geostationary import is_geostationary
from designer_core.gnss.signals import LIGHT_M_S
from designer_core.numerics.arrays import Array, Floats

SAMPLES_S = np.array([0.0, -1.0, 1.0, 2.0])
"""When a satellite's position is wanted, around each epoch's nearest whole second."""

_USUAL_TRAVEL_S = 0.08


def _accelerations(positions_m: Floats, velocities_m_s: Floats) -> Floats:
    """Gravity, and the centrifugal and Coriolis terms of Earth-fixed axes."""
    radii_m = np.linalg.norm(positions_m, axis=1, keepdims=True)
    total: Floats = -1e9 * GM_KM3_S2 * positions_m / radii_m**3
    total[:, :2] += ROTATION_RAD_S**2 * positions_m[:, :2]
    total[:, :2] += 2 * ROTATION_RAD_S * velocities_m_s[:, 1::-1] * (1, -1)
    return total


@dataclass(frozen=True, eq=False)
class SatelliteStates:
    """Satellites' Earth-fixed motion, a row each, good for a second around its own time 0.

    Both receivers use the one state, so an orbit's error is the same for both and cancels, even
    where a new ephemeris takes over between their two times.
    """

    positions_m: Floats
    velocities_m_s: Floats
    accelerations_m_s2: Floats

    @classmethod
    def through(cls, samples_m: Floats) -> Self:
        """From [row, time, axis] at `SAMPLES_S`. The first and a neighbour must be known."""
        order = np.argsort(SAMPLES_S)
        slopes = np.diff(samples_m[:, order], axis=1)
        middles_s = SAMPLES_S[order][:-1, None] + 0.5
        positions_m = samples_m[:, 0]
        rough = np.where(np.isnan(slopes[:, 0]), slopes[:, 1], slopes[:, 0])
        accelerations = _accelerations(positions_m, rough)
        # The median passes over the one slope in which an ephemeris may give way to the next.
        ranked = np.sort(slopes - accelerations[:, None] * middles_s, axis=1)
        return cls(
            positions_m, np.where(np.isnan(ranked[:, 1]), ranked[:, 0], ranked[:, 1]), accelerations
        )

    def __getitem__(self, rows: Array | slice) -> "SatelliteStates":
        return SatelliteStates(*(column[rows] for column in vars(self).values()))

    @property
    def geostationary(self) -> Array:
        """Which of the satellites are geostationary."""
        return is_geostationary(self.positions_m / 1000, self.velocities_m_s / 1000)

    def seen_from(self, receivers_m: Floats, times_s: Floats) -> tuple[Floats, Floats]:
        """The range and the unit vector to each, for a signal that arrives at a true time."""
        travel_s = np.full(len(times_s), _USUAL_TRAVEL_S)
        for _ in range(3):  # each pass gains five digits
            sent_s = (times_s - travel_s)[:, None]
            moving = self.velocities_m_s + self.accelerations_m_s2 * (sent_s / 2)
            x, y, z = (self.positions_m + moving * sent_s).T
            turn = ROTATION_RAD_S * travel_s  # of the axes, while the signal is on its way
            cos = 1 - turn**2 / 2
            lines_m = np.column_stack([cos * x + turn * y, cos * y - turn * x, z]) - receivers_m
            ranges_m = np.sqrt(np.einsum("ra,ra->r", lines_m, lines_m))
            travel_s = ranges_m / LIGHT_M_S
        return ranges_m, lines_m / ranges_m[:, None]
