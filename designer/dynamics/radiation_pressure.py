"""Radiation pressure by the empirical CODE orbit model (ECOM), with the Earth's shadow."""

import math

from designer.dynamics.vectors import (
    Vector,
    column_of,
    cross,
    cubic_vector,
    dot,
    less,
    scaled,
)
from designer_core.astro.egm2008 import RADIUS_M
from designer_core.astro.sun_and_moon import ASTRONOMICAL_UNIT_M
from designer_core.numerics.arrays import Floats
from designer_core.numerics.compilation import routine

STATES = 6
ECOM_TERMS = ("d0", "y0", "b0", "bc", "bs", "dc", "ds", "yc", "ys")
"""The reduced model has the first five."""
SUN = 0  # This is its first column in the spline.
_SUN_RADIUS_M = 6.957e8
# ECOM's Y axis has no direction where the Sun, the Earth and the satellite are in line. Within
# about this angle of that line, the Y and B terms fade out instead of flipping at once.
YAW_TURN_RAD = 0.02

ForceArrays = tuple[Floats, Floats, Floats, Floats]
"""The spline of the Sun, the Moon and the Earth's orientation; the directions in which ECOM's angle
is 0° and 90°; the ECOM terms; and a spline of further accelerations along D, Y and B. Its first
three columns are plain, and the others turn with twice the satellite's angle from the Sun."""


@routine
def sun_over_limb_rad(spline: Floats, time_s: float, at: Vector) -> tuple[float, float]:
    """How high the Sun's centre stands over the Earth's limb, and the radius of its disc."""
    to_sun = less(cubic_vector(spline, SUN, time_s), at)
    far, near = math.sqrt(dot(to_sun, to_sun)), math.sqrt(dot(at, at))
    apart = math.acos(min(max(-dot(to_sun, at) / (far * near), -1.0), 1.0))
    return apart - math.asin(min(RADIUS_M / near, 1.0)), _SUN_RADIUS_M / far


@routine
def _sunlit_share(spline: Floats, time_s: float, at: Vector) -> tuple[float, float]:
    """The share of the Sun's disc that is over the limb, and its rate with the Sun's height."""
    height, radius = sun_over_limb_rad(spline, time_s, at)
    x = min(max(height / radius, -1.0), 1.0)
    chord = math.sqrt(1 - x * x)
    limb = math.asin(min(RADIUS_M / math.sqrt(dot(at, at)), 1.0))
    bulge = chord**3 * radius / (3 * limb)  # This much more shows than over a straight limb.
    return 0.5 + (math.asin(x) + x * chord + bulge) / math.pi, 2 * chord / (math.pi * radius)


@routine
def _add_shadow_gradient(d: Vector, at: Vector, push: Vector, gradient: Floats) -> None:
    """`push` is the acceleration that a radian more of the Sun's height over the limb would add."""
    square = dot(at, at)
    aside = less(d, scaled(at, dot(d, at) / square))
    sideways = 1 / math.sqrt(square * dot(aside, aside))
    outward = RADIUS_M / (square * math.sqrt(square - RADIUS_M**2))
    for i in range(3):
        for j in range(3):
            gradient[i, j] += push[i] * (sideways * aside[j] + outward * at[j])


@routine
def add_radiation_pressure(
    model: ForceArrays, time_s: float, at: Vector, pull: Floats, gradient: Floats
) -> None:
    """Add ECOM's constants along D, Y and B, and its terms that turn once a revolution."""
    spline, plane, ecom, further = model
    to_sun = less(cubic_vector(spline, SUN, time_s), at)
    square = dot(to_sun, to_sun)
    d, up = scaled(to_sun, 1 / math.sqrt(square)), scaled(at, 1 / math.sqrt(dot(at, at)))
    y = cross(d, up)
    sine = math.sqrt(dot(y, y) + YAW_TURN_RAD**2)
    y = scaled(y, 1 / sine)
    b = cross(d, y)
    cos, sin = dot(up, column_of(plane, 0)), dot(up, column_of(plane, 1))
    axes, factors = (d, y, b, b, b, d, d, y, y), (1.0, 1.0, 1.0, cos, sin, cos, sin, cos, sin)
    (share, rate), full = _sunlit_share(spline, time_s, at), ASTRONOMICAL_UNIT_M**2 / square
    flux, lit = share * full, (0.0, 0.0, 0.0)
    if rate > 0:
        for term in range(len(ecom)):
            lit = less(lit, scaled(axes[term], -rate * full * ecom[term] * factors[term]))
        _add_shadow_gradient(d, at, lit, gradient)
    for j in range(3):  # The axes and the angle turn as the satellite moves along each axis.
        along = 1.0 * (j == 0), 1.0 * (j == 1), 1.0 * (j == 2)
        tilt = scaled(less(along, scaled(up, up[j])), 1 / math.sqrt(dot(at, at)))
        swing = cross(d, tilt)
        dy = scaled(less(swing, scaled(y, dot(y, swing))), 1 / sine)
        db, still = cross(d, dy), (0.0, 0.0, 0.0)
        dc, ds = dot(tilt, column_of(plane, 0)), dot(tilt, column_of(plane, 1))
        turns, rates = (
            (still, dy, db, db, db, still, still, dy, dy),
            (0.0, 0.0, 0.0, dc, ds, dc, ds, dc, ds),
        )
        for term in range(1, len(ecom)):
            for i in range(3):
                change = factors[term] * turns[term][i] + rates[term] * axes[term][i]
                gradient[i, j] += flux * ecom[term] * change
    drift, twice, sunward = (
        cubic_vector(further, 0, time_s),
        cubic_vector(further, 3, time_s),
        dot(up, d),
    )
    wave = 2 * sunward**2 - 1, 2 * sunward * dot(up, b)
    more = (
        drift[0] + flux * twice[0] * wave[0],
        drift[1] + flux * twice[1] * wave[0],
        drift[2] + flux * twice[2] * wave[1],
    )
    for i in range(3):
        pull[i, 0] += more[0] * d[i] + more[1] * y[i] + more[2] * b[i]
        for term in range(len(ecom)):
            push = flux * factors[term] * axes[term][i]
            pull[i, 0] += ecom[term] * push
            pull[i, 1 + STATES + term] += push
