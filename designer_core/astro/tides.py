"""How far the solid Earth's tide moves a station (IERS Conventions 2010, section 7.1.1)."""

import numpy as np

from designer_core.astro.constants import RADIUS_KM
from designer_core.numerics.arrays import Floats

_RADIUS_M = 1000 * RADIUS_KM
_MASS_RATIOS = np.array([332_946.0482, 0.0123000371])  # the Sun and the Moon, to the Earth
_H2, _L2, _H3, _L3 = 0.6078, 0.0847, 0.292, 0.015
_H2_BY_LATITUDE, _L2_BY_LATITUDE = -0.0006, 0.0002
_K1_RADIAL_M = -0.012  # The core's resonance changes the Love number of the K1 tide.


def solid_tide_m(stations_m: Floats, bodies_m: Floats, sidereal_rad: Floats) -> Floats:
    """The displacement as [time, axis], from the Sun and the Moon as [time, body, axis].

    All vectors are Earth-fixed. It has the tides of degrees 2 and 3, and the largest of the terms
    that depend on frequency, which leaves about 2 mm. The permanent tide is included, so a
    position without this displacement is conventional tide-free, as the ITRF is.
    """
    up = (stations_m / np.linalg.norm(stations_m, axis=-1, keepdims=True))[:, None]
    distance_m = np.linalg.norm(bodies_m, axis=-1, keepdims=True)
    cos = (bodies_m * up).sum(axis=-1, keepdims=True) / distance_m
    level = bodies_m / distance_m - cos * up
    legendre = 1.5 * up[..., 2:] ** 2 - 0.5
    h2, l2 = _H2 + _H2_BY_LATITUDE * legendre, _L2 + _L2_BY_LATITUDE * legendre
    second = h2 * up * (1.5 * cos**2 - 0.5) + 3 * l2 * cos * level
    third = _H3 * up * (2.5 * cos**3 - 1.5 * cos) + _L3 * (7.5 * cos**2 - 1.5) * level
    parallax = _RADIUS_M / distance_m
    total = (_MASS_RATIOS[:, None] * _RADIUS_M * parallax**3 * (second + parallax * third)).sum(1)
    x, y, z = up[:, 0].T
    k1_m = _K1_RADIAL_M * 2 * z * (x * np.sin(sidereal_rad) + y * np.cos(sidereal_rad))
    return np.asarray(total + k1_m[:, None] * up[:, 0])
