"""Two-body motion, with or without J2's secular rates.

It is given in Earth-fixed axes, which coincide with the inertial axes at t = 0.
"""

import math

import numpy as np

from designer_core.astro.constants import GM_KM3_S2, ROTATION_RAD_S
from designer_core.astro.secular import j2_rates
from designer_core.numerics.arrays import WIDTH, Array, Floats, aligned, padded
from designer_core.numerics.compilation import helper, kernel
from designer_core.numerics.simd import Lanes, bits, fabs, load, sqrt, store, where
from designer_core.numerics.trigonometry import sin_cos, wrapped

_RADIANS = math.pi / 180
_DRIFTS = 6  # the row that follows the six elements
_j2_rates = helper(j2_rates)


@helper
def orbit_axes(inclination: Lanes, node: Lanes, perigee: Lanes) -> tuple[Lanes, ...]:
    """Inertial x, y, z of the unit vector to the perigee, then of the one 90° past it."""
    sin_i, cos_i = sin_cos(inclination * _RADIANS)
    sin_n, cos_n = sin_cos(node * _RADIANS)
    sin_w, cos_w = sin_cos(perigee * _RADIANS)
    return (
        cos_n * cos_w - sin_n * sin_w * cos_i,
        sin_n * cos_w + cos_n * sin_w * cos_i,
        sin_w * sin_i,
        0.0 - cos_n * sin_w - sin_n * cos_w * cos_i,
        cos_n * cos_w * cos_i - sin_n * sin_w,
        cos_w * sin_i,
    )


@helper
def eccentric_anomaly(mean: Lanes, e: Lanes) -> tuple[Lanes, Lanes]:
    """The sine and cosine of E, where E − e·sin E = M, by Halley's method from Danby's start."""
    mean = wrapped(mean)
    anomaly = mean + where(mean < 0.0, -0.85 * e, 0.85 * e)
    sin, cos, step = mean, mean, mean
    for _ in range(50):
        sin, cos = sin_cos(anomaly)
        residual, slope = mean - anomaly + e * sin, 1.0 - e * cos
        step = residual * slope / (slope * slope + 0.5 * residual * e * sin)
        if not bits(fabs(step) > 1e-4):  # the error after this step is about its cube
            break
        anomaly = anomaly + step
    shrink = 1.0 - 0.5 * step * step
    return sin * shrink + cos * step, cos * shrink - sin * step


@kernel
def _solve_kepler(rows: Floats, count: int) -> None:
    """Replace the rows of M and e with those of sin E and cos E."""
    for first in range(0, count, WIDTH):
        sin, cos = eccentric_anomaly(load(rows, (0, first)), load(rows, (1, first)))
        store(rows, (0, first), sin)
        store(rows, (1, first), cos)


def solve_kepler(mean_rad: Floats, e: Floats) -> tuple[Floats, Floats]:
    """The sine and cosine of the eccentric anomaly, for arrays. `e` is broadcast to `mean_rad`."""
    count = mean_rad.size
    rows = np.zeros((2, padded(count)))
    rows[0, :count], rows[1, :count] = mean_rad.ravel(), np.broadcast_to(e, mean_rad.shape).ravel()
    _solve_kepler(rows, count)
    return rows[0, :count].reshape(mean_rad.shape), rows[1, :count].reshape(mean_rad.shape)


@helper
def _propagate_with_j2(columns: Floats, first: int, times_s: Floats, out: Array) -> None:
    """Move 16 satellites, whose node and perigee turn if they drift."""
    a, e, drifts = (
        load(columns, (0, first)),
        load(columns, (1, first)),
        load(columns, (_DRIFTS, first)),
    )
    sin_i, cos_i = sin_cos(load(columns, (2, first)) * _RADIANS)
    node, perigee = load(columns, (3, first)) * _RADIANS, load(columns, (4, first)) * _RADIANS
    start = load(columns, (5, first)) * _RADIANS
    rate, eta = sqrt(GM_KM3_S2 / (a * a * a)), sqrt(1.0 - e * e)
    node_rate, perigee_rate, added = _j2_rates(rate * drifts, a, eta, cos_i)
    node_rate, rate, is_eccentric = node_rate - ROTATION_RAD_S, rate + added, bits(e > 0.0)
    for epoch in range(len(times_s)):
        argument, anomaly = perigee + perigee_rate * times_s[epoch], start + rate * times_s[epoch]
        sin, cos = sin_cos(argument if is_eccentric else argument + anomaly)
        to_node, past_node = a * cos, a * sin
        if is_eccentric:
            q, p = eccentric_anomaly(anomaly, e)
            p, q = p - e, q * eta
            to_node, past_node = p * to_node - q * past_node, p * past_node + q * to_node
        sin, cos = sin_cos(node + node_rate * times_s[epoch])
        store(out, (epoch, 0, first), to_node * cos - past_node * cos_i * sin)
        store(out, (epoch, 1, first), to_node * sin + past_node * cos_i * cos)
        store(out, (epoch, 2, first), past_node * sin_i)


@kernel
def _propagate(columns: Floats, count: int, times_s: Floats, turn: Floats, out: Array) -> None:
    for first in range(0, count, WIDTH):
        if bits(load(columns, (_DRIFTS, first)) > 0.0):
            _propagate_with_j2(columns, first, times_s, out)
            continue
        a, e = load(columns, (0, first)), load(columns, (1, first))
        px, py, pz, qx, qy, qz = orbit_axes(
            load(columns, (2, first)), load(columns, (3, first)), load(columns, (4, first))
        )
        start = load(columns, (5, first)) * _RADIANS
        rate, b = sqrt(GM_KM3_S2 / (a * a * a)), a * sqrt(1.0 - e * e)
        for epoch in range(len(times_s)):
            sin, cos = eccentric_anomaly(start + rate * times_s[epoch], e)
            p, q = a * (cos - e), b * sin
            x, y = p * px + q * qx, p * py + q * qy
            store(out, (epoch, 0, first), x * turn[0, epoch] + y * turn[1, epoch])
            store(out, (epoch, 1, first), y * turn[0, epoch] - x * turn[1, epoch])
            store(out, (epoch, 2, first), p * pz + q * qz)


def propagate(elements: Floats, drifts: Array | bool, times_s: Floats, dtype: type) -> Array:
    """Positions in km as [epoch, axis, satellite], from one row of `Elements` for each satellite.

    The last axis is padded for the kernels, and only its first `len(elements)` entries are valid.
    """
    count = len(elements)
    columns = np.zeros((_DRIFTS + 1, padded(count)))
    columns[0] = 1e4
    columns[:_DRIFTS, :count], columns[_DRIFTS, :count] = elements.T, drifts
    angles = ROTATION_RAD_S * times_s
    out = aligned((len(times_s), 3, padded(count)), dtype)
    _propagate(columns, count, times_s, np.array([np.cos(angles), np.sin(angles)]), out)
    return out


@kernel
def trace(elements: Floats, anomalies: Floats, out: Floats) -> None:
    """Fill `out[:, k]` with x, y, z and then their rates per radian of eccentric anomaly.

    `anomalies` are eccentric anomalies, counted on from the perigee passage that the mean
    anomaly of `elements` refers to. Their number is a multiple of 16.
    """
    zero = 0.0 * load(anomalies, (0,))
    a, e = elements[0], elements[1]
    px, py, pz, qx, qy, qz = orbit_axes(zero + elements[2], zero + elements[3], zero + elements[4])
    b, spin = a * math.sqrt(1 - e * e), ROTATION_RAD_S * math.sqrt(a * a * a / GM_KM3_S2)
    for first in range(0, len(anomalies), WIDTH):
        anomaly = load(anomalies, (first,))
        sin, cos = sin_cos(anomaly)
        sin_t, cos_t = sin_cos(spin * (anomaly - e * sin - elements[5] * _RADIANS))
        p, q, dp, dq = a * (cos - e), b * sin, -a * sin, b * cos
        x, y, turning = p * px + q * qx, p * py + q * qy, spin * (1.0 - e * cos)
        dx, dy = dp * px + dq * qx + turning * y, dp * py + dq * qy - turning * x
        store(out, (0, first), x * cos_t + y * sin_t)
        store(out, (1, first), y * cos_t - x * sin_t)
        store(out, (2, first), p * pz + q * qz)
        store(out, (3, first), dx * cos_t + dy * sin_t)
        store(out, (4, first), dy * cos_t - dx * sin_t)
        store(out, (5, first), dp * pz + dq * qz)
