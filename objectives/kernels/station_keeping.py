"""The yearly Δv that holds an orbit's plane, its longitude and its altitude, whatever the date.

An orbit is a row of `Elements`. The Δv that holds its perigee is in `orbit_limits.py`.
"""

import cmath
import math

from designer_core.astro.constants import GM_KM3_S2, J2, RADIUS_KM, ROTATION_RAD_S, YEAR_S
from designer_core.astro.egm2008 import COEFFICIENTS
from designer_core.numerics.arrays import Floats, Integers
from designer_core.numerics.compilation import helper, kernel, routine
from objectives.kernels.drag import drag_rates
from objectives.kernels.orbit_limits import OBLIQUITY, SUN_AND_MOON_S2

DEADBAND_RAD = math.radians(0.1)
"""How far a plane may stray before it is corrected."""
EQUATORIAL_SINE = math.sin(math.radians(1.0))
"""Under this sine of the inclination, the direction of the node does not matter."""
_LIFE_S = 15 * YEAR_S
_NODES, _POINTS_PER_REVOLUTION = 32, 48
# The ellipticity of the equator, and the longitude of its long axis.
_J22, _LONG_AXIS_RAD = abs(COEFFICIENTS[2, 2]), cmath.phase(COEFFICIENTS[2, 2]) / 2
_ROUNDING = 1e-6
_MOST_SHAPES = 500  # so that a whole catalogue does not take the square of its length
_REPEAT_TOLERANCE = 2e-3  # in revolutions a day


@helper
def oblateness_rad_s(axis_km: float, e: float) -> float:
    """The rate at which J2 turns the node of an orbit that lies close to the equator."""
    return 1.5 * J2 * (RADIUS_KM / (axis_km * (1 - e * e))) ** 2 * math.sqrt(GM_KM3_S2 / axis_km**3)


@routine
def plane_change_km_s(orbit: Floats, to_node: float, past_node: float) -> float:
    """The Δv that tips the orbit's normal by two small angles, at the better of the two places."""
    e, perigee = orbit[1], math.radians(orbit[4])
    saving = e * abs(to_node * math.sin(perigee) - past_node * math.cos(perigee))
    speed = math.sqrt(GM_KM3_S2 / (orbit[0] * (1 - e * e)))
    return float(speed * (math.hypot(to_node, past_node) - saving))


@routine
def _tipping_rad_s(orbit: Floats, node: float) -> tuple[float, float]:
    """How fast the Sun and the Moon tip the normal towards the node and 90° past it."""
    e, tilt, perigee = orbit[1], math.radians(orbit[2]), math.radians(orbit[4])
    # The ecliptic pole along the node, 90° past it, the normal and the perigee.
    k_n, level = -math.sin(OBLIQUITY) * math.sin(node), -math.sin(OBLIQUITY) * math.cos(node)
    k_m = level * math.cos(tilt) + math.cos(OBLIQUITY) * math.sin(tilt)
    k_w = math.cos(OBLIQUITY) * math.cos(tilt) - level * math.sin(tilt)
    k_p = 5 * e * e * (k_n * math.cos(perigee) + k_m * math.sin(perigee))
    scale = 0.75 * SUN_AND_MOON_S2 * k_w * math.sqrt(orbit[0] ** 3 / GM_KM3_S2 / (1 - e * e))
    return (
        -scale * ((1 - e * e) * k_m + k_p * math.sin(perigee)),
        scale * ((1 - e * e) * k_n + k_p * math.cos(perigee)),
    )


@helper
def _plane_keeping_km_s2(orbit: Floats, has_neighbours: bool) -> float:
    """The mean cost, over all directions of the node, of the inclination and the nodes' spacing."""
    sin_i, turn = math.sin(math.radians(orbit[2])), oblateness_rad_s(orbit[0], orbit[1])
    common = total = 0.0
    for k in range(_NODES):
        common += _tipping_rad_s(orbit, math.tau * (k + 0.5) / _NODES)[0] / _NODES
    # A drift costs nothing if it stays within the deadband until the node has turned or life ends.
    free = DEADBAND_RAD * max(turn * math.sqrt(1 - sin_i * sin_i), 1 / _LIFE_S)
    for k in range(_NODES):
        to_node, past_node = _tipping_rad_s(orbit, math.tau * (k + 0.5) / _NODES)
        if sin_i > EQUATORIAL_SINE:  # an inclination within the deadband trims the node's rate
            excess = max(abs(to_node - common) - DEADBAND_RAD * turn * sin_i * sin_i, 0.0)
            to_node = math.copysign(excess, to_node - common) * has_neighbours
        paid = max(1 - free / (math.hypot(to_node, past_node) + 1e-30), 0.0)
        total += paid * plane_change_km_s(orbit, to_node, past_node) / _NODES
    return total


@routine
def _east_west_km_s2(orbit: Floats) -> float:
    """The cost of holding a repeating track against the ellipticity of the equator.

    That changes the orbit's energy by the Earth's rate times its mean torque about the pole.
    """
    axis, e = orbit[0], orbit[1]
    revs, days = math.sqrt(GM_KM3_S2 / axis**3) / ROTATION_RAD_S, 1
    while abs(revs - round(revs * days) / days) > _REPEAT_TOLERANCE and days <= 3:
        days += 1
    points, torque = _POINTS_PER_REVOLUTION * round(revs * days) * (days <= 3), 0.0
    sin_w, cos_w = math.sin(math.radians(orbit[4])), math.cos(math.radians(orbit[4]))
    for point in range(points):
        anomaly = point * math.tau / _POINTS_PER_REVOLUTION
        sin, cos = math.sin(anomaly), math.cos(anomaly)
        p, q, radius = cos - e, math.sqrt(1 - e * e) * sin, 1 - e * cos
        x, y = p * cos_w - q * sin_w, (p * sin_w + q * cos_w) * math.cos(math.radians(orbit[2]))
        turned = (anomaly - e * sin - math.radians(orbit[5] % 360)) * days / round(revs * days)
        longitude = math.atan2(y, x) + math.radians(orbit[3]) - turned
        torque += (x * x + y * y) / radius**4 * math.sin(2 * (longitude - _LONG_AXIS_RAD)) / points
    power = ROTATION_RAD_S * 6 * GM_KM3_S2 * RADIUS_KM**2 * _J22 * abs(torque) / axis**3
    return float(power / math.sqrt(GM_KM3_S2 * (1 + e) / (axis * (1 - e))))


@kernel
def fill_east_west(orbits: Floats, out: Floats) -> None:
    """Each orbit's cost of holding its longitude, in m/s a year."""
    for k in range(len(orbits)):
        out[k] = 1000 * YEAR_S * _east_west_km_s2(orbits[k])


@helper
def _has_one_shape(one: Floats, two: Floats) -> bool:
    """Whether two orbits agree in size, shape and inclination, apart from rounding."""
    size, tilt = one[0] / two[0] - 1, math.radians(one[2] - two[2])
    return bool(abs(size) + abs(one[1] - two[1]) + abs(tilt) < _ROUNDING)


@routine
def _has_neighbours(orbits: Floats, own: int) -> bool:
    """Whether an orbit's shape is flown in another plane, among the next few hundred shapes."""
    shapes = 0
    for step in range(1, len(orbits)):
        other = (own + step) % len(orbits)
        apart = math.radians(orbits[own, 3] - orbits[other, 3])
        if _has_one_shape(orbits[own], orbits[other]) and abs(math.sin(apart / 2)) > _ROUNDING:
            return True
        shapes += not _has_one_shape(orbits[other], orbits[other - 1])
        if shapes > _MOST_SHAPES:
            break
    return False


@kernel
def fill_plane_and_drag(orbits: Floats, firsts: Integers, air: Floats, out: Floats) -> None:
    """Each orbit's cost of holding its plane and its altitude, in m/s a year.

    Design k has the rows from `firsts[k]`. Its planes of one shape keep the spacing of their nodes.
    """
    for design in range(len(firsts) - 1):
        first, end = firsts[design], firsts[design + 1]
        for k in range(first, end):
            orbit = orbits[k]
            if k > first and _has_one_shape(orbit, orbits[k - 1]) and orbit[4] == orbits[k - 1, 4]:
                out[k] = out[k - 1]
                continue
            has_neighbours = _has_neighbours(orbits[first:end], k - first)
            drag = drag_rates(orbit[0], orbit[1], air)[2]
            out[k] = 1000 * YEAR_S * (_plane_keeping_km_s2(orbit, has_neighbours) + drag)
