"""Bound the PDOP and the number of visible satellites over cells of place and time.

If each line of sight turns by at most δₖ, the design matrix changes by at most √(Σ δₖ²) in the
Frobenius norm, and 1/PDOP falls by no more than that. A satellite that might pass under the mask
somewhere in the cell, or whose cone might miss it, is dropped, which can only raise the PDOP. The
16 lanes hold 16 cells of one time interval, and all arithmetic is in float64.
"""

import math
from typing import NamedTuple

from designer_core.numerics.arrays import WIDTH, Floats, Integers
from designer_core.numerics.compilation import helper, kernel, routine
from designer_core.numerics.simd import (
    Lanes,
    bits,
    fabs,
    floor,
    lane,
    like,
    load,
    look_up,
    sqrt,
    store,
    where,
)
from designer_core.numerics.trigonometry import azimuth_turns
from objectives.kernels.normal_matrix import (
    add_to_rows,
    clear,
    clock_mean,
    invert,
    no_sums,
    position_covariance,
    times,
    with_satellite,
)
from objectives.kernels.visibility import interpolated, line_of_sight
from objectives.metrics.geometry import DOP_CAP
from objectives.worst_case.cells import REACH_KM, TILT, TWIST

# The columns of a cell's result. PDOP and VISIBLE are the values at its centre, if they are needed.
PDOP_BOUND, VISIBLE_BOUND, PDOP, VISIBLE, SPATIAL_SHARE, LOST = range(6)
_ROUNDING_RAD = 1e-8  # exceeds the error of a position, a symmetry or an azimuth
# The rows of a sky's summary. Each pair of uncertainties is from the place and from the time.
_PDOP, _COUNT, _LOST, _TURNS, _TURN_PAIR, _DROPPED_PAIR = 0, 1, 2, 3, 4, 6
SUMMARY_ROWS = 8
LOST_BASE = 2048
"""LOST holds the numbers of the lost satellites as the digits of a number in this base."""


class Skyline(NamedTuple):
    """A mask, with what it takes to find its highest point over a range of azimuth."""

    sines: Floats
    """One value, or a table over azimuth."""
    highest: Floats
    """For each k in turn, a table of the greatest sine within 2^k steps of each azimuth."""


class CellWorkspace(NamedTuple):
    """One thread's working space."""

    cells: Floats
    """[row, lane]: the axes and the sizes of a block of cells."""
    travel_km: Floats
    """[2, satellite]: how far each may be from its place at the centre time, and zeros."""
    sums: Floats
    """[2, row, lane]: a normal matrix, and the same after a loss."""
    summary: Floats
    """[SUMMARY_ROWS, lane]."""
    cone_sines: Floats
    """[satellite]: the sine of its cone's half-angle, or 1 if it has no cone."""
    candidates: Integers
    """The satellites that a loss may take."""
    sights: Floats
    """[candidate, row, lane]: its line of sight, whether it is surely visible, and its clock."""
    chosen: Integers
    """The places, among the candidates, of those that are lost."""


@helper
def _highest_mask(skyline: Skyline, turns: Lanes, spread: Lanes) -> Lanes:
    """The mask's greatest sine within `spread` of an azimuth, both of which are in turns."""
    steps = len(skyline.sines) - 2
    before, after = turns - spread, turns + spread
    node = min(max(floor(turns * steps + 0.5) * (1 / steps), before), after)
    highest = interpolated(skyline.sines, before - floor(before))
    highest = max(interpolated(skyline.sines, after - floor(after)), highest)
    highest = max(interpolated(skyline.sines, node - floor(node)), highest)
    wide = spread * steps > 0.5  # otherwise the range holds one node of the table at most
    if not bits(wide):
        return highest
    level, reach = like(turns, 0.0), 1.0
    for _ in range(len(skyline.highest) // (steps + 1) - 1):
        level, reach = where(spread * steps + 1.0 > reach, level + 1.0, level), 2 * reach
    place = level * (steps + 1) + floor(max(turns, 0.0) * steps + 0.5)
    return where(wide, look_up(skyline.highest, place), highest)


@helper
def _within_cone(
    cells: Floats, size: float, sight: tuple[Lanes, ...], radius: float, travel_km: float
) -> tuple[Lanes, Lanes]:
    """The sine of the off-nadir angle at the cells' centres, and a bound on it over the cells.

    The angle changes by at most the turn of the line of sight and that of the nadir. Nor can it
    exceed the angle of the Earth's limb.
    """
    (n, u, turn), north, up = sight, load(cells, (8,)), load(cells, (9,))
    squared, along = north * north + up * up, n * north + u * up
    sine, moved = sqrt(max(squared - along * along, 0.0)) * (1 / radius), travel_km / radius
    limb = (sqrt(squared) + load(cells, (REACH_KM,)) * size) * (1 / max(radius - travel_km, 1.0))
    return sine, min(limb, sine + turn + (moved + 0.571 * moved**3))


@helper
def _sight(
    work: CellWorkspace, size: float, skyline: Skyline, places: Floats, k: int
) -> tuple[Lanes, ...]:
    """A line of sight, where it surely clears the mask, and by how much it may turn and rise.

    `size` is 1 for the whole cells and 0 for their centres.
    """
    cells, travel_km = work.cells, work.travel_km[int(size == 0), k]
    x, y, z = places[0, k], places[1, k], places[2, k]
    axes = (
        load(cells, (0,)), load(cells, (1,)), load(cells, (2,)), load(cells, (3,)),
        load(cells, (4,)), load(cells, (5,)), load(cells, (6,)), load(cells, (7,)),
        load(cells, (8,)), load(cells, (9,)),
    )  # fmt: skip
    e, n, u, inverse = line_of_sight(axes, x, y, z)
    by_place, by_time = load(cells, (REACH_KM,)) * size * inverse, travel_km * inverse
    sine = by_place + by_time
    turn = sine + 0.571 * sine * sine * sine + _ROUNDING_RAD * size  # at least the arcsine
    tilt = load(cells, (TILT,)) * size
    fall = tilt + turn
    lowest = u * (1.0 - 0.5 * fall * fall) - fall * (1.0 - 0.5 * u * u)  # at most sin(E − fall)
    mask = mask_at_centre = like(u, skyline.sines[0])
    if len(skyline.sines) > 1:
        turns, twist = max(azimuth_turns(e, n), 0.0), load(cells, (TWIST,)) * size
        level = max(sqrt(e * e + n * n) - fall, 1e-12)  # at most the cosine of any elevation
        spread = min((twist + fall / level + 10 * _ROUNDING_RAD * size) * (1 / math.tau), 0.5)
        mask, mask_at_centre = (
            _highest_mask(skyline, turns, spread),
            interpolated(skyline.sines, turns),
        )
        tilt = tilt + twist
    sure = where((fall < 1.0) & (lowest >= mask), like(u, 1.0), 0.0)
    seen = u >= mask_at_centre
    if work.cone_sines[k] < 1.0:
        radius = math.sqrt(x * x + y * y + z * z)
        at_centre, most = _within_cone(cells, size, (n, u, turn), radius, travel_km)
        sure, seen = (
            where(most <= work.cone_sines[k], sure, 0.0),
            seen & (at_centre <= work.cone_sines[k]),
        )
    dropped = where(seen & (sure < 0.5), like(u, 1.0), 0.0)
    return e, n, u, sure, dropped, turn, by_place, by_time, tilt


@helper
def _above_some_horizon(cells: Floats, places: Floats, k: int) -> int:
    up = load(cells, (5,)) * places[0, k] + load(cells, (6,)) * places[1, k]
    found: int = bits(up + load(cells, (7,)) * places[2, k] >= load(cells, (9,)) - 1.0)
    return found


@routine
def _sum_sky(
    work: CellWorkspace, size: float, skyline: Skyline, places: Floats, bounds: Integers
) -> None:
    """Fill the normal matrix of the satellites that are surely visible, and their uncertainties."""
    zero = like(load(work.cells, (0,)), 0.0)
    turns = turn_by_place = turn_by_time = dropped_by_place = dropped_by_time = zero
    clear(work.sums[0])
    for clock in range(len(bounds) - 1):
        total = no_sums(zero)
        for k in range(bounds[clock], bounds[clock + 1]):
            if not _above_some_horizon(work.cells, places, k):
                continue
            e, n, u, sure, dropped, turn, by_place, by_time, tilt = _sight(
                work, size, skyline, places, k
            )
            total = with_satellite(total, sure > 0.5, (e, n, u), None, 0.0)
            by_time = min(by_time, 1e3)  # it is NaN for a satellite that may be absent
            turns += where(sure > 0.5, turn * turn, 0.0)
            turn_by_place, turn_by_time = (
                turn_by_place + sure * by_place,
                turn_by_time + sure * by_time,
            )
            dropped_by_place += dropped * (by_place + tilt)
            dropped_by_time += dropped * by_time
        add_to_rows(work.sums[0], 0, clock, total, 1.0, None)
    store(work.summary, (_TURNS,), turns)
    store(work.summary, (_TURN_PAIR,), turn_by_place)
    store(work.summary, (_TURN_PAIR + 1,), turn_by_time)
    store(work.summary, (_DROPPED_PAIR,), dropped_by_place)
    store(work.summary, (_DROPPED_PAIR + 1,), dropped_by_time)


@routine
def _pdop_and_count(sums: Floats) -> tuple[Lanes, Lanes]:
    sky, fix, _ = invert(sums, None)
    return where(fix, sqrt(sky.position), math.inf), sky.visible


@helper
def _list_candidates(
    work: CellWorkspace, size: float, skyline: Skyline, places: Floats, bounds: Integers
) -> int:
    """List the satellites that some cell surely sees, and return their number."""
    count = 0
    for clock in range(len(bounds) - 1):
        for k in range(bounds[clock], bounds[clock + 1]):
            if not _above_some_horizon(work.cells, places, k):
                continue
            sight = _sight(work, size, skyline, places, k)
            for row in range(4):
                store(work.sights, (count, row), sight[row])
            work.candidates[count], work.sights[count, 4, 0] = k, clock
            count += bits(sight[3] > 0.5) != 0
    return count


@helper
def _next_combination(chosen: Integers, count: int) -> bool:
    """Step to the next rising choice of numbers under `count`. It is false after the last."""
    for place in range(len(chosen) - 1, -1, -1):
        if chosen[place] < count - len(chosen) + place:
            chosen[place] += 1
            for later in range(place + 1, len(chosen)):
                chosen[later] = chosen[later - 1] + 1
            return True
    return False


@routine
def _summarise(
    work: CellWorkspace, size: float, skyline: Skyline, places: Floats, bounds: Integers, lose: int
) -> None:
    """Put the PDOP and the count of the sure satellites in the summary, after the worst loss."""
    _sum_sky(work, size, skyline, places, bounds)
    pdop, count = _pdop_and_count(work.sums[0])
    candidates = _list_candidates(work, size, skyline, places, bounds) if lose else 0
    lost, chosen, more = like(pdop, 0.0), work.chosen[: min(lose, candidates)], candidates > 0
    for place in range(len(chosen)):
        chosen[place] = place
    while more:
        for row in range(work.sums.shape[1]):
            store(work.sums, (1, row), load(work.sums, (0, row)))
        taken, digits = like(pdop, 0.0), 0.0
        for candidate in chosen:
            rows = work.sights[candidate]
            sight, sure = (load(rows, (0,)), load(rows, (1,)), load(rows, (2,))), load(rows, (3,))
            own = with_satellite(no_sums(pdop), sure > 0.5, sight, None, 0.0)
            add_to_rows(work.sums[1], 0, int(rows[4, 0]), own, -1.0, None)
            taken, digits = taken + sure, digits * LOST_BASE + work.candidates[candidate]
        # The loss that is reported must also leave the fewest in view.
        takes_most = taken >= min(count, float(lose))
        if bits(takes_most):
            without = _pdop_and_count(work.sums[1])[0]
            is_worst = takes_most & (without >= pdop * (1 - 1e-9))
            lost, pdop = (
                where(is_worst, like(pdop, digits), lost),
                where(takes_most, max(without, pdop), pdop),
            )
        more = _next_combination(chosen, candidates)
    store(work.summary, (_PDOP,), pdop)
    store(work.summary, (_COUNT,), max(count - lose, 0.0))
    store(work.summary, (_LOST,), lost)


@routine
def _first_order_bound(
    work: CellWorkspace, skyline: Skyline, places: Floats, bounds: Integers
) -> Lanes:
    """A tighter bound on the PDOP of the sure satellites, whose normal matrix is in `work`.

    Let S be the estimator at the centre, with columns sₖ, and Q = S·Sᵀ. If the sights change
    by Δₖ and E = Σ sₖ·Δₖᵀ, then (I + E)⁻¹·S is still unbiased, so its norm bounds the PDOP. With
    ε ≥ ‖E‖ and g ≥ |Σ Δₖᵀ·Q·sₖ|, that norm is at most √(P² + 2g + ε²P²) + P·ε²/(1 − ε).
    """
    q = position_covariance(work.sums[0], None)
    epsilon = gradient = like(q[0], 0.0)
    for clock in range(len(bounds) - 1):
        mean = clock_mean(work.sums[0], clock, None)
        for k in range(bounds[clock], bounds[clock + 1]):
            if not _above_some_horizon(work.cells, places, k):
                continue
            e, n, u, sure, _, turn, _, _, _ = _sight(work, 1.0, skyline, places, k)
            se, sn, su = times(q, e - mean[0], n - mean[1], u - mean[2])
            ae, an, au = times(q, se, sn, su)
            # A change of δ in a unit vector has a part of at most δ²/2 along that vector.
            along, turn = ae * e + an * n + au * u, where(sure > 0.5, turn, 0.0)
            across = sqrt(max(ae * ae + an * an + au * au - along * along, 0.0))
            epsilon += sqrt(se * se + sn * sn + su * su) * turn
            gradient += (across + 0.5 * fabs(along) * turn) * turn
    square = q[0] + q[3] + q[5]
    second_order = sqrt(square) * epsilon * epsilon / (1.0 - epsilon)
    bound = sqrt(square * (1.0 + epsilon * epsilon) + 2.0 * gradient) + second_order
    return where(epsilon < 1.0, bound, math.inf)


@helper
def _fill_travel(positions: Floats, half_s: float, limits: Floats, travel_km: Floats) -> None:
    """Bound each satellite's distance from its place at the centre time, in two ways.

    One is its greatest speed times the time. The other is the longer chord to either end of the
    interval, plus a·τ²/8, which is the most that an acceleration a can bend its path from a chord.
    """
    for k in range(limits.shape[1]):
        travel = limits[0, k] * half_s if half_s else 0.0
        if len(positions) > 1 and half_s:
            before, after = 0.0, 0.0
            for axis in range(3):
                before += (positions[1, axis, k] - positions[0, axis, k]) ** 2
                after += (positions[2, axis, k] - positions[0, axis, k]) ** 2
            if before + after < math.inf:  # a satellite that is absent at an end has only its speed
                bend = limits[1, k] * half_s * half_s / 8
                travel = min(travel, math.sqrt(max(before, after)) + bend)
        travel_km[k] = travel


@helper
def _gather(rows: Floats, cells: Integers, block: Floats) -> None:
    """Copy up to 16 cells into lanes. The last one fills any spare lanes."""
    for site in range(WIDTH):
        row = rows[cells[min(site, len(cells) - 1)]]
        for term in range(len(block)):
            block[term, site] = row[term]


@kernel
def bound_cells(
    rows: Floats,
    cells: Integers,
    intervals: tuple[Integers, Floats, Floats],
    satellites: tuple[Integers, Floats],
    skyline: Skyline,
    wanted: tuple[float, float, float, float, int],
    work: CellWorkspace,
    out: Floats,
) -> None:
    """Fill `out[column, cell]` for some cells, each of which belongs to one time interval.

    `intervals` holds where each interval's cells start, its half-length, and the positions at its
    centre and perhaps at its ends. `satellites` holds the clocks' bounds, and each satellite's
    greatest speed and acceleration. `wanted` holds the PDOP and the count that settle a cell, those
    past which its centre is of interest, and the number of satellites lost.
    """
    (firsts, halves_s, positions), (bounds, limits) = intervals, satellites
    pdop_goal, count_goal, worst_pdop, least_count, lose = wanted
    for interval in range(len(halves_s)):
        _fill_travel(positions[interval], halves_s[interval], limits, work.travel_km[0])
        for first in range(firsts[interval], firsts[interval + 1], WIDTH):
            end = min(first + WIDTH, firsts[interval + 1])
            _gather(rows, cells[first:end], work.cells)
            _summarise(work, 1.0, skyline, positions[interval, 0], bounds, lose)
            pdop, count = load(work.summary, (_PDOP,)), load(work.summary, (_COUNT,))
            inverse = 1.0 / pdop - sqrt(load(work.summary, (_TURNS,)))
            bound = 1.0 / max(inverse, 1 / DOP_CAP)
            if not lose and bits((pdop < pdop_goal) & (bound > pdop_goal)):
                tighter = _first_order_bound(work, skyline, positions[interval, 0], bounds)
                bound = where(pdop < DOP_CAP, min(tighter, bound), bound)
            # If the dropped satellites are what fails a cell, their uncertainty decides its split.
            by_place, by_time = (
                load(work.summary, (_DROPPED_PAIR,)),
                load(work.summary, (_DROPPED_PAIR + 1,)),
            )
            dropped = ((pdop > pdop_goal) | (count < count_goal)) & (by_place + by_time > 0.0)
            by_place = where(dropped, by_place, load(work.summary, (_TURN_PAIR,))) + 1e-30
            by_time = where(dropped, by_time, load(work.summary, (_TURN_PAIR + 1,))) + 1e-30
            share = by_place / (by_place + by_time)
            of_interest = bits((pdop > worst_pdop) | (count < least_count))
            if of_interest:
                _summarise(work, 0.0, skyline, positions[interval, 0], bounds, lose)
            for site in range(end - first):
                cell = first + site
                out[PDOP_BOUND, cell], out[VISIBLE_BOUND, cell] = (
                    lane(bound, site),
                    lane(count, site),
                )
                out[SPATIAL_SHARE, cell], out[LOST, cell] = (
                    lane(share, site),
                    work.summary[_LOST, site],
                )
                out[PDOP, cell] = min(work.summary[_PDOP, site], DOP_CAP) if of_interest else 0.0
                out[VISIBLE, cell] = work.summary[_COUNT, site] if of_interest else math.inf
