"""From satellites to normal matrices to metrics, for a block of 16 sites.

A normal matrix is kept as rows of sums over the satellites in view, of their unit line of sight
(e, n, u): first ee, en, eu, nn, nu and uu, then e, n, u and the count for each clock.
Every function runs in the precision of the arrays that it is given.
"""

import math
from typing import NamedTuple

from designer_core.numerics.arrays import WIDTH, Array, Integers
from designer_core.numerics.compilation import helper
from designer_core.numerics.simd import (
    Lanes,
    add_into,
    bits,
    floor,
    inverse_sqrt,
    like,
    load,
    load_part,
    look_up,
    sqrt,
    store,
    where,
)
from designer_core.numerics.trigonometry import azimuth_turns

VISIBLE, GDOP, PDOP, HDOP, VDOP, TDOP, NDOP, EDOP, CORRELATION, RATIO, AVAILABLE = range(11)
SHARED_ROWS, CLOCK_ROWS = 6, 4
DOP_CAP = 100.0

_SINGULAR = 1e10  # the square of a PDOP past which float64 cannot tell a matrix from a singular one
_FLOAT32_CONDITION = 500.0  # past this count × PDOP², float32 could cost a DOP its fourth digit
_COUNT_SLACK = 1e-4  # weights that should sum to 4 may fall short by their rounding


class SiteFrames(NamedTuple):
    """Sites and their mask, as the kernels read them."""

    frames: Array
    """[block, row, site]: east x, y; north x, y, z; up x, y, z; the site along north and up."""
    cones: Array
    """[block, 6]: what `within_reach` needs."""
    sines: Array
    """The sine of the mask: one value, or a table over azimuth that ends as it starts."""


@helper
def frame_of(sky: SiteFrames, block: int) -> tuple[Lanes, ...]:
    """The ten rows of one block's frames."""
    rows = sky.frames[block]
    return (
        load(rows, (0,)), load(rows, (1,)), load(rows, (2,)), load(rows, (3,)), load(rows, (4,)),
        load(rows, (5,)), load(rows, (6,)), load(rows, (7,)), load(rows, (8,)), load(rows, (9,)),
    )  # fmt: skip


@helper
def part_of_frame(sky: SiteFrames, block: int, first: int) -> tuple[Lanes, ...]:
    """The same, of `PART` sites from `first` on."""
    rows = sky.frames[block]
    return (
        load_part(rows, (0, first)), load_part(rows, (1, first)), load_part(rows, (2, first)),
        load_part(rows, (3, first)), load_part(rows, (4, first)), load_part(rows, (5, first)),
        load_part(rows, (6, first)), load_part(rows, (7, first)), load_part(rows, (8, first)),
        load_part(rows, (9, first)),
    )  # fmt: skip


@helper
def within_reach(
    sky: SiteFrames, block: int, places: Array, first: int, end: int, margin: Lanes
) -> int:
    """A bit for each of the next 16 places before `end` that some site of the block may see."""
    cone = sky.cones[block]
    x, y, z = load(places, (0, first)), load(places, (1, first)), load(places, (2, first))
    beyond = sqrt(max(x * x + y * y + z * z - cone[5], 0.0))
    near: int = bits(x * cone[0] + y * cone[1] + z * cone[2] + margin >= cone[3] - cone[4] * beyond)
    return near & ((1 << min(end - first, WIDTH)) - 1)


@helper
def line_of_sight(frame: tuple[Lanes, ...], x: float, y: float, z: float) -> tuple[Lanes, ...]:
    """The unit vector to a place in east, north and up, and the inverse of its range."""
    east = frame[0] * x + frame[1] * y
    north = frame[2] * x - frame[8] + frame[3] * y + frame[4] * z
    up = frame[5] * x - frame[9] + frame[6] * y + frame[7] * z
    inverse = inverse_sqrt(east * east + north * north + up * up)
    return east * inverse, north * inverse, up * inverse, inverse


@helper
def mask_sine(sines: Array, east: Lanes, north: Lanes) -> Lanes:
    """The sine of the mask's elevation in a direction."""
    if len(sines) == 1:
        return like(east, sines[0])
    place = max(azimuth_turns(east, north), 0.0) * (len(sines) - 2)
    below = look_up(sines, place)
    return below + (look_up(sines[1:], place) - below) * (place - floor(place))


@helper
def no_sums(model: Lanes) -> tuple[Lanes, ...]:
    """The sums of an empty sky with one clock."""
    zero = like(model, 0.0)
    return zero, zero, zero, zero, zero, zero, zero, zero, zero, zero


@helper
def with_sight(
    s: tuple[Lanes, ...], weight: Lanes, e: Lanes, n: Lanes, u: Lanes
) -> tuple[Lanes, ...]:
    """One clock's sums with a weighted line of sight added."""
    return with_products(s, (weight * e, weight * n, weight * u, weight), e, n, u)


@helper
def with_products(
    s: tuple[Lanes, ...], weighted: tuple[Lanes, ...], e: Lanes, n: Lanes, u: Lanes
) -> tuple[Lanes, ...]:
    """The same, given the weight's products with e, n, u and 1. A weight of 0 or 1 needs none."""
    we, wn, wu, weight = weighted
    return (
        s[0] + we * e, s[1] + we * n, s[2] + we * u, s[3] + wn * n, s[4] + wn * u, s[5] + wu * u,
        s[6] + we, s[7] + wn, s[8] + wu, s[9] + weight,
    )  # fmt: skip


@helper
def row_of(term: int, clock: int) -> int:
    """Where one of a clock's ten sums lies among the rows."""
    return term if term < SHARED_ROWS else term + CLOCK_ROWS * clock


@helper
def add_to_rows(rows: Array, first: int, clock: int, s: tuple[Lanes, ...], sign: float) -> None:
    """Add one clock's sums to the sites from `first` on, or with a `sign` of −1 take them away."""
    own = rows[SHARED_ROWS + CLOCK_ROWS * clock :]
    add_into(rows, (0, first), s[0] * sign)
    add_into(rows, (1, first), s[1] * sign)
    add_into(rows, (2, first), s[2] * sign)
    add_into(rows, (3, first), s[3] * sign)
    add_into(rows, (4, first), s[4] * sign)
    add_into(rows, (5, first), s[5] * sign)
    add_into(own, (0, first), s[6] * sign)
    add_into(own, (1, first), s[7] * sign)
    add_into(own, (2, first), s[8] * sign)
    add_into(own, (3, first), s[9] * sign)


@helper
def _dop(fix: Lanes, variance: Lanes) -> Lanes:
    return where(fix, min(sqrt(variance), DOP_CAP), DOP_CAP)


@helper
def solve(rows: Array, wanted: Integers, pdop_limit: float, out: Array) -> int:
    """Write the `wanted` metrics of a normal matrix, and flag the sites too hard for float32.

    Each clock is eliminated first, which leaves the 3×3 Schur complement S. That is inverted
    through S = L·D·Lᵀ, whose pivots show a singular sky where a determinant would be noise.
    """
    ee, en, eu = load(rows, (0,)), load(rows, (1,)), load(rows, (2,))
    nn, nu, uu = load(rows, (3,)), load(rows, (4,)), load(rows, (5,))
    zero = like(ee, 0.0)
    count, needed = zero, zero + (3 - _COUNT_SLACK)
    me, mn, mu, share = zero, zero, zero, zero  # the first clock in view: mean sight, 1/count
    for row in range(len(rows) - CLOCK_ROWS, SHARED_ROWS - 1, -CLOCK_ROWS):
        e, n, u = load(rows, (row,)), load(rows, (row + 1,)), load(rows, (row + 2,))
        weight = load(rows, (row + 3,))
        seen = weight > 1e-6
        inverse = where(seen, 1.0 / weight, 0.0)
        ie, in_, iu = e * inverse, n * inverse, u * inverse
        ee, en, eu = ee - ie * e, en - ie * n, eu - ie * u
        nn, nu, uu = nn - in_ * n, nu - in_ * u, uu - iu * u
        me, mn, mu = where(seen, ie, me), where(seen, in_, mn), where(seen, iu, mu)
        share = where(seen, inverse, share)
        count, needed = count + weight, needed + where(seen, zero + 1.0, 0.0)

    # Elimination without fractions, so that the three divisions need not wait for each other.
    minor, cross = ee * nn - en * en, ee * nu - en * eu
    d1, per_minor = 1.0 / ee, 1.0 / minor
    d2, d3 = ee * per_minor, ee * minor / (minor * (ee * uu - eu * eu) - cross * cross)
    l21, l31, l32 = en * d1, eu * d1, cross * per_minor
    m31 = l21 * l32 - l31
    east = d1 + l21 * l21 * d2 + m31 * m31 * d3
    north = d2 + l32 * l32 * d3
    position = east + north + d3
    t2 = mn - l21 * me
    t3 = mu + m31 * me - l32 * mn
    time = share + me * me * d1 + t2 * t2 * d2 + t3 * t3 * d3

    enough = count >= needed
    fix = enough & (min(min(d1, d2), d3) > 0.0) & (position < _SINGULAR)
    for k in range(len(wanted)):
        metric = wanted[k]
        if metric == VISIBLE:
            value = count
        elif metric == PDOP:
            value = _dop(fix, position)
        elif metric == GDOP:
            value = _dop(fix, position + time)
        elif metric == HDOP:
            value = _dop(fix, east + north)
        elif metric == VDOP:
            value = _dop(fix, d3)
        elif metric == TDOP:
            value = _dop(fix, time)
        elif metric == NDOP:
            value = _dop(fix, north)
        elif metric == EDOP:
            value = _dop(fix, east)
        elif metric == CORRELATION:
            value = where(fix, t3 * sqrt(d3 / time), math.nan)
        elif metric == RATIO:
            value = where(fix, sqrt(north / east), math.nan)
        else:
            value = where(fix & (position <= pdop_limit * pdop_limit), zero + 1.0, 0.0)
        store(out, (k,), value)
    hard: int = bits(enough) & ~bits(fix & (count * position < _FLOAT32_CONDITION))
    return hard
