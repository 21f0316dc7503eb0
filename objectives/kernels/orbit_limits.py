"""What it takes to fly an orbit: the upkeep of its perigee, and its distance from others.

An orbit is a row of `Elements`: a, e, inclination, node, perigee argument, mean anomaly.
"""

import math

import numpy as np

from designer_core.astro.constants import GM_KM3_S2, J2, RADIUS_KM, YEAR_S
from designer_core.astro.kepler import eccentric_anomaly, orbit_axes
from designer_core.numerics.arrays import WIDTH, Floats, Integers
from designer_core.numerics.compilation import helper, kernel
from designer_core.numerics.simd import Lanes, bits, lane, like, load, lowest_bit, sqrt, store
from designer_core.numerics.trigonometry import sin_cos

SAME_PERIOD_KM = 1.0  # semi-major axes this close count as equal

SUN_AND_MOON_S2 = 1.26e-13
OBLIQUITY = math.radians(23.44)
LEAST_TILT_DEG = 5.0
_NODES = (np.arange(256) + 0.5) * (math.tau / 256)
_NODE_SIN_COS = np.array([np.sin(_NODES), np.cos(_NODES)])
_STEPS = np.arange(float(WIDTH))
_SAMPLES = 64  # along each of two orbits, in the look for their close approaches


@helper
def _upkeep_m_s(orbit: Floats) -> float:
    """The yearly Δv that holds eccentricity and perigee against J2, the Sun and the Moon."""
    a, e, perigee = orbit[0], orbit[1], math.radians(orbit[4])
    if e == 0:
        return 0.0
    i = math.radians(min(max(orbit[2], LEAST_TILT_DEG), 180 - LEAST_TILT_DEG))
    sin_i, cos_i, sin_w, cos_w = math.sin(i), math.cos(i), math.sin(perigee), math.cos(perigee)
    n, p, eta = math.sqrt(GM_KM3_S2 / a**3), a * (1 - e * e), math.sqrt(1 - e * e)
    k = SUN_AND_MOON_S2 / n
    oblateness = 0.75 * n * J2 * (RADIUS_KM / p) ** 2 * (5 * cos_i * cos_i - 1)
    total = like(load(_STEPS, (0,)), 0.0)
    for first in range(0, len(_NODES), WIDTH):
        # The ecliptic pole along the node, 90° past it, the normal, the perigee and 90° past that.
        k_n = -math.sin(OBLIQUITY) * load(_NODE_SIN_COS, (0, first))
        level = -math.sin(OBLIQUITY) * load(_NODE_SIN_COS, (1, first))
        k_m = level * cos_i + math.cos(OBLIQUITY) * sin_i
        k_w = math.cos(OBLIQUITY) * cos_i - level * sin_i
        k_p, k_q = k_n * cos_w + k_m * sin_w, k_m * cos_w - k_n * sin_w
        stretch = 3.75 * k * e * eta * k_p * k_q
        tilt = k_w * (eta * eta * k_m + 5 * e * e * sin_w * k_p) * (cos_i / (sin_i * eta))
        turn = e * (oblateness + 0.75 * k * (eta * (2.0 - k_w * k_w - 5.0 * k_p * k_p) + tilt))
        total += sqrt(stretch * stretch + turn * turn)
    mean: float = 0.0
    for index in range(WIDTH):
        mean += lane(total, index) / len(_NODES)
    return 500 * math.sqrt(GM_KM3_S2 / p) * mean * YEAR_S


@kernel
def fill_upkeep(orbits: Floats, out: Floats) -> None:
    """Each orbit's upkeep in m/s a year."""
    for k in range(len(orbits)):
        same = k > 0
        for column in (0, 1, 2, 4):
            same = same and orbits[k, column] == orbits[k - 1, column]
        out[k] = out[k - 1] if same else _upkeep_m_s(orbits[k])


@helper
def fill_axes(orbit: Floats, out: Floats) -> None:
    """An orbit's two semi-axes as vectors, and then for a circle the same from where it starts."""
    zero = like(load(_STEPS, (0,)), 0.0)
    axes = orbit_axes(zero + orbit[2], zero + orbit[3], zero + orbit[4])
    for k in range(6):
        out[k] = lane(axes[k], 0) * orbit[0] * (1.0 if k < 3 else math.sqrt(1 - orbit[1] ** 2))
    if orbit[1] == 0:  # a circle has no perigee, so its axes may turn to where it is at t = 0
        sin, cos = math.sin(math.radians(orbit[5])), math.cos(math.radians(orbit[5]))
        for k in range(3):
            out[k + 6], out[k + 9] = (
                out[k] * cos + out[k + 3] * sin,
                out[k + 3] * cos - out[k] * sin,
            )


@helper
def _circles_km(axes_1: Floats, axes_2: Floats, least_km: float) -> float:
    """On circles the gap is A·cos t + B·sin t, an ellipse whose minor axis is the answer.

    That is at least its area over its size, which rules out most pairs without a square root.
    """
    aa, ab, bb = 0.0, 0.0, 0.0
    for k in range(6, 9):
        a, b = axes_1[k] - axes_2[k], axes_1[k + 3] - axes_2[k + 3]
        aa, ab, bb = aa + a * a, ab + a * b, bb + b * b
    if aa * bb - ab * ab > least_km * least_km * (aa + bb):
        return math.inf
    return math.sqrt(max(0.5 * (aa + bb) - math.sqrt(0.25 * (aa - bb) ** 2 + ab * ab), 0.0))


@helper
def _gap_km(one: Floats, two: Floats, axes_1: Floats, axes_2: Floats, anomaly: Lanes) -> Lanes:
    """The distance between two satellites when the first is at an eccentric anomaly."""
    sin, cos = sin_cos(anomaly)
    sin_2, cos_2 = eccentric_anomaly(
        anomaly - one[1] * sin + math.radians(two[5] - one[5]), like(anomaly, two[1])
    )
    square = like(anomaly, 0.0)
    for k in range(3):
        gap = (cos - one[1]) * axes_1[k] + sin * axes_1[k + 3]
        gap -= (cos_2 - two[1]) * axes_2[k] + sin_2 * axes_2[k + 3]
        square += gap * gap
    return sqrt(square)


@helper
def _ellipses_km(
    one: Floats, two: Floats, axes_1: Floats, axes_2: Floats, far_km: float, gaps: Floats
) -> float:
    """Sample the gap along the first orbit, and close in on each dip that may be under `far_km`."""
    steps, step = load(_STEPS, (0,)), math.tau / _SAMPLES
    for first in range(0, _SAMPLES, WIDTH):
        store(gaps, (first + 1,), _gap_km(one, two, axes_1, axes_2, (steps + first) * step))
    gaps[0], gaps[_SAMPLES + 1] = gaps[_SAMPLES], gaps[1]
    # In a step the first moves at most a·step, and the second at its perigee speed.
    travel = one[0] * step * (1 + (1 + one[1]) * math.sqrt((1 + two[1]) / (1 - two[1])))
    least = math.inf
    for k in range(_SAMPLES):
        gap = gaps[k + 1]
        least = min(least, gap)
        if gap > gaps[k] or gap >= gaps[k + 2] or gap - travel > far_km:
            continue
        centre, width = k * step, step
        for _ in range(7):
            width *= 2 / (WIDTH - 1)
            anomalies = centre + (steps - 0.5 * (WIDTH - 1)) * width
            found = _gap_km(one, two, axes_1, axes_2, anomalies)
            best = math.inf
            for index in range(WIDTH):
                best = min(best, lane(found, index))
            centre = lane(anomalies, lowest_bit(bits(found <= best) | 1 << (WIDTH - 1)))
            least = min(least, best)
            if best - travel * width / step > far_km:
                break
    return least


@helper
def pair_km(
    orbits: Floats, axes: Floats, i: int, j: int, least_km: float, far_km: float, gaps: Floats
) -> float:
    """Two satellites' closest approach. It may be too large if it is over either distance."""
    one, two = (i, j) if orbits[i, 1] >= orbits[j, 1] else (j, i)
    if orbits[one, 1] == 0:
        return _circles_km(axes[i], axes[j], least_km)
    return _ellipses_km(orbits[one], orbits[two], axes[one], axes[two], far_km, gaps)


@kernel
def fill_closest(
    orbits: Floats, bounds: Integers, far_km: float, axes: Floats, gaps: Floats, out: Floats
) -> None:
    """For each design, the least distance between satellites of one period, and which two.

    The orbits before `bounds[0]` are a base: each design's are checked against them too. A
    distance over `far_km` may be given too large.
    """
    for k in range(len(orbits)):
        fill_axes(orbits[k], axes[k])
    for design in range(len(bounds) - 1):
        out[design, 0] = math.inf
        for i in range(bounds[design], bounds[design + 1]):
            for start, end in ((0, bounds[0]), (bounds[design], i)):
                for j in range(start, end):
                    if abs(orbits[i, 0] - orbits[j, 0]) > SAME_PERIOD_KM:
                        continue
                    gap = pair_km(orbits, axes, i, j, out[design, 0], far_km, gaps)
                    if gap < out[design, 0]:
                        out[design, 0], out[design, 1], out[design, 2] = gap, j, i
