"""The greatest PDOP and the least number of visible satellites, by branch and bound.

Place and time are cut into cells. A cell whose bound cannot beat the worst value found is settled,
and any other is split. The order of the work follows from the inputs alone, so the number of
threads changes no result.
"""

import heapq
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import count, pairwise
from typing import NamedTuple

import numpy as np

from designer_core.astro.constants import RADIUS_KM
from designer_core.astro.secular import secular_rates_rad_s
from designer_core.numerics.arrays import Array, Floats, Integers
from designer_core.numerics.threads import slices
from objectives.metrics.geometry import DOP_CAP
from objectives.regions import Box
from objectives.regions.region import wrapped_deg
from objectives.worst_case import kernel
from objectives.worst_case.cells import LATITUDE, OWN, REACH_KM, SMALLEST_RAD, TWIST, CellTree
from objectives.worst_case.coverage import Coverage, cells_of
from objectives.worst_case.symmetry import Orbits, Repeat, ground_repeat, pattern_repeat

GAP = 0.01
"""A closed bound on the PDOP is within this share of the worst value found."""
MOST_CELLS = 60_000_000
"""The default work limit, for up to 100 satellites. With more, each cell counts for more."""
_SATELLITES_A_CELL = 100
_WORK_OF_A_LOSS = (1, 6, 24, 80)  # by the number of satellites lost
_WORK_OF_A_POSITION = 5  # in cells, for a satellite that does not follow Kepler's laws
_FIRST_TILT_RAD, _FIRST_HALF_S, _MOST_FIRST_INTERVALS = 0.12, 1000.0, 2048
_SHORTEST_HALF_S = 1e-3
_BATCH = 2**17
# A proof that a share of the work limit does not finish starts again with looser goals, in turn.
# If the limit then runs out, the last goal that was reached still gives a useful bound.
_FIRST_TRY, _LOOSER_GAPS = 1 / 4, ((0.5, 0.5), (0.1, 0.25), (GAP, 0.25), (GAP, 0.1))
_MOST_WAITING = 2**20  # past this many cells the newest go first, which bounds the memory
_MOST_DISTINCT_CELLS = 4_000_000


class Extreme(NamedTuple):
    """A value, and the place and time at which it occurs."""

    value: float
    latitude_deg: float = 0.0
    longitude_deg: float = 0.0
    height_m: float = 0.0
    time_s: float = 0.0
    lost: tuple[int, ...] = ()
    """The satellites that are missing there, for a value after the worst loss."""


NO_PDOP, NO_COUNT = Extreme(0.0), Extreme(math.inf)


@dataclass(frozen=True)
class ProofGoal:
    """What is to be settled. A limit is settled as soon as it is proved, or found to be broken."""

    worst_pdop: bool = False
    """Close the bound on the PDOP to within `gap`."""
    least_visible: bool = False
    """Find the least number visible exactly."""
    pdop_limits: tuple[float, ...] = ()
    visible_limits: tuple[float, ...] = ()
    after_loss: int = 0
    """Each place and time loses so many satellites: those whose loss harms it most."""
    gap: float = GAP
    """The share by which the bound on the worst PDOP may exceed the value."""
    visible_gap: float = 0.0
    """The share by which the bound on the least number visible may fall short of the value."""

    def pdop_to_prove(self, found: float) -> float:
        """The bound that settles a cell, given the worst PDOP found so far."""
        limits = [limit for limit in self.pdop_limits if found <= limit]
        return min([DOP_CAP, *limits, *[found * (1 + self.gap) * (1 - 1e-9)] * self.worst_pdop])

    def visible_to_prove(self, found: float) -> float:
        """The count that settles a cell, given the least count found so far."""
        limits = [limit for limit in self.visible_limits if found >= limit]
        return max([0.0, *limits, *[found * (1 - self.visible_gap)] * self.least_visible])


@dataclass(frozen=True)
class ProvedBounds:
    """The worst values found, and the bounds that hold at every place and time."""

    pdop: Extreme = NO_PDOP
    visible: Extreme = NO_COUNT
    pdop_bound: float = DOP_CAP
    visible_bound: float = 0.0
    cells: int = 0
    """The work done: the cells that were bounded, and an allowance for costly positions."""
    ran_out: bool = False
    """The work limit stopped it before the goal was settled."""

    def settles(self, goal: ProofGoal) -> bool:
        """Whether the bounds are as tight as a goal asks."""
        pdop, visible = (
            goal.pdop_to_prove(self.pdop.value),
            goal.visible_to_prove(self.visible.value),
        )
        return self.pdop_bound <= pdop and self.visible_bound >= visible


class _WaitingCells(NamedTuple):
    """Cells that wait, each with its time interval, and the bounds that their parents had."""

    cells: Integers
    times_s: Floats
    halves_s: Floats
    pdop_bound: float
    visible_bound: float


def _first_batches(coverage: Coverage, tree: CellTree, end_s: float) -> Iterator[_WaitingCells]:
    changes_s = coverage.motion.changes_s
    cuts_s = [0.0, *changes_s[(changes_s > 0) & (changes_s < end_s)], end_s]
    length_s = max(2 * _FIRST_HALF_S, end_s / _MOST_FIRST_INTERVALS)
    parts = [
        np.linspace(a, b, max(math.ceil((b - a) / length_s), 1) + 1) for a, b in pairwise(cuts_s)
    ]
    times_s = np.concatenate([(edges[1:] + edges[:-1]) / 2 for edges in parts])
    halves_s = np.concatenate([np.diff(edges) / 2 for edges in parts])
    cells = tree.coarse(_FIRST_TILT_RAD)
    for some in slices(len(times_s), max(_BATCH // len(cells), 1)):
        repeated = times_s[some].repeat(len(cells)), halves_s[some].repeat(len(cells))
        yield _WaitingCells(np.tile(cells, len(times_s[some])), *repeated, DOP_CAP, 0.0)


def _split(
    tree: CellTree, batch: _WaitingCells, spatial_share: Floats, divisible: tuple[Array, Array]
) -> Iterator[_WaitingCells]:
    """Halve each cell in place, in time or in both, according to where its uncertainty lies."""
    in_place, in_time = divisible
    in_place, in_time = (
        in_place & ((spatial_share > 1 / 3) | ~in_time),
        in_time & ((spatial_share < 2 / 3) | ~in_place),
    )
    counts = np.ones(len(in_place), np.int64)
    children, counts[in_place] = tree.children(batch.cells[in_place])
    cells, in_time = batch.cells.repeat(counts), in_time.repeat(counts)
    times_s, halves_s = batch.times_s.repeat(counts), batch.halves_s.repeat(counts)
    cells[in_place.repeat(counts)] = children
    whole, quarters_s = ~in_time, halves_s[in_time] / 2
    cells = np.concatenate([cells[whole], cells[in_time], cells[in_time]])
    times_s = np.concatenate(
        [times_s[whole], times_s[in_time] - quarters_s, times_s[in_time] + quarters_s]
    )
    halves_s = np.concatenate([halves_s[whole], quarters_s, quarters_s])
    for some in slices(len(cells), _BATCH):
        yield _WaitingCells(cells[some], times_s[some], halves_s[some], *batch[3:])


def _extreme(
    tree: CellTree, batch: _WaitingCells, out: Floats, column: int, k: int, lose: int
) -> Extreme:
    latitude, longitude, height, _ = tree.rows[batch.cells[k], LATITUDE:OWN].tolist()
    digits = [
        int(out[kernel.LOST, k]) // kernel.LOST_BASE**d % kernel.LOST_BASE for d in range(lose)
    ]
    # Where fewer than that are in view, any other satellites make up the number.
    lost = tuple(sorted(list(dict.fromkeys([*digits, *range(lose)]))[:lose]))
    return Extreme(
        float(out[column, k]), latitude, longitude, height, float(batch.times_s[k]), lost
    )


def _work_of(coverage: Coverage, batch: _WaitingCells) -> int:
    """A batch's work in cells. Positions from an orbit file can cost far more than the bounds."""
    if coverage.motion.elements is not None:
        return len(batch.cells)
    intervals = 1 + np.count_nonzero(np.diff(batch.times_s))
    satellites = min(coverage.satellites.satellites, _SATELLITES_A_CELL)
    return len(batch.cells) + int(intervals) * satellites * _WORK_OF_A_POSITION


def _search(
    coverage: Coverage,
    goal: ProofGoal,
    known: ProvedBounds,
    end_s: float,
    most_cells: int,
    tick: Callable[[int], None],
) -> ProvedBounds:
    """Branch and bound over the region from t = 0 to `end_s`, starting from some known values."""
    tree, order = cells_of(coverage.region, coverage.receiver.mask), count()
    waiting = [(-DOP_CAP, next(order), batch) for batch in _first_batches(coverage, tree, end_s)]
    pdop, visible, done, first_count = known.pdop, known.visible, known.cells, tree.count
    pdop_bound, visible_bound, lose = pdop.value, visible.value, goal.after_loss
    while waiting and done < most_cells and tree.count - first_count < _MOST_DISTINCT_CELLS:
        if sum(len(entry[2].cells) for entry in waiting) > _MOST_WAITING:
            waiting.remove(entry := max(waiting, key=lambda entry: entry[1]))
            heapq.heapify(waiting)
        else:
            entry = heapq.heappop(waiting)
        batch = entry[2]
        goals = goal.pdop_to_prove(pdop.value), goal.visible_to_prove(visible.value)
        if batch.pdop_bound <= goals[0] and batch.visible_bound >= goals[1]:
            pdop_bound, visible_bound = (
                max(pdop_bound, batch.pdop_bound),
                min(visible_bound, batch.visible_bound),
            )
            continue
        out = coverage.bound(tree, *batch[:3], (*goals, pdop.value, visible.value, lose))
        tick(done := done + _work_of(coverage, batch))
        if out[kernel.PDOP, k := int(out[kernel.PDOP].argmax())] > pdop.value:
            pdop = _extreme(tree, batch, out, kernel.PDOP, k, lose)
        if out[kernel.VISIBLE, k := int(out[kernel.VISIBLE].argmin())] < visible.value:
            visible = _extreme(tree, batch, out, kernel.VISIBLE, k, lose)
        bounds, counts = out[kernel.PDOP_BOUND], out[kernel.VISIBLE_BOUND]
        is_open = (bounds > goal.pdop_to_prove(pdop.value)) | (
            counts < goal.visible_to_prove(visible.value)
        )
        chosen = np.flatnonzero(is_open)
        cells = batch.cells[chosen]
        size_rad = tree.rows[cells, REACH_KM] / RADIUS_KM + tree.skyline * tree.rows[cells, TWIST]
        in_place, in_time = size_rad > SMALLEST_RAD, batch.halves_s[chosen] > _SHORTEST_HALF_S
        can_split = in_place | in_time  # any other cell keeps the bound that it has
        is_open[chosen], chosen = can_split, chosen[can_split]
        pdop_bound = float(bounds.max(initial=pdop_bound, where=~is_open))
        visible_bound = float(counts.min(initial=visible_bound, where=~is_open))
        if len(chosen):
            limits = float(bounds[chosen].max()), float(counts[chosen].min())
            parents = _WaitingCells(
                cells[can_split], batch.times_s[chosen], batch.halves_s[chosen], *limits
            )
            divisible = in_place[can_split], in_time[can_split]
            for child in _split(tree, parents, out[kernel.SPATIAL_SHARE, chosen], divisible):
                heapq.heappush(waiting, (-child.pdop_bound, next(order), child))
    pdop_bound = max([pdop_bound, pdop.value, *(entry[2].pdop_bound for entry in waiting)])
    visible_bound = min(
        [visible_bound, visible.value, *(entry[2].visible_bound for entry in waiting)]
    )
    found = ProvedBounds(pdop, visible, pdop_bound, visible_bound, done)
    return replace(found, ran_out=bool(waiting) and not found.settles(goal))


def _in_region(coverage: Coverage, repeat: Repeat, found: Extreme) -> Extreme | None:
    """The first repeat of an extreme that falls within the region and the span, if any does."""
    turns = np.arange(min(int((coverage.end_s - found.time_s) // repeat.period_s) + 1, 100_000))
    longitudes = wrapped_deg((found.longitude_deg + turns * repeat.shift_deg) % 360)
    inside = np.flatnonzero(
        coverage.region.contains(np.full(len(turns), found.latitude_deg), longitudes)
    )
    if not len(inside) or (found.lost and inside[0]):  # other satellites are lost then
        return None
    time_s = found.time_s + int(inside[0]) * repeat.period_s
    return found._replace(longitude_deg=float(longitudes[inside[0]]), time_s=time_s)


def _by_pattern(
    coverage: Coverage,
    goal: ProofGoal,
    known: ProvedBounds,
    repeat: Repeat,
    most_cells: int,
    tick: Callable[[int], None],
) -> ProvedBounds:
    """Search one repeat of a pattern at all longitudes, whose bounds hold for the region too."""
    region = coverage.region
    band = replace(coverage, region=Box("band", region.south_deg, region.north_deg))
    found = _search(band, goal, known, repeat.period_s, most_cells, tick)
    pdop, visible = (
        old if new is old else _in_region(coverage, repeat, new) or old
        for new, old in ((found.pdop, known.pdop), (found.visible, known.visible))
    )
    return replace(found, pdop=pdop, visible=visible)


def _tightest(old: ProvedBounds, new: ProvedBounds) -> ProvedBounds:
    pdop_bound, visible_bound = (
        min(old.pdop_bound, new.pdop_bound),
        max(old.visible_bound, new.visible_bound),
    )
    return replace(new, pdop_bound=pdop_bound, visible_bound=visible_bound)


def _settle(
    coverage: Coverage,
    goal: ProofGoal,
    known: ProvedBounds,
    most_cells: int,
    tick: Callable[[int], None],
) -> ProvedBounds:
    """Work on a goal over one repeat of the constellation, or else over the whole span."""
    satellites, elements, end_s = coverage.satellites, coverage.motion.elements, coverage.end_s
    # What is already settled needs no more work.
    if known.pdop_bound <= goal.pdop_to_prove(known.pdop.value):
        goal = replace(goal, worst_pdop=False, pdop_limits=())
    if known.visible_bound >= goal.visible_to_prove(known.visible.value):
        goal = replace(goal, least_visible=False, visible_limits=())
    if elements is not None and len(elements) and end_s:
        # Satellites may take one another's places only if they have the same clock, cone and
        # motion.
        cones = np.unique(coverage.cone_sines, return_inverse=True)[1] * satellites.clocks
        clocks = cones + np.repeat(np.arange(satellites.clocks), np.diff(satellites.bounds))
        drifts = coverage.motion.drifts
        orbits = Orbits(elements, 2 * clocks + drifts, secular_rates_rad_s(elements, drifts))
        repeat = ground_repeat(orbits, end_s)
        pattern = None if coverage.region.is_discrete else pattern_repeat(orbits, end_s)
        end_s = repeat.period_s if repeat else end_s
        longitudes = np.arange(-179.5, 180)[:, None]
        latitudes = np.linspace(coverage.region.south_deg, coverage.region.north_deg, 9)
        if (
            pattern
            and pattern.period_s
            < end_s * coverage.region.contains(latitudes, longitudes).mean() / 2
        ):
            known = _tightest(known, _by_pattern(coverage, goal, known, pattern, most_cells, tick))
            if known.settles(goal) or known.ran_out:
                return known
    return _tightest(known, _search(coverage, goal, known, end_s, most_cells, tick))


def branch_and_bound(
    coverage: Coverage,
    goal: ProofGoal,
    known: ProvedBounds = ProvedBounds(),
    most_cells: int = MOST_CELLS,
    progress: Callable[[int, int], None] = lambda done, most: None,
) -> ProvedBounds:
    """Settle a goal, starting from the extremes in `known`, which must be true values.

    The bounds are proved unless `coverage.motion.unknown` names a group.
    """
    work = max(coverage.satellites.satellites / _SATELLITES_A_CELL, 1)
    most_cells = max(int(most_cells / work / _WORK_OF_A_LOSS[goal.after_loss]), 1)

    def tick(done: int) -> None:
        progress(min(done, most_cells), most_cells)

    can_loosen = goal.worst_pdop or goal.least_visible
    first_cells = math.ceil(most_cells * _FIRST_TRY) if can_loosen else most_cells
    found = _settle(coverage, goal, ProvedBounds(known.pdop, known.visible), first_cells, tick)
    if found.ran_out and can_loosen:
        looser = (replace(goal, gap=gap, visible_gap=visible) for gap, visible in _LOOSER_GAPS)
        for step in (*looser, goal):
            if not found.settles(step) and found.cells < most_cells:
                found = _settle(coverage, step, found, most_cells, tick)
        found = replace(
            found, ran_out=(found.ran_out or found.cells >= most_cells) and not found.settles(goal)
        )
    return found
