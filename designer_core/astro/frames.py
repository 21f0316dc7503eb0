"""From inertial axes to Earth-fixed ones.

UTC stands in for UT1, which is up to 0.9 s or 14″ off. Polar motion and nutation are left out.
"""

import math

import numpy as np

from designer_core.astro.time_scales import DAY_S, reading_s
from designer_core.numerics.arrays import Floats

_J2000_S = reading_s(2000, 1, 1, 12)
_CENTURY_S = 36_525 * DAY_S


def sidereal_angle_rad(utc_reading_s: Floats) -> Floats:
    """Greenwich mean sidereal time (IAU 1982), the angle from SGP4's axes to the Earth's."""
    elapsed_s = utc_reading_s - _J2000_S
    t = elapsed_s / _CENTURY_S
    seconds = (
        67_310.54841 + elapsed_s % DAY_S + t * (8_640_184.812866 + t * (0.093104 - 6.2e-6 * t))
    )
    return seconds % DAY_S * (2 * math.pi / DAY_S)


def turned(positions: Floats, angles_rad: Floats | float) -> Floats:
    """Positions [..., axis] in axes that have turned east about z."""
    cos, sin = np.cos(angles_rad), np.sin(angles_rad)
    x, y = positions[..., 0], positions[..., 1]
    return np.stack([cos * x + sin * y, cos * y - sin * x, positions[..., 2]], axis=-1)


def precessed(positions: Floats, utc_reading_s: float) -> Floats:
    """J2000 positions on the mean equator and equinox of a date (IAU 1976)."""
    t = (utc_reading_s - _J2000_S) / _CENTURY_S
    zeta, theta, z = (
        math.radians(t * (rate + t * change) / 3600)
        for rate, change in ((2306.2181, 0.30188), (2004.3109, -0.42665), (2306.2181, 1.09468))
    )
    cos, sin = math.cos(theta), math.sin(theta)
    tilt = np.array([[cos, 0, sin], [0, 1, 0], [-sin, 0, cos]])
    return turned(turned(positions, -zeta) @ tilt, -z)
