"""Where the Sun and the Moon are: their mean orbits and largest periodic terms.

They are good to a fraction of a degree, which is all that partial derivatives need.
"""

import numpy as np

from designer.analyses.tracking.estimation.forces import ASTRONOMICAL_UNIT_M
from designer_core.numerics.arrays import Floats

_OBLIQUITY_RAD = np.radians(23.439)


def _equatorial(longitude_deg: Floats, latitude_deg: Floats, distance_m: Floats) -> Floats:
    longitude, latitude = np.radians(longitude_deg), np.radians(latitude_deg)
    x, y = np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude)
    z, cos, sin = np.sin(latitude), np.cos(_OBLIQUITY_RAD), np.sin(_OBLIQUITY_RAD)
    return np.stack(distance_m * [x, cos * y - sin * z, sin * y + cos * z], axis=-1)


def sun_and_moon_m(days: Floats) -> Floats:
    """[time, body, axis] on the equator and equinox of date, at some days after J2000."""
    solar = np.radians(357.529 + 0.98560028 * days)  # mean anomalies
    lunar = np.radians(134.963 + 13.06499295 * days)
    past_node = np.radians(93.272 + 13.22935024 * days)
    twice_phase = 2 * np.radians(297.850 + 12.19074912 * days)
    sun = _equatorial(
        280.459 + 0.98564736 * days + 1.915 * np.sin(solar) + 0.020 * np.sin(2 * solar),
        0 * days,
        ASTRONOMICAL_UNIT_M * (1.00014 - 0.01671 * np.cos(solar)),
    )
    evection = twice_phase - lunar
    ahead_deg = 6.289 * np.sin(lunar) + 1.274 * np.sin(evection) + 0.658 * np.sin(twice_phase)
    ahead_deg += 0.214 * np.sin(2 * lunar) - 0.186 * np.sin(solar) - 0.114 * np.sin(2 * past_node)
    nearer_km = 20_905 * np.cos(lunar) + 3699 * np.cos(evection) + 2956 * np.cos(twice_phase)
    moon = _equatorial(
        218.316 + 13.17639648 * days + ahead_deg,
        5.128 * np.sin(past_node + np.radians(ahead_deg)) + 0.146 * np.sin(twice_phase - past_node),
        1e3 * (385_001 - nearer_km),
    )
    return np.stack([sun, moon], axis=1)
