"""Tell geostationary satellites by how they move, whatever their type is called."""

import math

import numpy as np

from designer_core.astro.constants import GM_KM3_S2, ROTATION_RAD_S, repeating_axis_km
from designer_core.numerics.arrays import Array, Floats

MOST_INCLINATION_DEG = 10.0  # GEOs in service are inclined by up to a few degrees
_MOST_ECCENTRICITY, _MOST_PERIOD_ERROR = 0.05, 0.02
_ROUNDING = 1e-5  # so that an orbit stated to be at a limit is always outside it
_RADIUS_KM = repeating_axis_km(1)


def in_belt(positions_km: Floats) -> Array:
    """Whether a GEO could be at each place."""
    radius = np.linalg.norm(positions_km, axis=-1)
    level = np.abs(positions_km[..., 2]) < radius * math.sin(math.radians(MOST_INCLINATION_DEG))
    return np.asarray(level & (np.abs(radius / _RADIUS_KM - 1) < _MOST_ECCENTRICITY))


def is_geostationary(positions_km: Floats, velocities_km_s: Floats) -> Array:
    """Which Earth-fixed states are of daily orbits, nearly round and near the equator.

    One instant tells, even at the node of an inclined orbit. A state with NaN is of none.
    """
    velocities = velocities_km_s + np.cross([0.0, 0.0, ROTATION_RAD_S], positions_km)
    momentum, radius = np.cross(positions_km, velocities), np.linalg.norm(positions_km, axis=-1)
    to_perigee = np.cross(velocities, momentum) / GM_KM3_S2 - positions_km / radius[..., None]
    inverse_axis = np.maximum(2 / radius - (velocities**2).sum(axis=-1) / GM_KM3_S2, 0)
    daily = np.abs((_RADIUS_KM * inverse_axis) ** 1.5 - 1) < _MOST_PERIOD_ERROR
    tilt = np.arctan2(np.hypot(momentum[..., 0], momentum[..., 1]), momentum[..., 2])
    level = tilt < math.radians(MOST_INCLINATION_DEG) - _ROUNDING
    is_round = np.linalg.norm(to_perigee, axis=-1) < _MOST_ECCENTRICITY - _ROUNDING
    return np.asarray(daily & level & is_round)


def geostationary_between(before_km: Floats, after_km: Floats, step_s: float) -> Array:
    """The same, from two Earth-fixed positions a moment apart."""
    return is_geostationary((before_km + after_km) / 2, (after_km - before_km) / step_s)


def along_and_cross_axes(positions: Floats) -> Floats:
    """A GEO's eastward and northward unit vectors, as [..., along or cross, axis]."""
    east = np.cross([0.0, 0.0, 1.0], positions)
    axes = np.stack([east, np.cross(positions, east)], axis=-2)
    return np.asarray(axes / np.linalg.norm(axes, axis=-1, keepdims=True))
