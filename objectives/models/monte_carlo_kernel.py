"""Metrics on a quasi-Monte Carlo sample, in which every epoch has sites of its own.

A grid pairs each site with each epoch, so a small grid has few epochs, and neighbouring sites
repeat one another. This sample gives the same accuracy with far fewer skies. The 16 lanes of a
block are 16 epochs, and `SITES_AN_EPOCH` blocks in a row share those epochs.
"""

import math
from typing import NamedTuple

from designer_core.astro.constants import FLATTENING, GM_KM3_S2, RADIUS_KM, ROTATION_RAD_S
from designer_core.astro.kepler import eccentric_anomaly
from designer_core.astro.secular import j2_rates
from designer_core.numerics.arrays import WIDTH, Array, Floats, Integers
from designer_core.numerics.compilation import helper, kernel, routine
from designer_core.numerics.simd import PART, add_into, floor, like, load, load_part, store
from designer_core.numerics.trigonometry import azimuth_turns, sin_cos, wrapped
from objectives.kernels.normal_matrix import SHARED_ROWS, no_sums, row_count, with_satellite
from objectives.kernels.visibility import (
    SiteFrames,
    cone_sine,
    frame_of,
    line_of_sight,
    mask_sine,
    part_of_frame,
)
from objectives.models.metric_kernel import solve

SITES_AN_EPOCH = 4  # Moving a satellite costs about as much as seeing it from so many sites.
GROUP_ROWS = row_count(1, None)
STRIPE = 4  # The blocks of epochs whose positions are held at once.
_ARC_SLACK_RAD = math.radians(0.5)  # for the tilt of a site's normal, its height and rounding
_SAME_DEG = 1e-6
_j2_rates = helper(j2_rates)


class Skies(NamedTuple):
    """A sample, as the kernels read it."""

    times_s: Floats
    """[block of epochs, lane]."""
    frames: SiteFrames
    weights: Array
    """[block, lane]. A sky of weight 0 counts only in extremes."""
    base: Array
    """[block, row, lane]: the normal matrices of the base."""
    lowest_rad: float
    """The lowest elevation that the mask allows."""


@helper
def _move(orbit: Floats, drifts: float, times_s: Floats, places: Array, k: int) -> None:
    """Fill `places[:, k]` by Kepler's laws and J2's secular rates. Only the angles need float64."""
    a, e, tilt = orbit[0], orbit[1], math.radians(orbit[2])
    node, perigee, start = math.radians(orbit[3]), math.radians(orbit[4]), math.radians(orbit[5])
    rate, eta, cos_i = math.sqrt(GM_KM3_S2 / (a * a * a)), math.sqrt(1 - e * e), math.cos(tilt)
    node_rate, perigee_rate, added = _j2_rates(rate * drifts, a, eta, cos_i)
    sin_i, single = math.sin(tilt), load(places, (0,))
    for row in range(len(times_s)):
        time_s = load(times_s, (row,))
        argument, anomaly = perigee + perigee_rate * time_s, start + (rate + added) * time_s
        sin, cos = sin_cos(like(single, wrapped(argument if e else argument + anomaly)))
        to_node, past_node = a * cos, a * sin
        if e:
            q, p = eccentric_anomaly(like(single, wrapped(anomaly)), like(single, e))
            p, q = p - e, q * eta
            to_node, past_node = p * to_node - q * past_node, p * past_node + q * to_node
        sin, cos = sin_cos(like(single, wrapped(node + (node_rate - ROTATION_RAD_S) * time_s)))
        store(places, (row, k, 0), to_node * cos - past_node * cos_i * sin)
        store(places, (row, k, 1), to_node * sin + past_node * cos_i * cos)
        store(places, (row, k, 2), past_node * sin_i)


@routine
def _sum_block(frames: SiteFrames, block: int, places: Array, cone: float, out: Array) -> None:
    for site in range(0, WIDTH, PART):
        frame = part_of_frame(frames, block, site)
        total = no_sums(frame[0])
        for k in range(len(places)):
            x, y = load_part(places, (k, 0, site)), load_part(places, (k, 1, site))
            z = load_part(places, (k, 2, site))
            e, n, u, _ = line_of_sight(frame, x, y, z)
            lowest = mask_sine(frames.sines, e, n)
            if cone:
                lowest = max(cone_sine(frame, n, x * x + y * y + z * z, cone), lowest)
            total = with_satellite(total, u >= lowest, (e, n, u), None, 0.0)
        for row in range(GROUP_ROWS):
            store(out, (block, row, site), total[row])


@kernel
def sum_places(
    frames: SiteFrames, first: int, places: Array, count: int, cone: float, out: Array
) -> None:
    """Write the sums of `count` satellites of one clock to `out[block]`.

    `places[row, satellite, axis, lane]` starts at the block of epochs `first`.
    """
    for row in range(len(places)):
        for block in range((first + row) * SITES_AN_EPOCH, (first + row + 1) * SITES_AN_EPOCH):
            _sum_block(frames, block, places[row][:count], cone, out)


@helper
def _slots_a_plane(orbits: Floats) -> int:
    """The satellites in each plane of a shell whose planes are evenly filled, or else 1."""
    slots = 1
    while slots < len(orbits) and orbits[slots, 3] == orbits[0, 3]:
        slots += 1
    for k in range(len(orbits)):
        own, first = orbits[k], orbits[k - k % slots]
        gap = (own[4] + own[5] - first[4] - first[5] - 360 * (k % slots) / slots + 180) % 360 - 180
        gap = abs(gap) + abs(own[0] - orbits[0, 0]) + abs(own[2] - orbits[0, 2])
        if own[1] or gap + abs(own[3] - first[3]) > _SAME_DEG:
            return 1
    return 1 if len(orbits) % slots else slots


@helper
def _sum_shell(
    skies: Skies,
    shell: tuple[Floats, int, float, int],
    drifts: float,
    cone: float,
    places: Array,
    out: Array,
) -> None:
    """Sum a shell, of whose planes only the arc that is nearest to a site can be in view.

    `shell` holds the orbits, the slots in a plane, half that arc in turns, and the slots within it.
    """
    (orbits, slots, arc, near), nearby, planes = shell, places[0], places[1]
    a, tilt, step = orbits[0, 0], math.radians(orbits[0, 2]), math.tau / slots
    rate, sin_i, cos_i = math.sqrt(GM_KM3_S2 / (a * a * a)), math.sin(tilt), math.cos(tilt)
    node_rate, perigee_rate, added = _j2_rates(rate * drifts, a, 1.0, cos_i)
    sin_step, cos_step, single = math.sin(step), math.cos(step), load(places, (0,))
    for row in range(len(skies.times_s)):
        time_s = load(skies.times_s, (row,))
        for plane in range(len(orbits) // slots):
            first = orbits[plane * slots]
            node = math.radians(first[3]) + (node_rate - ROTATION_RAD_S) * time_s
            argument = math.radians(first[4] + first[5]) + (rate + perigee_rate + added) * time_s
            sin_n, cos_n = sin_cos(like(single, wrapped(node)))
            store(planes, (plane, 0), sin_n)
            store(planes, (plane, 1), cos_n)
            store(planes, (plane, 2), wrapped(argument) * (1 / math.tau))
        for block in range(row * SITES_AN_EPOCH, (row + 1) * SITES_AN_EPOCH):
            x, y, z = frame_of(skies.frames, block)[5:8]
            for plane in range(len(orbits) // slots):
                sin_n, cos_n, lead = (
                    load(planes, (plane, 0)),
                    load(planes, (plane, 1)),
                    load(planes, (plane, 2)),
                )
                site = azimuth_turns(
                    (y * cos_n - x * sin_n) * cos_i + z * sin_i, x * cos_n + y * sin_n
                )
                sin, cos = sin_cos(
                    lead * math.tau + (floor((site - arc - lead) * slots) + 1.0) * step
                )
                sin, cos = a * sin, a * cos
                for k in range(plane * near, (plane + 1) * near):
                    store(nearby, (k, 0), cos * cos_n - sin * cos_i * sin_n)
                    store(nearby, (k, 1), cos * sin_n + sin * cos_i * cos_n)
                    store(nearby, (k, 2), sin * sin_i)
                    sin, cos = sin * cos_step + cos * sin_step, cos * cos_step - sin * sin_step
            _sum_block(skies.frames, block, nearby[: len(orbits) // slots * near], cone, out)


@routine
def sum_orbits(
    skies: Skies, orbits: Floats, drifts: float, cone: float, places: Array, out: Array
) -> None:
    """Write the sums of some orbits of one clock to `out[block]`. `places` is working space."""
    grazing = RADIUS_KM * (1 - FLATTENING) * math.cos(skies.lowest_rad)
    arc = (
        math.acos(min(grazing / orbits[0, 0], 1.0)) - skies.lowest_rad + _ARC_SLACK_RAD
    ) / math.tau
    slots = _slots_a_plane(orbits)
    near = max(int(2 * arc * slots), 0) + 1
    if near + 1 < slots:  # Finding a plane's arc costs about as much as a satellite.
        _sum_shell(skies, (orbits, slots, arc, near), drifts, cone, places, out)
        return
    for first in range(0, len(skies.times_s), STRIPE):
        times_s = skies.times_s[first : first + STRIPE]
        for k in range(len(orbits)):
            _move(orbits[k], drifts, times_s, places, k)
        sum_places(skies.frames, first, places[: len(times_s)], len(orbits), cone, out)


@routine
def solve_skies(
    skies: Skies,
    groups: tuple[Array, Integers, Integers],
    wanted: Integers,
    pdop_limit: float,
    rows: Array,
    out: Array,
) -> None:
    """Write the `wanted` channels of the base and some groups to `out[block]`.

    `groups` holds sums as [place, block, row, lane], and each group's place and clock.
    """
    sums, places, clocks = groups
    for block in range(len(out)):
        for row in range(len(rows)):
            store(rows, (row,), load(skies.base, (block, row)))
        for group in range(len(clocks)):
            own, shift = sums[places[group], block], clocks[group] * (GROUP_ROWS - SHARED_ROWS)
            for row in range(GROUP_ROWS):
                add_into(rows, (row + shift * (row >= SHARED_ROWS),), load(own, (row,)))
        solve(rows, None, wanted, pdop_limit, out[block])
