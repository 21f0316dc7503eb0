"""A satellite's acceleration and its derivatives, in metres, seconds and inertial axes."""

import math

from designer_core.astro.constants import GM_KM3_S2, J2, RADIUS_KM
from designer_core.astro.sun_and_moon import ASTRONOMICAL_UNIT_M
from designer_core.numerics.arrays import Floats
from designer_core.numerics.compilation import helper, routine

GM_M3_S2, RADIUS_M = GM_KM3_S2 * 1e9, RADIUS_KM * 1e3
SUN_GM_M3_S2, MOON_GM_M3_S2 = 1.32712440018e20, 4.9028e12
STATES, ECOM_TERMS = 6, 5
PARAMETERS = STATES + ECOM_TERMS
KNOT_S = 3600.0
# ECOM's Y axis has no direction where the Sun, the Earth and the satellite are in line. Within
# about this angle of that line, the Y and B terms fade out instead of flipping at once.
YAW_TURN_RAD = 0.02

Vector = tuple[float, float, float]


@helper
def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@helper
def _cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@helper
def _scaled(a: Vector, by: float) -> Vector:
    return a[0] * by, a[1] * by, a[2] * by


@helper
def _less(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@helper
def _column(matrix: Floats, column: int) -> Vector:
    return matrix[0, column], matrix[1, column], matrix[2, column]


@routine
def _body(spline: Floats, body: int, time_s: float) -> Vector:
    """A place from cubic coefficients, which are [power, knot, body, axis]."""
    knot = min(int(time_s / KNOT_S), spline.shape[1] - 1)
    since, x, y, z = time_s - knot * KNOT_S, 0.0, 0.0, 0.0
    for power in range(4):
        x = x * since + spline[power, knot, body, 0]
        y = y * since + spline[power, knot, body, 1]
        z = z * since + spline[power, knot, body, 2]
    return x, y, z


@routine
def _add_point_mass(gm: float, offset: Vector, pull: Floats, gradient: Floats) -> None:
    square = _dot(offset, offset)
    strength = gm / (square * math.sqrt(square))
    for i in range(3):
        pull[i, 0] -= strength * offset[i]
        gradient[i, i] -= strength
        for j in range(3):
            gradient[i, j] += 3 * strength / square * offset[i] * offset[j]


@routine
def _add_third_body(gm: float, body: Vector, at: Vector, pull: Floats, gradient: Floats) -> None:
    """Its pull on the satellite, less that on the Earth."""
    _add_point_mass(gm, _less(at, body), pull, gradient)
    square = _dot(body, body)
    for i in range(3):
        pull[i, 0] -= gm / (square * math.sqrt(square)) * body[i]


@routine
def _add_oblateness(at: Vector, pull: Floats, gradient: Floats) -> None:
    radius = math.sqrt(_dot(at, at))
    up = _scaled(at, 1 / radius)
    sine, strength = up[2], -1.5 * J2 * GM_M3_S2 * RADIUS_M**2 / radius**5
    level = strength * (1 - 5 * sine * sine)
    pull[2, 0] += 2 * strength * at[2]
    gradient[2, 2] += 2 * strength
    for i in range(3):
        pull[i, 0] += level * at[i]
        gradient[i, i] += level
        gradient[i, 2] -= 10 * strength * sine * up[i]
        gradient[2, i] -= 10 * strength * sine * up[i]
        for j in range(3):
            gradient[i, j] += strength * (35 * sine * sine - 5) * up[i] * up[j]


@routine
def _add_radiation_pressure(
    sun: Vector, at: Vector, plane: Floats, ecom: Floats, pull: Floats
) -> None:
    """ECOM: constants along D, Y and B, and a term along B that turns once a revolution."""
    to_sun = _less(sun, at)
    square = _dot(to_sun, to_sun)
    d, up = _scaled(to_sun, 1 / math.sqrt(square)), _scaled(at, 1 / math.sqrt(_dot(at, at)))
    y = _cross(d, up)
    y = _scaled(y, 1 / math.sqrt(_dot(y, y) + YAW_TURN_RAD**2))
    b = _cross(d, y)
    cos, sin = _dot(up, _column(plane, 0)), _dot(up, _column(plane, 1))
    directions = d, y, b, _scaled(b, cos), _scaled(b, sin)
    for term in range(ECOM_TERMS):
        for i in range(3):
            push = ASTRONOMICAL_UNIT_M**2 / square * directions[term][i]
            pull[i, 0] += ecom[term] * push
            pull[i, 1 + STATES + term] += push


@routine
def accelerate(
    time_s: float,
    place: Floats,
    model: tuple[Floats, Floats, Floats],
    pull: Floats,
    gradient: Floats,
) -> None:
    """Fill `pull` with the second derivative of `place`: the variational equations.

    Both are [axis, column]. Column 0 is the position, and the others are its partials by the
    parameters. Radiation pressure's gradient, under a millionth of gravity's, is left out.
    """
    spline, plane, ecom = model
    at, sun = _column(place, 0), _body(spline, 0, time_s)
    for i in range(3):
        for j in range(3):
            gradient[i, j] = 0.0
        for column in range(1 + PARAMETERS):
            pull[i, column] = 0.0
    _add_third_body(SUN_GM_M3_S2, sun, at, pull, gradient)
    _add_third_body(MOON_GM_M3_S2, _body(spline, 1, time_s), at, pull, gradient)
    _add_radiation_pressure(sun, at, plane, ecom, pull)
    _add_oblateness(at, pull, gradient)
    _add_point_mass(GM_M3_S2, at, pull, gradient)
    for i in range(3):
        for j in range(3):
            for column in range(1, 1 + PARAMETERS):
                pull[i, column] += gradient[i, j] * place[j, column]
