"""The Earth's constants (WGS84), and the masses of the Sun and the Moon."""

import math

GM_KM3_S2 = 398600.4418
SUN_GM_KM3_S2, MOON_GM_KM3_S2 = 1.32712440018e11, 4902.800066
RADIUS_KM = 6378.137
FLATTENING = 1 / 298.257223563
ROTATION_RAD_S = 7.2921151467e-5
SIDEREAL_RATE_RAD_S = 7.2921158553e-5
"""The rate of sidereal time, which counts from the moving equinox."""
J2 = 1.08262668e-3
SIDEREAL_DAY_S = 2 * math.pi / ROTATION_RAD_S
YEAR_S = 365.25 * 86_400

# Below this the air brings an orbit down too soon. It is the default of a flyable limit.
LOWEST_PERIGEE_KM = 500.0
# No satellite is nearer the centre than the poles are, or beyond the Earth's Hill sphere.
GROUND_KM, FARTHEST_KM = RADIUS_KM * (1 - FLATTENING), 1.5e6


def repeating_axis_km(revs_per_day: float) -> float:
    """The semi-major axis of an orbit that turns so many times in a sidereal day."""
    return math.cbrt(GM_KM3_S2 / (revs_per_day * ROTATION_RAD_S) ** 2)
