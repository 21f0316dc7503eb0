"""Sum lines of sight into normal matrices, and invert those, for a block of 16 sites.

A normal matrix is kept as rows of weighted sums over the satellites in view, of their unit lines of
sight (e, n, u). First come ee, en, eu, nn, nu and uu. Each clock then has e, n, u, the sum of its
weights, and its number of satellites. With equal weights the last two are the same row.

`variances` is a `RangeErrorModel`'s table, or None for equal weights. numba compiles the two cases
apart, so equal weights pay nothing for the table. Each function works in its arrays' precision.
"""

from designer_core.numerics.arrays import Array
from designer_core.numerics.compilation import helper
from designer_core.numerics.simd import (
    Lanes,
    add_into,
    bits,
    like,
    load,
    store,
    where,
)
from objectives.kernels.solution import SkySolution
from objectives.kernels.visibility import interpolated

SHARED_ROWS = 6
_SINGULAR = 1e10  # the square of a PDOP past which float64 cannot tell a matrix from a singular one
_FLOAT32_CONDITION = 500.0  # past this weight × variance, float32 could cost a DOP its fourth digit
_COUNT_SLACK = 1e-4  # a density's counts that should sum to 4 may fall short by their rounding


def row_count(clocks: int, variances: Array | None) -> int:
    """The number of rows of a normal matrix."""
    return SHARED_ROWS + clocks * (4 if variances is None else 5)


_row_count = helper(row_count)


@helper
def clock_rows(variances: Array | None) -> int:
    """The number of rows that each clock has."""
    return _row_count(1, variances) - SHARED_ROWS


@helper
def no_sums(model: Lanes) -> tuple[Lanes, ...]:
    """The sums of an empty sky with one clock."""
    zero = like(model, 0.0)
    return zero, zero, zero, zero, zero, zero, zero, zero, zero, zero, zero


@helper
def with_weight(
    s: tuple[Lanes, ...], weight: Lanes, count: Lanes, e: Lanes, n: Lanes, u: Lanes
) -> tuple[Lanes, ...]:
    """One clock's sums with a line of sight added, which stands for `count` satellites."""
    return with_products(s, (weight * e, weight * n, weight * u, weight), count, e, n, u)


@helper
def with_sight(
    s: tuple[Lanes, ...],
    count: Lanes,
    sight: tuple[Lanes, Lanes, Lanes],
    variances: Array | None,
    signal_variance: float,
) -> tuple[Lanes, ...]:
    """The same, with the weight that follows from the elevation and from the signal in space."""
    e, n, u = sight
    weight = count if variances is None else count / (interpolated(variances, u) + signal_variance)
    return with_weight(s, weight, count, e, n, u)


@helper
def with_satellite(
    s: tuple[Lanes, ...],
    seen: Lanes,
    sight: tuple[Lanes, Lanes, Lanes],
    variances: Array | None,
    signal_variance: float,
) -> tuple[Lanes, ...]:
    """One clock's sums with one satellite added, at the sites where it is `seen`."""
    e, n, u = where(seen, sight[0], 0.0), where(seen, sight[1], 0.0), where(seen, sight[2], 0.0)
    count = where(seen, like(e, 1.0), 0.0)
    if variances is None:  # a weight of 0 or 1 needs no multiplication
        return with_products(s, (e, n, u, count), count, e, n, u)
    return with_sight(s, count, (e, n, u), variances, signal_variance)


@helper
def with_products(
    s: tuple[Lanes, ...], weighted: tuple[Lanes, ...], count: Lanes, e: Lanes, n: Lanes, u: Lanes
) -> tuple[Lanes, ...]:
    """One clock's sums with a line of sight added, given the weight times e, n, u and 1."""
    we, wn, wu, weight = weighted
    return (
        s[0] + we * e, s[1] + we * n, s[2] + we * u, s[3] + wn * n, s[4] + wn * u, s[5] + wu * u,
        s[6] + we, s[7] + wn, s[8] + wu, s[9] + weight, s[10] + count,
    )  # fmt: skip


@helper
def add_to_rows(
    rows: Array, first: int, clock: int, s: tuple[Lanes, ...], sign: float, variances: Array | None
) -> None:
    """Add one clock's sums to the sites from `first` on, or with a `sign` of −1 take them away."""
    own = rows[_row_count(clock, variances) :]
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
    if variances is not None:
        add_into(own, (4, first), s[10] * sign)


@helper
def clear(rows: Array) -> None:
    """Empty a normal matrix."""
    for row in range(len(rows)):
        store(rows, (row,), 0.0)


@helper
def invert(rows: Array, variances: Array | None) -> tuple[SkySolution, Lanes, int]:
    """A normal matrix's solution, where it has a fix, and a bit for each site too hard for float32.

    Each clock is eliminated first, which leaves the 3×3 Schur complement S. That is inverted
    through S = L·D·Lᵀ, whose pivots show a singular sky where a determinant would be noise.
    """
    ee, en, eu = load(rows, (0,)), load(rows, (1,)), load(rows, (2,))
    nn, nu, uu = load(rows, (3,)), load(rows, (4,)), load(rows, (5,))
    zero = like(ee, 0.0)
    count, total_weight, needed = zero, zero, zero + (3 - _COUNT_SLACK)
    me, mn, mu, share = zero, zero, zero, zero  # the first clock in view: mean sight, 1/weight
    step = clock_rows(variances)
    for row in range(len(rows) - step, SHARED_ROWS - 1, -step):
        e, n, u = load(rows, (row,)), load(rows, (row + 1,)), load(rows, (row + 2,))
        weight, own_count = load(rows, (row + 3,)), load(rows, (row + step - 1,))
        seen = own_count > 1e-6
        inverse = where(seen, 1.0 / weight, 0.0)
        ie, in_, iu = e * inverse, n * inverse, u * inverse
        ee, en, eu = ee - ie * e, en - ie * n, eu - ie * u
        nn, nu, uu = nn - in_ * n, nu - in_ * u, uu - iu * u
        me, mn, mu = where(seen, ie, me), where(seen, in_, mn), where(seen, iu, mu)
        share = where(seen, inverse, share)
        count, total_weight = count + own_count, total_weight + weight
        needed = needed + where(seen, zero + 1.0, 0.0)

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
    hard: int = bits(enough) & ~bits(fix & (total_weight * position < _FLOAT32_CONDITION))
    return SkySolution(count, east, north, d3, position, time, t3), fix, hard


@helper
def clock_mean(rows: Array, clock: int, variances: Array | None) -> tuple[Lanes, ...]:
    """A clock's weighted mean line of sight, and the inverse of its weight. All are 0 if unseen."""
    row = _row_count(clock, variances)
    weight = load(rows, (row + 3,))
    inverse = where(weight > 0.0, 1.0 / weight, 0.0)
    e, n, u = load(rows, (row,)), load(rows, (row + 1,)), load(rows, (row + 2,))
    return e * inverse, n * inverse, u * inverse, inverse


@helper
def position_covariance(rows: Array, variances: Array | None) -> tuple[Lanes, ...]:
    """The upper triangle of the covariance of east, north and up, for a sky that has a fix."""
    ee, en, eu = load(rows, (0,)), load(rows, (1,)), load(rows, (2,))
    nn, nu, uu = load(rows, (3,)), load(rows, (4,)), load(rows, (5,))
    for clock in range((len(rows) - SHARED_ROWS) // clock_rows(variances)):
        row = _row_count(clock, variances)
        e, n, u = load(rows, (row,)), load(rows, (row + 1,)), load(rows, (row + 2,))
        me, mn, mu, _ = clock_mean(rows, clock, variances)
        ee, en, eu = ee - me * e, en - me * n, eu - me * u
        nn, nu, uu = nn - mn * n, nu - mn * u, uu - mu * u
    scale = 1.0 / (ee * (nn * uu - nu * nu) + en * (eu * nu - en * uu) + eu * (en * nu - eu * nn))
    return (
        (nn * uu - nu * nu) * scale, (eu * nu - en * uu) * scale, (en * nu - eu * nn) * scale,
        (ee * uu - eu * eu) * scale, (en * eu - ee * nu) * scale, (ee * nn - en * en) * scale,
    )  # fmt: skip


@helper
def times(q: tuple[Lanes, ...], e: Lanes, n: Lanes, u: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """A symmetric matrix, given by its upper triangle, times a vector."""
    return (
        q[0] * e + q[1] * n + q[2] * u,
        q[1] * e + q[3] * n + q[4] * u,
        q[2] * e + q[4] * n + q[5] * u,
    )
