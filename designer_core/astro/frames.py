"""Rotations between inertial and Earth-fixed axes.

UTC is used in place of UT1, which differs by up to 0.9 s, or 14″ of rotation. Polar motion and
nutation are neglected.
"""

import erfa
import numpy as np

from designer_core.astro.time_scales import DAY_S, GPS_EPOCH_JD
from designer_core.numerics.arrays import Floats


def sidereal_angle_rad(utc_s: Floats) -> Floats:
    """Greenwich mean sidereal time (IAU 1982) at UTC calendar times.

    It is the angle from SGP4's TEME axes to the Earth-fixed ones.
    """
    days, rest_s = np.divmod(utc_s, DAY_S)
    angles: Floats = erfa.gmst82(GPS_EPOCH_JD + days, rest_s / DAY_S)
    return angles


def rotate_axes_z(positions: Floats, angles_rad: Floats | float) -> Floats:
    """Express positions [..., axis] in axes that are rotated eastwards about z by the angles."""
    cos, sin = np.cos(angles_rad), np.sin(angles_rad)
    x, y = positions[..., 0], positions[..., 1]
    return np.stack([cos * x + sin * y, cos * y - sin * x, positions[..., 2]], axis=-1)


def precess_from_j2000(positions: Floats, utc_s: float) -> Floats:
    """Refer J2000 positions to the mean equator and equinox of a UTC calendar time (IAU 1976)."""
    matrix: Floats = erfa.pmat76(GPS_EPOCH_JD, utc_s / DAY_S)
    return positions @ matrix.T


def orbit_axes(states: Floats) -> Floats:
    """The radial, along-track and cross-track unit vectors, as [..., component, axis].

    A state is a position and an inertial velocity.
    """
    radial, cross = states[..., :3], np.cross(states[..., :3], states[..., 3:])
    axes = np.stack([radial, np.cross(cross, radial), cross], axis=-2)
    return np.asarray(axes / np.linalg.norm(axes, axis=-1, keepdims=True))
