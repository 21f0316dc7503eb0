"""A satellite's acceleration and its derivatives, in metres, seconds and celestial axes."""

import math

from designer.dynamics.geopotential import SUMS, fill_gravity
from designer.dynamics.radiation_pressure import SUN, ForceArrays, add_radiation_pressure
from designer.dynamics.vectors import (
    Vector,
    column_of,
    cubic,
    cubic_vector,
    dot,
    less,
)
from designer_core.astro.constants import MOON_GM_KM3_S2, SUN_GM_KM3_S2
from designer_core.astro.egm2008 import GM_M3_S2, RADIUS_M
from designer_core.gnss.signals import LIGHT_M_S
from designer_core.numerics.arrays import Floats
from designer_core.numerics.compilation import routine

# After the Sun's, a spline's columns begin at these places. Each matrix is there row by row.
_MOON, _PRECESSION, _POLAR_MOTION, _ANGLE = 3, 6, 15, 24
_SUN_GM_M3_S2, _MOON_GM_M3_S2 = 1e9 * SUN_GM_KM3_S2, 1e9 * MOON_GM_KM3_S2
_LOVE_NUMBER = 0.30  # This is the nominal k2 of the IERS Conventions (2010).
SCRATCH = SUMS + 18


@routine
def _add_point_mass(gm: float, offset: Vector, pull: Floats, gradient: Floats) -> None:
    square = dot(offset, offset)
    strength = gm / (square * math.sqrt(square))
    for i in range(3):
        pull[i, 0] -= strength * offset[i]
        gradient[i, i] -= strength
        for j in range(3):
            gradient[i, j] += 3 * strength / square * offset[i] * offset[j]


@routine
def _add_third_body(gm: float, body: Vector, at: Vector, pull: Floats, gradient: Floats) -> None:
    """Add its pull on the satellite less that on the Earth, and the pull of its solid tide."""
    _add_point_mass(gm, less(at, body), pull, gradient)
    far, near = math.sqrt(dot(body, body)), math.sqrt(dot(at, at))
    cosine = dot(at, body) / (far * near)
    tide = 1.5 * _LOVE_NUMBER * gm * RADIUS_M**5 / (far**3 * near**4)
    outward, towards = tide * (1 - 5 * cosine**2) / near, 2 * tide * cosine / far
    bend = (tide * (35 * cosine**2 - 5) / near**3, -10 * tide * cosine / (near**2 * far))
    for i in range(3):
        pull[i, 0] += outward * at[i] + (towards - gm / far**3) * body[i]
        gradient[i, i] += outward
        for j in range(3):
            gradient[i, j] += bend[0] * at[i] * at[j] + bend[1] * (
                at[i] * body[j] + body[i] * at[j]
            )
            gradient[i, j] += 2 * tide / (near * far**2) * body[i] * body[j]


@routine
def _add_geopotential(
    spline: Floats, time_s: float, at: Vector, pull: Floats, gradient: Floats, scratch: Floats
) -> None:
    turn, half, angle = SUMS, SUMS + 9, cubic(spline, _ANGLE, time_s)  # two matrices' places
    cos, sin, x, y, z = math.cos(angle), math.sin(angle), 0.0, 0.0, 0.0
    for j in range(3):
        a, b = cubic(spline, _PRECESSION + j, time_s), cubic(spline, _PRECESSION + 3 + j, time_s)
        spun = cos * a + sin * b, cos * b - sin * a, cubic(spline, _PRECESSION + 6 + j, time_s)
        for i in range(3):
            scratch[turn + 3 * i + j] = dot(
                cubic_vector(spline, _POLAR_MOTION + 3 * i, time_s), spun
            )
        x += scratch[turn + j] * at[j]
        y += scratch[turn + 3 + j] * at[j]
        z += scratch[turn + 6 + j] * at[j]
    fill_gravity(x, y, z, scratch)
    for i in range(3):
        for j in range(3):
            pull[j, 0] += scratch[turn + 3 * i + j] * scratch[i]
            scratch[half + 3 * i + j] = 0.0
            for k in range(3):
                scratch[half + 3 * i + j] += scratch[3 + 3 * i + k] * scratch[turn + 3 * k + j]
    for i in range(3):
        for j in range(3):
            for k in range(3):
                gradient[i, j] += scratch[turn + 3 * k + i] * scratch[half + 3 * k + j]


@routine
def _add_relativity(place: Floats, velocity: Floats, pull: Floats) -> None:
    """Add Schwarzschild's term and its partials, which matter over hundreds of revolutions."""
    r, v = column_of(place, 0), column_of(velocity, 0)
    square = dot(r, r)
    potential, climb = GM_M3_S2 / math.sqrt(square), 4 * dot(r, v)
    scale, outward = potential / (LIGHT_M_S**2 * square), 4 * potential - dot(v, v)
    for i in range(3):
        pull[i, 0] += scale * (outward * r[i] + climb * v[i])
    for column in range(1, place.shape[1]):
        dr, dv = column_of(place, column), column_of(velocity, column)
        rise = dot(r, dr) / square
        of_r = -(4 * potential + 3 * outward) * rise - 2 * dot(v, dv)
        of_v = 4 * (dot(dr, v) + dot(r, dv)) - 3 * climb * rise
        for i in range(3):
            pull[i, column] += scale * (of_r * r[i] + of_v * v[i] + outward * dr[i] + climb * dv[i])


@routine
def accelerate(
    time_s: float,
    place: Floats,
    velocity: Floats,
    model: ForceArrays,
    pull: Floats,
    gradient: Floats,
    scratch: Floats,
) -> None:
    """Fill `pull` with the second derivative of `place`: the variational equations.

    They and `velocity` are [axis, column]. Column 0 is the state, and the others are its partials
    by the parameters. The gradient of a simulation's further forces is left out.
    """
    spline, at, columns = model[0], column_of(place, 0), place.shape[1]
    for i in range(3):
        for j in range(3):
            gradient[i, j] = 0.0
        for column in range(columns):
            pull[i, column] = 0.0
    _add_relativity(place, velocity, pull)
    add_radiation_pressure(model, time_s, at, pull, gradient)
    _add_third_body(_SUN_GM_M3_S2, cubic_vector(spline, SUN, time_s), at, pull, gradient)
    _add_third_body(_MOON_GM_M3_S2, cubic_vector(spline, _MOON, time_s), at, pull, gradient)
    _add_geopotential(spline, time_s, at, pull, gradient, scratch)
    for i in range(3):
        for j in range(3):
            for column in range(1, columns):
                pull[i, column] += gradient[i, j] * place[j, column]
