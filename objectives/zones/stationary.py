"""Tell geostationary satellites by how they move."""

import math

import numpy as np

from plugins.arrays import Array, Floats
from plugins.earth import ROTATION_RAD_S, repeating_axis_km

MOST_WANDER_DEG = 5.0  # GEOs in service are inclined by up to a few degrees
_RADIUS_KM = repeating_axis_km(1)
_MOST_RADIUS_ERROR = 0.02


def in_belt(positions_km: Floats) -> Array:
    """Whether each place is near the equator at the geostationary height."""
    radius = np.linalg.norm(positions_km, axis=-1)
    level = np.abs(positions_km[..., 2]) <= radius * math.sin(math.radians(MOST_WANDER_DEG))
    return np.asarray(level & (np.abs(radius / _RADIUS_KM - 1) <= _MOST_RADIUS_ERROR))


def first_known(values: Floats) -> Floats:
    """The earliest values that are not NaN, where time is the first axis."""
    return np.asarray(np.take_along_axis(values, np.isnan(values).argmin(0)[None], 0)[0])


def are_stationary(positions_km: Floats, times_s: Floats) -> Array:
    """Whether each satellite of [time, satellite, axis] stays over one place while it is present.

    Its speed over the ground tells an inclined orbit even where a short file shows only its node.
    """
    absent, wander = np.isnan(positions_km[..., 0]), math.radians(MOST_WANDER_DEG)
    speed = np.linalg.norm(np.diff(positions_km, axis=0), axis=-1) / np.diff(times_s)[:, None]
    plane = positions_km[..., 0] + 1j * positions_km[..., 1]
    first = first_known(positions_km)
    turned = np.abs(np.angle(plane * (first[:, 0] - 1j * first[:, 1])))
    moves = (speed > _RADIUS_KM * ROTATION_RAD_S * wander).any(0) | (turned > wander).any(0)
    return np.asarray((in_belt(positions_km) | absent).all(0) & ~absent.all(0) & ~moves)
