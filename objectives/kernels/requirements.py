"""Test a sky, or some of its satellites, against what a receiver requires."""

from typing import NamedTuple

from designer_core.numerics.arrays import Array, Floats
from designer_core.numerics.compilation import helper, routine
from designer_core.numerics.simd import Lanes, like, load, where
from objectives.kernels.normal_matrix import add_to_rows, clear, invert, no_sums, with_weight
from objectives.kernels.sky import PRESENT, SIGNAL_VARIANCE, UP, Sky, sight_in
from objectives.kernels.visibility import interpolated


class RequirementTable(NamedTuple):
    """A receiver's requirements as the kernels read them.

    A *variance limit* stands for a limit on a DOP or on an error in metres. The variances of east,
    north, up and the clock, each times its factor, must sum to at most 1.
    """

    factors: Floats
    """[variance limit, 4]."""
    is_weighted: Array
    """[variance limit]: whether its solution weights the ranges."""
    least_visible: float
    protection_limits: Floats
    """The greatest VPL, HPL, EMT and vertical σ, or nothing if none of them is limited."""
    has_outages: bool
    variances: Floats
    """The `RangeErrorModel`'s table."""


@helper
def weight_in(sky: Sky, slot: int, required: RequirementTable, limit: int) -> Lanes:
    """The weights of a slot's satellites in the solution of one variance limit."""
    present = load(sky.slots, (slot, PRESENT))
    if not required.is_weighted[limit]:
        return present
    user = interpolated(required.variances, load(sky.slots, (slot, UP)))
    return where(present > 0.0, 1.0 / (user + load(sky.slots, (slot, SIGNAL_VARIANCE))), 0.0)


@routine
def margin_of(sky: Sky, end: int, required: RequirementTable, limit: int, sums: Floats) -> Lanes:
    """By how much the working satellites before the slot `end` keep a variance limit.

    It is negative where they break it or give no fix. Their normal matrix is left in `sums`.
    """
    clear(sums)
    for clock in range(len(sky.bounds) - 1):
        total = no_sums(load(sums, (0,)))
        for slot in range(sky.bounds[clock], min(sky.bounds[clock + 1], end)):
            if not sky.is_out[slot]:
                (e, n, u), count = sight_in(sky, slot), load(sky.slots, (slot, PRESENT))
                total = with_weight(total, weight_in(sky, slot, required, limit), count, e, n, u)
        add_to_rows(sums, 0, clock, total, 1.0, required.variances)
    solution, fix, _ = invert(sums, required.variances)
    east, north, up, clock_factor = required.factors[limit]
    used = east * solution.east + north * solution.north + up * solution.up
    return where(fix, 1.0 - used - clock_factor * solution.clock, -1.0)


@helper
def visible_before(sky: Sky, end: int) -> Lanes:
    """The number of working satellites before the slot `end`."""
    count = like(load(sky.slots, (0, PRESENT)), 0.0)
    for slot in range(end):
        if not sky.is_out[slot]:
            count += load(sky.slots, (slot, PRESENT))
    return count


@helper
def meets_geometry(sky: Sky, end: int, required: RequirementTable, sums: Floats) -> Lanes:
    """1 where the working satellites before `end` keep the least count and each variance limit."""
    count = visible_before(sky, end)
    meets = where(count >= required.least_visible, like(count, 1.0), 0.0)
    for limit in range(len(required.factors)):
        meets = where(margin_of(sky, end, required, limit, sums) >= 0.0, meets, 0.0)
    return meets
