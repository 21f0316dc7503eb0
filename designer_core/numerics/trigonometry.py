"""Trigonometry on lanes, by series: the C library's functions take one number at a time."""

import math

from designer_core.numerics.compilation import helper
from designer_core.numerics.simd import Lanes, fabs, floor, like, sqrt, where

_SINE = tuple((-1) ** k / math.factorial(2 * k + 1) for k in reversed(range(7)))
_COSINE = tuple((-1) ** k / math.factorial(2 * k) for k in reversed(range(8)))
_ARCTANGENT = tuple((-1) ** k / (2 * k + 1) for k in reversed(range(8)))


@helper
def _series(coefficients: tuple[float, ...], square: Lanes) -> Lanes:
    total = like(square, coefficients[0])
    for k in range(1, len(coefficients)):
        total = total * square + coefficients[k]
    return total


@helper
def wrapped(angle: Lanes) -> Lanes:
    """The same angle within ±π."""
    return angle - math.tau * floor(angle * (1 / math.tau) + 0.5)


@helper
def sin_cos(angle: Lanes) -> tuple[Lanes, Lanes]:
    """Sine and cosine to 1e-12 in float64: Taylor's series at a quarter, doubled twice."""
    quarter = 0.25 * wrapped(angle)
    sin = quarter * _series(_SINE, quarter * quarter)
    cos = _series(_COSINE, quarter * quarter)
    sin, cos = 2.0 * sin * cos, 1.0 - 2.0 * sin * sin
    return 2.0 * sin * cos, 1.0 - 2.0 * sin * sin


@helper
def azimuth_turns(east: Lanes, north: Lanes) -> Lanes:
    """The azimuth from 0 to 1, clockwise from north, to about 1e-8."""
    across, along = fabs(east), fabs(north)
    small, large = min(across, along), max(across, along)
    half = small / (large + sqrt(small * small + large * large) + 1e-30)  # tan(angle / 2)
    turns = half * _series(_ARCTANGENT, half * half) * (1 / math.pi)
    turns = where(across > along, 0.25 - turns, turns)
    turns = where(north < 0.0, 0.5 - turns, turns)
    return where(east < 0.0, 1.0 - turns, turns)
