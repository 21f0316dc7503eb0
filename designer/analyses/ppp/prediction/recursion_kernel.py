"""The covariance recursion of kinematic float PPP, for 16 sites at a time.

It keeps the information matrix, of which only the lower triangle is stored. Its unknowns are east,
north, up, the clocks, the zenith delay, and then a slot for each ambiguity. Each site gives its
satellites their slots, so sites that see different satellites still move together.
"""

import math
from typing import NamedTuple

from designer_core.numerics.arrays import WIDTH, Array, Floats, Integers
from designer_core.numerics.compilation import helper, kernel, routine
from designer_core.numerics.simd import (
    Lanes,
    add_into,
    bits,
    lane,
    like,
    load,
    lowest_bit,
    sqrt,
    store,
    where,
)
from objectives.kernels.visibility import (
    SiteFrames,
    cone_sine,
    frame_of,
    line_of_sight,
    mask_sine,
    within_reach,
)

EAST, NORTH, UP, CLOCK, SEEN = range(5)  # the rows of a slot's line of sight
UNFINISHED, TOO_MANY = -1.0, -2.0
# Every pivot has at least this information, so a sky with no fix has an error of 10 km.
_LEAST_INFORMATION = 1e-8
_ALL_LANES = 2**WIDTH - 1


class FilterModel(NamedTuple):
    """The weights at the zenith, the zenith delay's variances, and the threshold's square."""

    code_weight: float
    phase_weight: float
    zenith_prior_m2: float
    zenith_step_m2: float
    threshold_m2: float
    clocks: Integers
    cones: Floats
    """These two have an item for each satellite."""
    clock_count: int


class FilterSpace(NamedTuple):
    """One thread's working space."""

    information: Array
    factors: Array
    """These two are [row, column, lane]."""
    column: Array
    sights: Array
    """[slot, EAST…SEEN, lane]."""
    slot_of: Integers
    """[satellite, lane]."""
    seen_by: Integers
    """A bit for each lane that saw a satellite at the last epoch."""
    holder: Integers
    """[slot, lane]: the satellite that has it, or −1."""


@routine
def _eliminate(
    matrix: Array, column: Array, size: int, pivot: int, share: Lanes, added: float
) -> None:
    """Marginalise one unknown, in the lanes whose `share` is 1.

    With `added`, the information of a step of its random walk, the unknown stays.
    """
    for k in range(size):
        store(column, (k,), load(matrix, (max(k, pivot), min(k, pivot))))
    scale = share / (load(column, (pivot,)) + (added + _LEAST_INFORMATION))
    for row in range(size):
        factor = 0.0 - scale * load(column, (row,))
        for k in range(row + 1):
            add_into(matrix, (row, k), factor * load(column, (k,)))
    for k in range(0 if added else size):
        place = max(k, pivot), min(k, pivot)
        store(matrix, place, load(matrix, place) * (1.0 - share))


@routine
def _observe(
    frames: SiteFrames, block: int, places: Array, model: FilterModel, space: FilterSpace, used: int
) -> int:
    """Fill in the lines of sight, and return the number of slots in use, or −1 if they run out.

    A satellite that has set keeps its slot through this epoch, with SEEN at 0.
    """
    frame, sights, count = frame_of(frames, block), space.sights, len(model.clocks)
    for slot in range(used):
        store(sights, (slot, SEEN), 0.0)
    for first in range(0, count, WIDTH):
        near = within_reach(frames, block, places, first, count, like(frame[0], 0.0))
        for k in range(first, min(first + WIDTH, count)):
            before, space.seen_by[k] = space.seen_by[k], 0
            if not near >> (k - first) & 1:
                continue
            x, y, z = places[0, k], places[1, k], places[2, k]
            east, north, up, _ = line_of_sight(frame, x, y, z)
            lowest = mask_sine(frames.sines, east, north)
            if model.cones[k]:
                lowest = max(cone_sine(frame, north, x * x + y * y + z * z, model.cones[k]), lowest)
            space.seen_by[k] = left = bits(up >= lowest)
            while left:
                site, left = lowest_bit(left), left & (left - 1)
                if not before >> site & 1:
                    slot = 0
                    while slot < used and space.holder[slot, site] >= 0:
                        slot += 1
                    if slot == len(sights):
                        return -1
                    if slot == used:
                        used += 1
                        space.holder[slot] = -1
                        sights[slot] = 0.0
                    space.slot_of[k, site], space.holder[slot, site] = slot, k
                own = sights[space.slot_of[k, site]]
                own[EAST, site], own[NORTH, site] = lane(east, site), lane(north, site)
                own[UP, site], own[CLOCK, site], own[SEEN, site] = (
                    lane(up, site),
                    model.clocks[k],
                    1.0,
                )
    return used


@routine
def _drop_set_satellites(space: FilterSpace, first_slot: int, used: int) -> None:
    for slot in range(used):
        gone = False
        for site in range(WIDTH):
            has_set = space.holder[slot, site] >= 0 and not space.sights[slot, SEEN, site]
            space.column[0, site], gone = has_set, gone or has_set
            space.holder[slot, site] = -1 if has_set else space.holder[slot, site]
        if gone:
            share = load(space.column, (0,))
            _eliminate(
                space.information, space.column, first_slot + used, first_slot + slot, share, 0.0
            )


@routine
def _add_observations(space: FilterSpace, model: FilterModel, used: int) -> None:
    matrix, design, zenith = space.information, space.column, 3 + model.clock_count
    for slot in range(used):
        own, row = space.sights[slot], zenith + 1 + slot
        up = load(own, (UP,))
        for axis in range(3):
            store(design, (axis,), load(own, (axis,)))
        for clock in range(model.clock_count):
            store(design, (3 + clock,), where(load(own, (CLOCK,)) == clock, like(up, 1.0), 0.0))
        store(design, (zenith,), 1.001 / sqrt(0.002001 + up * up))  # as `slant_factor` does
        weight = load(own, (SEEN,)) * up * up
        add_into(matrix, (row, row), weight * model.phase_weight)
        for k in range(zenith + 1):
            term = weight * load(design, (k,))
            add_into(matrix, (row, k), term * model.phase_weight)
            term *= model.code_weight + model.phase_weight
            for other in range(k + 1):
                add_into(matrix, (k, other), term * load(design, (other,)))


@helper
def _horizontal_variance(matrix: Array, factors: Array, scaled: Array, size: int) -> Lanes:
    """Factor the matrix from its last row upwards, until only east and north are left."""
    for row in range(size - 1, -1, -1):
        first = max(row + 1, 2)
        for k in range(first, size):
            store(scaled, (k,), load(factors, (row, k)) * load(factors, (k, k)))
        for column in range(row + 1):
            one, two = load(matrix, (row, column)), like(load(matrix, (0,)), 0.0)
            for k in range(first, size - 1, 2):  # Two sums hide the latency of an addition.
                one -= load(scaled, (k,)) * load(factors, (column, k))
                two -= load(scaled, (k + 1,)) * load(factors, (column, k + 1))
            if first < size and (size - first) % 2:
                one -= load(scaled, (size - 1,)) * load(factors, (column, size - 1))
            store(factors, (column, row), one + two)
        pivot = max(load(factors, (row, row)), 0.0) + _LEAST_INFORMATION
        store(factors, (row, row), 1.0 / pivot if row >= 2 else pivot)
    east, north, both = load(factors, (0, 0)), load(factors, (1, 1)), load(factors, (0, 1))
    return (east + north) / max(east * north - both * both, _LEAST_INFORMATION**2)


@routine
def _converge(
    frames: SiteFrames,
    block: int,
    positions: Array,
    model: FilterModel,
    space: FilterSpace,
    epochs: Floats,
    errors_m: Array,
) -> None:
    matrix, zenith, used, done = space.information, 3 + model.clock_count, 0, 0
    space.seen_by[:] = 0
    matrix[: zenith + 1, : zenith + 1] = 0.0
    store(matrix, (zenith, zenith), 1 / model.zenith_prior_m2)
    every = like(load(matrix, (0,)), 1.0)
    for epoch in range(len(positions)):
        before, used = used, _observe(frames, block, positions[epoch], model, space, used)
        if used < 0:
            epochs[:] = TOO_MANY
            return
        size = zenith + 1 + used
        for row in range(zenith + 1 + before, size):
            matrix[row, : row + 1] = 0.0
        _drop_set_satellites(space, zenith + 1, used)
        _add_observations(space, model, used)
        variance = _horizontal_variance(matrix, space.factors, space.column, size)
        if len(errors_m):
            store(errors_m, (epoch,), sqrt(variance))
        new = bits(variance <= model.threshold_m2) & ~done
        for site in range(WIDTH):
            epochs[site] = epoch if new >> site & 1 else epochs[site]
        done |= new
        if done == _ALL_LANES and not len(errors_m):
            return
        for pivot in range(zenith):
            _eliminate(matrix, space.column, size, pivot, every, 0.0)
        if model.zenith_step_m2:
            _eliminate(matrix, space.column, size, zenith, every, 1 / model.zenith_step_m2)


@kernel
def converge(
    frames: SiteFrames,
    positions: Array,
    model: FilterModel,
    space: FilterSpace,
    epochs: Floats,
    errors_m: Array,
) -> None:
    """Write the first epoch within the threshold to `epochs[start, block, lane]`.

    `positions` is [start, epoch, axis, satellite]. Only blocks that have a negative lane are worked
    on. If `errors_m[start, block]` has rows, it gets the horizontal error at every epoch.
    """
    for start in range(len(positions)):
        for block in range(epochs.shape[1]):
            own, lowest = epochs[start, block], math.inf
            for site in range(WIDTH):
                lowest = min(lowest, own[site])
            if lowest < 0:
                own[:] = UNFINISHED
                _converge(
                    frames, block, positions[start], model, space, own, errors_m[start, block]
                )
