"""Keplerian elements, and conversions to them."""

import math
from typing import NamedTuple

import numpy as np

from designer_core.astro.constants import GM_KM3_S2, ROTATION_RAD_S
from designer_core.numerics.arrays import Floats

_CIRCLE = 1e-7  # Rounding alone places the perigee of an orbit that is less eccentric than this.


class Elements(NamedTuple):
    """One satellite's orbit at t = 0, when the inertial and Earth-fixed axes coincide."""

    semi_major_axis_km: float
    eccentricity: float
    inclination_deg: float
    raan_deg: float
    perigee_argument_deg: float
    mean_anomaly_deg: float


def mean_motion_rad_s(axis_km: float) -> float:
    """The mean motion of an orbit with this semi-major axis, by Kepler's third law."""
    return math.sqrt(GM_KM3_S2 / axis_km**3)


def axis_of_period_km(period_s: float) -> float:
    """The semi-major axis of an orbit with this period, by Kepler's third law."""
    return math.cbrt(GM_KM3_S2 * (period_s / math.tau) ** 2)


def mean_anomaly_rad(true_anomaly_rad: float, e: float) -> float:
    """The mean anomaly that corresponds to a true anomaly."""
    sin, cos = math.sin(true_anomaly_rad), math.cos(true_anomaly_rad)
    eccentric = math.atan2(math.sqrt(1 - e * e) * sin, e + cos)
    return eccentric - e * math.sin(eccentric)


def _from_state(x: float, y: float, z: float, vx: float, vy: float, vz: float) -> Elements:
    radius, speed_squared = math.hypot(x, y, z), vx * vx + vy * vy + vz * vz
    hx, hy, hz = y * vz - z * vy, z * vx - x * vz, x * vy - y * vx
    momentum, tilt = math.hypot(hx, hy, hz), math.hypot(hx, hy)
    semi_latus = momentum * momentum / GM_KM3_S2
    if semi_latus <= 1e-6 * radius or speed_squared * radius >= 2 * GM_KM3_S2:
        return Elements(max(radius, 1.0) / 2, 1 - 1e-6, 90.0, 0.0, 0.0, 180.0)
    raan = math.atan2(hx, -hy) if tilt > 1e-9 * momentum else 0.0
    cos, sin = math.cos(raan), math.sin(raan)
    past_node = (hz * (y * cos - x * sin) + z * tilt) / momentum
    e_cos = semi_latus / radius - 1
    e_sin = momentum * (x * vx + y * vy + z * vz) / (GM_KM3_S2 * radius)
    e, true = math.hypot(e_cos, e_sin), math.atan2(e_sin, e_cos)
    latitude_argument = math.atan2(past_node, x * cos + y * sin)
    if e < _CIRCLE:
        e, true = 0.0, latitude_argument
    perigee = latitude_argument - true
    angles = math.atan2(tilt, hz), raan, perigee, mean_anomaly_rad(true, e)
    return Elements(1 / (2 / radius - speed_squared / GM_KM3_S2), e, *map(math.degrees, angles))


def osculating(positions_km: Floats, step_s: float) -> list[Elements]:
    """The elements at the second of three Earth-fixed positions, given as [time, satellite, axis].

    A satellite that is not on a closed orbit gets the elements of a vertical fall, so that it fails
    the orbit limits. An absent satellite is left out.
    """
    velocities = (positions_km[2] - positions_km[0]) / (2 * step_s)
    states = np.hstack([positions_km[1], velocities]).tolist()
    return [
        _from_state(x, y, z, vx - ROTATION_RAD_S * y, vy + ROTATION_RAD_S * x, vz)
        for x, y, z, vx, vy, vz in states
        if not math.isnan(x + vx)
    ]
