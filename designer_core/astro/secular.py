"""The secular rates that the Earth's oblateness gives to mean elements."""

import math
from typing import Any, Literal

import numpy as np

from designer_core.astro.constants import GM_KM3_S2, J2, RADIUS_KM
from designer_core.numerics.arrays import Array, Floats

Motion = Literal["kepler", "j2"]
NODE, PERIGEE, ANOMALY = range(3)
_SUN_RAD_S = math.tau / (365.2422 * 86_400)


def j2_rates(mean_motion: Any, axis_km: Any, eta: Any, cos_i: Any) -> tuple[Any, Any, Any]:
    """What J2 adds to the rates of the node, the perigee argument and the mean anomaly.

    `eta` is √(1 − e²). This is plain arithmetic, so that arrays and the kernels can both use it.
    """
    size = RADIUS_KM / (axis_km * eta * eta)
    k, square = 0.75 * J2 * size * size * mean_motion, cos_i * cos_i
    return -2.0 * k * cos_i, k * (5.0 * square - 1.0), k * eta * (3.0 * square - 1.0)


def secular_rates_rad_s(elements: Floats, drifts: Array | bool = True) -> Floats:
    """The rates of each row's angles as [satellite, NODE…]. Only those that drift feel J2."""
    axis, e = elements[:, 0], elements[:, 1]
    mean_motion = np.sqrt(GM_KM3_S2 / axis**3)
    added = j2_rates(mean_motion, axis, np.sqrt(1 - e * e), np.cos(np.radians(elements[:, 2])))
    rates: Floats = (np.array(added) * drifts).T
    rates[:, ANOMALY] += mean_motion
    return rates


def sun_synchronous_inclination_deg(altitude_km: float) -> float | None:
    """The inclination at which a circular orbit's node follows the Sun, if it is low enough."""
    axis = RADIUS_KM + altitude_km
    cosine = _SUN_RAD_S / j2_rates(math.sqrt(GM_KM3_S2 / axis**3), axis, 1.0, 1.0)[NODE]
    return math.degrees(math.acos(cosine)) if cosine >= -1 else None
