"""Normal matrices and metrics of densities."""

import math

import numpy as np

from designer_core.numerics.arrays import WIDTH, Array, Floats, Integers
from designer_core.numerics.compilation import helper, kernel
from designer_core.numerics.simd import Lanes, fabs, lane, load, lowest_bit, sqrt, where
from designer_core.numerics.trigonometry import sin_cos
from objectives.kernels.normal_matrix import (
    SHARED_ROWS,
    add_to_rows,
    clock_rows,
    no_sums,
    with_sight,
)
from objectives.kernels.visibility import (
    SiteFrames,
    cone_sine,
    frame_of,
    line_of_sight,
    mask_sine,
    within_reach,
)
from objectives.models.metric_kernel import solve

# Rows of the points' array. A step is the stretch of track that a point stands for.
# The last two are columns of a `TransmitterTable`, and each ring ends with them too.
ROWS = 11
X, Y, Z, WEIGHT, STEP_X, STEP_Y, STEP_Z, STEP_DOT_POINT, STEP_LENGTH, CONE, SIGNAL = range(ROWS)

_BATCH = 256  # points summed in float32 before their sums move to float64
_GAUSS = np.array(np.polynomial.legendre.leggauss(WIDTH))
_MIDPOINTS = np.array([(2 * np.arange(WIDTH) + 1) / WIDTH - 1, np.full(WIDTH, 2 / WIDTH)])
_TERRAIN_PANELS = 32  # of 16 points each, along an arc that a skyline cuts up
_RINGS_ACROSS_SKY = 64


@kernel
def add_points(frames: SiteFrames, points: Array, bounds: Integers, sums: Floats) -> None:
    """Add points to `sums[design, block]`. Clock c has those from `bounds[design, c]` on."""
    for design in range(len(bounds)):
        for block in range(len(frames.axes)):
            for clock in range(bounds.shape[1] - 1):
                end = bounds[design, clock + 1]
                for start in range(bounds[design, clock], end, _BATCH):
                    total = _sum_points(frames, block, points, start, min(start + _BATCH, end))
                    add_to_rows(sums[design, block], 0, clock, total, 1.0, frames.variances)


@helper
def _sum_points(
    frames: SiteFrames, block: int, points: Array, start: int, end: int
) -> tuple[Lanes, ...]:
    f = frame_of(frames, block)
    site_x, site_y = f[8] * f[2] + f[9] * f[5], f[8] * f[3] + f[9] * f[6]
    site_z = f[8] * f[4] + f[9] * f[7]
    total = no_sums(site_z)
    for first in range(start, end, WIDTH):
        near = within_reach(frames, block, points, first, end, load(points, (STEP_LENGTH, first)))
        while near:
            k = first + lowest_bit(near)
            near &= near - 1
            x, y, z = points[X, k], points[Y, k], points[Z, k]
            e, n, u, inverse = line_of_sight(f, x, y, z)
            sine = mask_sine(frames.sines, e, n)
            if points[CONE, k]:
                sine = max(cone_sine(f, n, x * x + y * y + z * z, points[CONE, k]), sine)
            # Height over the mask changes almost linearly along a step, which gives its share.
            dx, dy, dz = points[STEP_X, k], points[STEP_Y, k], points[STEP_Z, k]
            receding = (
                points[STEP_DOT_POINT, k] - site_x * dx - site_y * dy - site_z * dz
            ) * inverse
            rising = (f[5] * dx + f[6] * dy + f[7] * dz - u * receding) * inverse
            share = min(max(0.5 + (u - sine) / (fabs(rising) + 1e-12), 0.0), 1.0)
            count = share * points[WEIGHT, k]
            total = with_sight(total, count, (e, n, u), frames.variances, points[SIGNAL, k])
    return total


@helper
def _horizon(site: Floats, sine: float, radius: float, side: float) -> float:
    """The angle from the equator at which the mask meets a sphere, due north (1) or south (−1)."""
    cos_lat, sin_lat, x, z = site[0], site[1], site[2], site[3]
    level = side * math.sqrt(1 - sine * sine)
    dx, dz = sine * cos_lat - level * sin_lat, sine * sin_lat + level * cos_lat
    along = x * dx + z * dz
    reach = math.sqrt(along * along + radius * radius - x * x - z * z) - along
    latitude = math.atan2(sin_lat, cos_lat)
    x, z = x + reach * dx, z + reach * dz
    return latitude + math.atan2(z * cos_lat - x * sin_lat, x * cos_lat + z * sin_lat)


@helper
def _half_arc(site: Floats, sine: float, across: float, height: float) -> float:
    """Half the span in longitude of a ring that is above a mask.

    Up and the squared range are both linear in the cosine of the longitude, so the range at
    the mask solves a quadratic.
    """
    cos_lat, sin_lat, x, z = site[0], site[1], site[2], site[3]
    normal = x / cos_lat
    square = across * across + x * x + (height - z) ** 2
    up = (height - z) * sin_lat - x * cos_lat
    reach = math.sqrt(max((normal * sine) ** 2 + 2 * normal * up + square, 0.0)) - normal * sine
    return math.acos(min(max((square - reach * reach) / (2 * across * x), -1.0), 1.0))


@helper
def _footprint(site: Floats, radius: float, cone: float) -> float:
    """The greatest angle at the Earth's centre between a site and a satellite that reaches it."""
    sine, ratio = 1.0 / math.sqrt(cone) if cone else 1.0, radius / math.hypot(site[2], site[3])
    return math.asin(ratio * sine) - math.asin(sine) if ratio * sine < 1.0 else math.pi


@helper
def _with_ring(
    total: tuple[Lanes, ...],
    site: Floats,
    frames: SiteFrames,
    lowest: float,
    ring: tuple[float, ...],
) -> tuple[Lanes, ...]:
    latitude, radius, weight, footprint, signal = ring
    across, height = radius * math.cos(latitude), radius * math.sin(latitude)
    half = _half_arc(site, lowest, across, height)
    if footprint < math.pi:
        reached = math.hypot(site[2], site[3]) * radius * math.cos(footprint) - site[3] * height
        half = min(half, math.acos(min(max(reached / (site[2] * across), -1.0), 1.0)))
    flat = len(frames.sines) == 1
    panels = 1 if flat else _TERRAIN_PANELS
    rule = _GAUSS if flat else _MIDPOINTS
    nodes, weights = load(rule, (0,)), load(rule, (1,)) * (weight * half / (math.tau * panels))
    for panel in range(panels):
        sin, cos = sin_cos((nodes + (2 * panel + 1 - panels)) * (half / panels))
        outward, above = across * cos - site[2], height - site[3]
        e, n, u = (
            across * sin,
            above * site[0] - outward * site[1],
            outward * site[0] + above * site[1],
        )
        inverse = 1.0 / sqrt(e * e + n * n + u * u)
        e, n, u = e * inverse, n * inverse, u * inverse
        seen = weights if flat else where(u >= mask_sine(frames.sines, e, n), weights, 0.0)
        total = with_sight(total, seen, (e, n, u), frames.variances, signal)
    return total


@helper
def _sum_rings(site: Floats, frames: SiteFrames, lowest: float, rings: Floats) -> tuple[Lanes, ...]:
    total = no_sums(load(_GAUSS, (0,)))
    radius, cone, south, north, footprint = 0.0, 0.0, 0.0, 0.0, math.pi
    for ring in rings:
        if ring[2] * ring[2] <= site[2] * site[2] + site[3] * site[3]:
            continue
        if ring[2] != radius or ring[4] != cone:
            radius, cone = ring[2], ring[4]
            south, north = _horizon(site, lowest, radius, -1.0), _horizon(site, lowest, radius, 1.0)
            footprint, centre = _footprint(site, radius, cone), math.atan2(site[3], site[2])
            south, north = max(south, centre - footprint), min(north, centre + footprint)
        low, high = math.radians(ring[0]), math.radians(ring[1])
        high = max(high, low + 1e-9)
        # Beyond a latitude that is seen across the pole, rings are seen whole: cut there too.
        cut = math.pi - north if north + south > 0 else -math.pi - south
        start, end = max(low, south), min(high, north)
        while start < end:
            stop = min(end, start + (north - south) / _RINGS_ACROSS_SKY)
            if start < cut < stop:
                stop = cut
            weight = ring[3] * (stop - start) / (high - low)
            part = 0.5 * (start + stop), radius, weight, footprint, ring[5]
            total = _with_ring(total, site, frames, lowest, part)
            start = stop
    return total


@kernel
def add_rings(
    sites: Floats, frames: SiteFrames, lowest: float, rings: Floats, bounds: Integers, sums: Floats
) -> None:
    """Add rings to `sums[design, site, row]`, for sites given as cos and sin of latitude, x, z."""
    own_rows = clock_rows(frames.variances)
    for design in range(len(bounds)):
        for clock in range(bounds.shape[1] - 1):
            own = rings[bounds[design, clock] : bounds[design, clock + 1]]
            for site in range(len(sites) if len(own) else 0):
                total = _sum_rings(sites[site], frames, lowest, own)
                for term in range(SHARED_ROWS + own_rows):
                    row = term if term < SHARED_ROWS else term + own_rows * clock
                    for k in range(WIDTH):
                        sums[design, site, row] += lane(total[term], k)


@kernel
def solve_all(
    sums: Floats, variances: Array | None, wanted: Integers, pdop_limit: float, out: Floats
) -> int:
    """Fill `out[design, block]` with metrics. Not 0 if float32 sums were too coarse for a site."""
    hard = 0
    for design in range(len(sums)):
        for block in range(sums.shape[1]):
            hard |= solve(sums[design, block], variances, wanted, pdop_limit, out[design, block])
    return hard


@kernel
def copy_rings(by_parallel: Floats, parallel_of: Integers, sums: Floats) -> None:
    """Give each site in `sums[design, block]` those of its parallel."""
    for design in range(len(sums)):
        for block in range(len(parallel_of)):
            for site in range(WIDTH):
                own = by_parallel[design, parallel_of[block, site]]
                for row in range(len(own)):
                    sums[design, block, row, site] = own[row]


@kernel
def put_by_site(values: Floats, members: Integers, out: Floats) -> None:
    """Copy `values[block, metric, lane]` into `out[metric, site]`."""
    for metric in range(len(out)):
        for block in range(len(members)):
            for site in range(WIDTH):
                out[metric, np.uint64(members[block, site])] = values[block, metric, site]
