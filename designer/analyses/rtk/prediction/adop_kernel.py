"""The precision of single-epoch RTK in closed form, for a block of 16 sites.

In Yuan (2020), equation 2, each signal's code and phase have a clock term of their own. Eliminating
it leaves, for a system with m satellites in view, of weights w = sin²(elevation) and sights g,

    S = Σ w·g·gᵀ − (Σ w·g)(Σ w·g)ᵀ / Σ w.

The float solution rests on code alone, so its normal matrix is N = Σ S / 2σ²(code) over the
signals of all systems. The fixed one adds Σ S / 2σ²(phase). The ambiguities' covariance has

    det Q = det N(fixed) / det N(float) · Π (2σ²(phase) / λ²)^(m − 1) · Σ w / Π w.

Every function runs in the precision of the arrays that it is given.
"""

import math
from typing import NamedTuple

from designer.analyses.rtk.prediction.powers import exp2, exponent, log2, mantissa
from designer_core.numerics.arrays import WIDTH, Array, Floats, Integers
from designer_core.numerics.compilation import helper
from designer_core.numerics.simd import (
    Lanes,
    bits,
    floor,
    like,
    look_up,
    lowest_bit,
    sqrt,
    store,
    where,
)
from objectives.kernels.accumulator import AVAILABLE
from objectives.kernels.normal_matrix import no_sums, with_weight
from objectives.kernels.visibility import SiteFrames, line_of_sight, mask_sine, within_reach
from objectives.metrics.geometry import DOP_CAP

VISIBLE, ADOP, SUCCESS_RATE, FLOAT_EAST, FLOAT_NORTH, FLOAT_UP = range(6)
FIXED_EAST, FIXED_NORTH, FIXED_UP = range(6, 9)
ADOP_CAP, FLOAT_CAP_M, FIXED_CAP_M = DOP_CAP, 100.0, 1.0
CODE, BOTH, SIGNALS, CYCLES = range(4)
TABLE_FROM, TABLE_STEPS = -5, 512  # the least log₂ ADOP in a table, and its steps in an octave

LEAST_SINE = 1e-4  # a satellite on the horizon would have infinite noise
_SINGULAR = 1e10  # a condition past which float64 cannot tell a matrix from a singular one
_FLOAT32_CONDITION = 1000.0  # past this, float32 could cost a σ its fourth digit


class Model(NamedTuple):
    """The systems and their signals, as the kernels read them."""

    bounds: Integers
    """[system + 1]: where each system's satellites start, and the last one's end."""
    terms: Floats
    """[system, 4], summed over its signals: the weight of CODE and of BOTH code and phase, each as
    a share of the greatest; the number of SIGNALS; and log₂(2σ²(phase) / λ²) in CYCLES."""
    unit_sigmas_m: Floats
    """The σ of a weight of 1, for CODE and for BOTH."""
    log_rates: Array
    """log₂ of one ambiguity's success rate, as a table over log₂ ADOP."""


@helper
def _system(
    frames: SiteFrames, block: int, frame: tuple[Lanes, ...], places: Array, start: int, end: int
) -> tuple[tuple[Lanes, ...], Lanes, Lanes]:
    """One system's weighted sums, its number of satellites in view, and log₂(Σ w / Π w)."""
    sums = no_sums(frame[0])
    count, twos, product = sums[0], sums[0], sums[0] + 1.0
    for first in range(start, end, 64):
        near = 0
        for part in range(first, min(first + 64, end), WIDTH):
            near |= within_reach(frames, block, places, part, end, 0.0) << (part - first)
        while near:
            k = first + lowest_bit(near)
            near &= near - 1
            e, n, u, _ = line_of_sight(frame, places[0, k], places[1, k], places[2, k])
            seen = u >= mask_sine(frames.sines, e, n)
            weight = max(u * u, LEAST_SINE**2)
            sums = with_weight(sums, where(seen, weight, 0.0), like(u, 0.0), e, n, u)
            count = where(seen, count + 1.0, count)
            # The exponent is kept apart, since a product of many weights would underflow.
            product = product * where(seen, weight, 1.0)
            twos, product = twos + exponent(product), mantissa(product)
    return sums, count, where(count > 1.0, log2(sums[9] / product) - twos, 0.0)


@helper
def _with_system(
    normal: tuple[Lanes, ...], s: tuple[Lanes, ...], share: float
) -> tuple[Lanes, ...]:
    """Six terms of a normal matrix and the weight behind them, with a share of a system's S."""
    inverse = where(s[9] > 0.0, 1.0 / s[9], 0.0)
    e, n, u = s[6] * inverse, s[7] * inverse, s[8] * inverse
    return (
        normal[0] + (s[0] - e * s[6]) * share, normal[1] + (s[1] - e * s[7]) * share,
        normal[2] + (s[2] - e * s[8]) * share, normal[3] + (s[3] - n * s[7]) * share,
        normal[4] + (s[4] - n * s[8]) * share, normal[5] + (s[5] - u * s[8]) * share,
        normal[6] + s[9] * share,
    )  # fmt: skip


@helper
def _inverse(normal: tuple[Lanes, ...]) -> tuple[Lanes, ...]:
    """The inverse's diagonal and determinant, by L·D·Lᵀ, and a condition number or infinity."""
    ee, en, eu, nn, nu, uu, weight = normal
    d1 = 1.0 / ee
    l21, l31 = en * d1, eu * d1
    d2, cross = 1.0 / (nn - l21 * en), nu - l21 * eu
    l32 = cross * d2
    up = 1.0 / (uu - l31 * eu - l32 * cross)
    m31 = l21 * l32 - l31
    east, north = d1 + l21 * l21 * d2 + m31 * m31 * up, d2 + l32 * l32 * up
    condition = where(min(min(d1, d2), up) > 0.0, weight * (east + north + up), math.inf)
    return east, north, up, d1 * d2 * up, condition


@helper
def _success_rate(table: Array, log_adop: Lanes, ambiguities: Lanes) -> Lanes:
    """(2Φ(1 / 2·ADOP) − 1)ⁿ."""
    place = min(max((log_adop - TABLE_FROM) * TABLE_STEPS, 0.0), len(table) - 2)
    below = look_up(table, place)
    return exp2(
        ambiguities * (below + (look_up(table[1:], place) - below) * (place - floor(place)))
    )


@helper
def _sigma_m(fix: Lanes, q: tuple[Lanes, ...], axis: int, unit_m: float, cap_m: float) -> Lanes:
    variance = q[0] if axis == 0 else q[1] if axis == 1 else q[2]
    return where(fix, min(sqrt(variance) * unit_m, cap_m), cap_m)


@helper
def predict(
    frames: SiteFrames,
    block: int,
    frame: tuple[Lanes, ...],
    places: Array,
    model: Model,
    wanted: Integers,
    out: Array,
) -> int:
    """Write the `wanted` metrics of one epoch, and flag the sites too hard for float32."""
    loose = tight = no_sums(frame[0])[:7]
    visible = differences = ambiguities = log_det = loose[0]
    for system in range(len(model.terms)):
        terms, start, end = model.terms[system], model.bounds[system], model.bounds[system + 1]
        sums, count, log_weights = _system(frames, block, frame, places, start, end)
        loose, tight = (
            _with_system(loose, sums, terms[CODE]),
            _with_system(tight, sums, terms[BOTH]),
        )
        own = max(count - 1.0, 0.0)
        visible, differences = visible + count, differences + own
        ambiguities = ambiguities + own * terms[SIGNALS]
        log_det = log_det + own * terms[CYCLES] + log_weights * terms[SIGNALS]

    floating, fixed = _inverse(loose), _inverse(tight)
    float_m, fixed_m = model.unit_sigmas_m[CODE], model.unit_sigmas_m[BOTH]
    gain = log2(floating[3] / fixed[3]) + 6 * log2(like(visible, float_m / fixed_m))
    log_adop = (log_det + gain) / (2 * ambiguities)
    enough = differences >= 3.0
    fix = enough & (floating[4] < _SINGULAR) & (fixed[4] < _SINGULAR)
    for k in range(len(wanted)):
        metric = wanted[k]
        if metric == ADOP:
            value = where(fix, min(exp2(log_adop), ADOP_CAP), ADOP_CAP)
        elif metric == SUCCESS_RATE:
            value = where(fix, _success_rate(model.log_rates, log_adop, ambiguities), 0.0)
        elif metric == VISIBLE:
            value = visible
        elif metric == AVAILABLE:
            value = where(fix, like(visible, 1.0), 0.0)
        elif metric <= FLOAT_UP:
            value = _sigma_m(fix, floating, metric - FLOAT_EAST, float_m, FLOAT_CAP_M)
        else:
            value = _sigma_m(fix, fixed, metric - FIXED_EAST, fixed_m, FIXED_CAP_M)
        store(out, (k,), value)
    easy = (floating[4] < _FLOAT32_CONDITION) & (fixed[4] < _FLOAT32_CONDITION)
    hard: int = bits(enough) & ~bits(easy)
    return hard
