"""Take a satellite out of a least-squares solution, by a rank-one update in float32.

Let gₖ be satellite k's weighted row of the design matrix, Q the covariance, and sₖ = Q·gₖ its
*gain*. Its *redundancy number* is rₖ = 1 − gₖ·sₖ. To lose satellite j adds sⱼ·sⱼᵀ/rⱼ to Q. With h =
sⱼ·gₖ, it therefore adds sⱼ·h/rⱼ to sₖ, and takes h²/rⱼ from rₖ.

The unknowns are the position and, for each clock, the weighted mean of that clock's ranges scaled
to a variance of 1. These are uncorrelated in the whole sky, which keeps float32 accurate.
"""

from typing import Any

import numpy as np

from designer_core.numerics.arrays import WIDTH, Array, Floats, Integers, aligned
from designer_core.numerics.compilation import helper, routine
from designer_core.numerics.simd import Lanes, load, sqrt, store, where
from objectives.kernels.normal_matrix import clock_mean, position_covariance, times
from objectives.kernels.requirements import RequirementTable, margin_of, weight_in
from objectives.kernels.sky import Sky, sight_in

# A slot's rows lie end to end, so that their offsets are constants. A row of the design matrix has
# the position and then its own clock. A solution has the redundancy, and a gain for each unknown.
_EAST, _NORTH, _UP, _CLOCK = range(0, 4 * WIDTH, WIDTH)
_REDUNDANCY, _GAIN = 0, WIDTH
_ROUNDING = 1e-6  # exceeds the error of a redundancy number


def new_designs(limits: int, slots: int) -> Array:
    """Room for design matrices. A last slot says how the first clock follows from the unknowns."""
    return aligned((limits, slots + 1, 4 * WIDTH), np.float32, zeroed=False)


def new_solutions(limits: int, levels: int, slots: int, clocks: int) -> Array:
    """Room for solutions. A last, spare slot holds by how much each keeps its limit."""
    return aligned((limits, levels, slots + 1, (4 + clocks) * WIDTH), np.float32, zeroed=False)


@helper
def solve_whole_sky(
    sky: Sky, required: RequirementTable, limit: int, sums: Floats, design: Array, solution: Array
) -> None:
    """Fill the design matrix and the solution that one variance limit has with every satellite."""
    slots, variances = sky.bounds[-1], required.variances
    store(solution, (slots, 0), margin_of(sky, slots, required, limit, sums))
    q = position_covariance(sums, variances)
    for clock in range(len(sky.bounds) - 1):
        me, mn, mu, share = clock_mean(sums, clock, variances)
        if clock == 0:
            store(design, (slots, _EAST), 0.0 - me)
            store(design, (slots, _NORTH), 0.0 - mn)
            store(design, (slots, _UP), 0.0 - mu)
            store(design, (slots, _CLOCK), sqrt(share))
        for slot in range(sky.bounds[clock], sky.bounds[clock + 1]):
            (e, n, u), weight = sight_in(sky, slot), weight_in(sky, slot, required, limit)
            root = sqrt(weight) if required.is_weighted[limit] else weight
            e, n, u, own = (e - me) * root, (n - mn) * root, (u - mu) * root, root * sqrt(share)
            east, north, up = times(q, e, n, u)
            store(design, (slot, _EAST), e)
            store(design, (slot, _NORTH), n)
            store(design, (slot, _UP), u)
            store(design, (slot, _CLOCK), own)
            store(solution, (slot, _REDUNDANCY), 1.0 - east * e - north * n - up * u - own * own)
            store(solution, (slot, _GAIN + _EAST), east)
            store(solution, (slot, _GAIN + _NORTH), north)
            store(solution, (slot, _GAIN + _UP), up)
            for other in range(len(sky.bounds) - 1):
                store(
                    solution,
                    (slot, _GAIN + _CLOCK + other * WIDTH),
                    own * (1.0 if other == clock else 0.0),
                )


@helper
def _variance(gain: tuple[Lanes, ...], factors: tuple[Any, ...], design: Array, end: int) -> Lanes:
    """The sum of the squares of a gain's terms, each times the limit's factor."""
    east, north, up, clock = gain
    total = east * east * factors[0] + north * north * factors[1] + up * up * factors[2]
    if factors[3]:
        clock = clock * load(design, (end, _CLOCK)) + east * load(design, (end, _EAST))
        clock += north * load(design, (end, _NORTH)) + up * load(design, (end, _UP))
        total += clock * clock * factors[3]
    return total


@routine
def downdate(
    design: Array,
    solutions: tuple[Array, Array],
    factors: tuple[Any, ...],
    clock_of: Integers,
    lost: int,
    slacks: Array,
) -> None:
    """Derive a solution from its parent by the loss of a slot, or copy the parent if that is −1.

    Only the later slots are updated. Each one's `slacks` is lowered to a number that is negative
    where to lose that slot as well would break the limit. `clock_of` has a clock for each slot.
    """
    (parent, child), end, pivot = solutions, len(clock_of), np.uint64(max(lost, 0))
    # A satellite that is alone on its clock has no redundancy, and its loss changes nothing.
    redundancy = load(parent, (pivot, _REDUNDANCY))
    scale = where(redundancy > _ROUNDING, np.float32(lost >= 0) / sqrt(redundancy), 0.0)
    east, north = (
        load(parent, (pivot, _GAIN + _EAST)) * scale,
        load(parent, (pivot, _GAIN + _NORTH)) * scale,
    )
    up, clock = (
        load(parent, (pivot, _GAIN + _UP)) * scale,
        load(parent, (pivot, _GAIN + _CLOCK)) * scale,
    )
    margin = load(parent, (end, 0)) - _variance((east, north, up, clock), factors, design, end)
    store(child, (end, 0), margin)
    for slot in range(np.uint64(lost + 1), np.uint64(end)):
        own_clock = _GAIN + _CLOCK + clock_of[slot] * WIDTH
        h = load(parent, (pivot, own_clock)) * scale * load(design, (slot, _CLOCK))
        h += east * load(design, (slot, _EAST)) + north * load(design, (slot, _NORTH))
        h += up * load(design, (slot, _UP))
        redundancy = load(parent, (slot, _REDUNDANCY)) - h * h
        gain = (
            load(parent, (slot, _GAIN + _EAST)) + h * east,
            load(parent, (slot, _GAIN + _NORTH)) + h * north,
            load(parent, (slot, _GAIN + _UP)) + h * up,
            load(parent, (slot, _GAIN + _CLOCK)) + h * clock,
        )
        store(child, (slot, _REDUNDANCY), redundancy)
        store(child, (slot, _GAIN + _EAST), gain[0])
        store(child, (slot, _GAIN + _NORTH), gain[1])
        store(child, (slot, _GAIN + _UP), gain[2])
        store(child, (slot, _GAIN + _CLOCK), gain[3])
        room = margin * max(redundancy - _ROUNDING, 0.0) + _ROUNDING**2
        slack = room - _variance(gain, factors, design, end)
        store(slacks, (slot,), min(slack, load(slacks, (slot,))))
        row = _GAIN + _CLOCK + WIDTH
        while row < parent.shape[1]:  # the other clocks
            store(
                child,
                (slot, row),
                load(parent, (slot, row)) + h * scale * load(parent, (pivot, row)),
            )
            row += WIDTH
