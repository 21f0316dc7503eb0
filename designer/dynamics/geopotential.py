"""The Earth's gravity and its gradient, from solid spherical harmonics (Cunningham 1970).

The derivative of a series of harmonics is another such series, one degree higher. The acceleration
and its gradient are therefore sums over the same harmonics, with coefficients that are found once.
"""

import math

import numpy as np

from designer_core.astro.egm2008 import COEFFICIENTS, DEGREE, GM_M3_S2, RADIUS_M
from designer_core.numerics.arrays import Floats
from designer_core.numerics.compilation import routine

_SIZE = DEGREE + 3
SUMS = 12
"""The three components of the acceleration, and the nine of its gradient."""
_Series = dict[tuple[int, int], complex]


def _derivative(series: _Series, axis: int) -> _Series:
    found: _Series = {}
    for (n, m), value in series.items():
        value, turn = (value if m else value.real) / RADIUS_M, (1, 1j, 0)[axis]
        if axis == 2:
            parts = {m: -(n - m + 1) * value}
        elif m == 0:
            parts = {1: -turn * value}
        else:
            parts = {m + 1: -turn * value / 2, m - 1: (n - m + 2) * (n - m + 1) * value / turn / 2}
        for order, part in parts.items():
            found[n + 1, order] = found.get((n + 1, order), 0) + part
    return found


def _table() -> Floats:
    """The coefficients as [degree, order, cosine or sine, sum]."""
    firsts = [_derivative(COEFFICIENTS, axis) for axis in range(3)]
    seconds = [_derivative(first, axis) for first in firsts for axis in range(3)]
    table = np.zeros((_SIZE, _SIZE, 2, SUMS))
    for k, series in enumerate(firsts + seconds):
        for (n, m), value in series.items():
            table[n, m, :, k] = value.real, value.imag
    return GM_M3_S2 / RADIUS_M * table


_TABLE = _table()


@routine
def fill_gravity(x: float, y: float, z: float, sums: Floats) -> None:
    """Fill the `SUMS` at an Earth-fixed place, in metres and seconds."""
    scale = RADIUS_M / (x * x + y * y + z * z)
    sectoral = complex(math.sqrt(scale * RADIUS_M))
    for k in range(SUMS):
        sums[k] = 0.0
    for m in range(_SIZE):
        lower, harmonic = 0j, sectoral
        for n in range(m, _SIZE):
            for k in range(SUMS):
                sums[k] += _TABLE[n, m, 0, k] * harmonic.real + _TABLE[n, m, 1, k] * harmonic.imag
            higher = (2 * n + 1) * z * harmonic - (n + m) * RADIUS_M * lower
            lower, harmonic = harmonic, higher * (scale / (n + 1 - m))
        sectoral *= (2 * m + 1) * scale * complex(x, y)
