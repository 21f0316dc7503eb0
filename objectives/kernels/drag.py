"""The air's drag on an orbit, as a mean over one revolution."""

import math

from designer_core.astro.constants import GM_KM3_S2, RADIUS_KM
from designer_core.numerics.arrays import Floats
from designer_core.numerics.compilation import routine

LOWEST_KM, STEP_KM = 100.0, 20.0  # the altitudes of the table of the atmosphere
_POINTS = 16
_RISE_KM = 800.0  # the air this far above the perigee adds nothing that matters


@routine
def drag_rates(axis_km: float, e: float, air: Floats) -> tuple[float, float, float]:
    """The rates per second of the semi-major axis, the eccentricity, and the lost speed in km/s.

    `air` holds the logarithm of ½·ρ·C_d·A/m, per km, at each altitude. The air is taken as still.
    """
    if axis_km * (1 - e) - RADIUS_KM >= LOWEST_KM + STEP_KM * (len(air) - 1):
        return 0.0, 0.0, 0.0
    reach = math.acos(1 - _RISE_KM / max(axis_km * e, _RISE_KM / 2))
    power = rounding = loss = 0.0
    for point in range(_POINTS):
        cos = math.cos((point + 0.5) * reach / _POINTS)
        radius = axis_km * (1 - e * cos)
        place = max(radius - RADIUS_KM - LOWEST_KM, 0.0) / STEP_KM
        row = min(int(place), len(air) - 2)
        speed = math.sqrt(GM_KM3_S2 * (2 / radius - 1 / axis_km))
        share = (1 - e * cos) * reach / (math.pi * _POINTS)
        force = share * speed**2 * math.exp(air[row] + (air[row + 1] - air[row]) * (place - row))
        power, loss = power + force * speed, loss + force
        rounding += force / speed * (1 - e * e) * cos / (1 - e * cos)
    return -2 * axis_km**2 / GM_KM3_S2 * power, -2 * rounding, loss
