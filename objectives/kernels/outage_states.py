"""The probability that a sky meets a requirement, when each satellite may be out independently.

A *state* is a set of slots whose satellites are out. The states form a tree, in which a child loses
one more slot, later than any that its parent has lost. A node's *mass* is the probability of its
state and of all the states below it. The tree is searched depth first, and three rules cut it
short:

- A state that breaks a variance limit is unavailable with all below it, since to lose a satellite
  never lowers a variance.
- If the working satellites before some slot meet the requirement alone, no later slot matters.
- A branch whose mass is under a threshold is left, and counts as unavailable.
"""

from typing import Any, NamedTuple

import numpy as np

from designer_core.numerics.arrays import WIDTH, Array, Floats, Integers, aligned
from designer_core.numerics.compilation import helper
from designer_core.numerics.simd import Lanes, bits, like, load, lowest_bit, store, where
from objectives.kernels.downdates import downdate, new_designs, new_solutions, solve_whole_sky
from objectives.kernels.normal_matrix import row_count
from objectives.kernels.protection import ProtectionWorkspace, protection_levels
from objectives.kernels.requirements import RequirementTable, meets_geometry, visible_before
from objectives.kernels.sky import OUTAGE_PROBABILITY, Sky
from objectives.kernels.transmitters import TransmitterTable

MOST_LEFT = 1e-5
"""The probability of the states that are left is always under this."""
MOST_STATES = 5_000_000
FINISHED, TOO_MANY_STATES, TOO_MANY_MODES = range(3)
_MOST_OUT = 48
_FEW_SLOTS = 10  # with no more than these, it does not pay to ask whether fewer are enough
_OUT, _LATER = 0, WIDTH
_LOST, _END, _WAITING = range(3)


class OutageWorkspace(NamedTuple):
    """One thread's working space. Level 0 holds the whole sky, and level d + 1 a state of d out."""

    sums: Floats
    designs: Array
    solutions: Array
    """These two hold the rows of `downdates.py`, for each variance limit and for each level."""
    clock_of: Integers
    """[slot]."""
    chances: Array
    """[slot, _OUT or _LATER]: the probability that it is out, and that some later slot is."""
    masses: Array
    """[level, slot, lane]: the masses of the node's children, or 0 where they are unavailable."""
    path: Integers
    """[level, _LOST…]: the slot that the node lost last, the first slot that does not matter, the
    number of children that wait to be searched, and then those children."""
    protected: Array
    status: Integers
    """FINISHED, or why the work had to stop."""


def new_outage_workspace(slots: int, clocks: int, required: RequirementTable) -> OutageWorkspace:
    """Room for a sky of so many slots."""
    limits, slots = len(required.factors), slots if required.has_outages else 1
    levels = min(slots, _MOST_OUT) + 2
    return OutageWorkspace(
        aligned((row_count(clocks, required.variances), WIDTH), np.float64),
        new_designs(limits, slots),
        new_solutions(limits, levels, slots, clocks),
        np.zeros(slots, np.int64),
        aligned((slots, 2 * WIDTH), np.float32),
        aligned((levels, slots, WIDTH), np.float32, zeroed=False),
        np.zeros((levels, _WAITING + slots + 2), np.int64),
        aligned((WIDTH,), np.float32),
        np.zeros(1, np.int64),
    )


@helper
def _is_protected(
    sky: Sky,
    sites: int,
    required: RequirementTable,
    araim: tuple[TransmitterTable, ProtectionWorkspace],
    work: OutageWorkspace,
) -> Lanes:
    """1 at those of the `sites` where the working satellites keep the protection limits."""
    table, protection = araim
    store(work.protected, (0,), 0.0)
    while sites:
        site = lowest_bit(sites)
        sites &= sites - 1
        if not protection_levels(sky, site, table, required.variances, protection):
            work.status[0] = TOO_MANY_MODES
        work.protected[site] = keeps_limits(protection.levels, required)
    return load(work.protected, (0,))


@helper
def keeps_limits(levels: Floats, required: RequirementTable) -> bool:
    """Whether some protection levels are within their limits."""
    keeps = True
    for k in range(len(required.protection_limits)):
        keeps = keeps and levels[k] <= required.protection_limits[k]
    return keeps


@helper
def _start(sky: Sky, required: RequirementTable, work: OutageWorkspace) -> Lanes:
    """Fill level 0 from the solution of the whole sky, and return the chance that any is out."""
    slots = sky.bounds[-1]
    for limit in range(len(required.factors)):
        solve_whole_sky(
            sky, required, limit, work.sums, work.designs[limit], work.solutions[limit, 0]
        )
    for clock in range(len(sky.bounds) - 1):
        work.clock_of[sky.bounds[clock] : sky.bounds[clock + 1]] = clock
    later = like(load(work.sums, (0,)), 0.0)
    for slot in range(slots - 1, -1, -1):
        out = load(sky.slots, (slot, OUTAGE_PROBABILITY))
        store(work.chances, (slot, _OUT), out)
        store(work.chances, (slot, _LATER), later)
        later += out * (1.0 - later)
    return later


@helper
def _enough_slots(
    sky: Sky, required: RequirementTable, work: OutageWorkspace, end: int, sites: int
) -> int:
    """The first slot from `end` on before which the working satellites serve all the `sites`."""
    slots = sky.bounds[-1]
    if slots <= _FEW_SLOTS or len(required.protection_limits):
        return int(slots)
    while end < slots - 1:
        if not sites & ~bits(meets_geometry(sky, end, required, work.sums) > 0.0):
            return end
        end += 1
    return int(slots)


@helper
def _sum_states(
    sky: Sky,
    required: RequirementTable,
    araim: tuple[TransmitterTable, ProtectionWorkspace],
    work: OutageWorkspace,
    root: Lanes,
    threshold: float,
) -> tuple[Lanes, Lanes]:
    """The mass of the unavailable states below the root, and that of the states that are left."""
    lost: Any = np.int64(-1)  # with a literal, numba would compile what it is passed to twice
    slots, level, states = sky.bounds[-1], lost + 2, 0
    mass, unavailable, left = like(load(work.chances, (0,)), root), root * 0.0, root * 0.0
    spare = like(mass, visible_before(sky, slots) - required.least_visible)
    work.path[0, _END] = 3
    while True:
        node, masses = work.path[level], work.masses[level]
        end = _enough_slots(sky, required, work, work.path[level - 1, _END] + 1, bits(mass > 0.0))
        for slot in range(lost + 1, slots):  # these hold the slacks at first
            store(masses, (slot,), spare - level)
        for limit in range(len(required.factors)):
            own, solutions = required.factors[limit], work.solutions[limit]
            factors = np.float32(own[0]), np.float32(own[1]), np.float32(own[2]), np.float32(own[3])
            pair = solutions[level - 1], solutions[level]
            downdate(work.designs[limit], pair, factors, work.clock_of[:slots], lost, masses)
        count, failing, unsearched = 0, like(mass, 0.0), like(mass, 0.0)
        for slot in range(lost + 1, end):
            whole = mass * load(work.chances, (slot, _OUT))
            kept, mass = where(load(masses, (slot,)) >= 0.0, whole, 0.0), mass - whole
            below = kept * load(work.chances, (slot, _LATER))
            store(masses, (slot,), kept)
            is_searched, node[_WAITING + 1 + count] = bits(below > threshold) != 0, slot
            count, failing = count + is_searched, failing + (whole - kept)
            unsearched += below * (1 - is_searched)
        node[_LOST], node[_END], node[_WAITING] = lost, end, count
        unavailable, left, states = unavailable + failing, left + unsearched, states + end - lost
        for slot in range(lost + 1, end if len(required.protection_limits) else 0):
            alone = load(masses, (slot,)) * (1.0 - load(work.chances, (slot, _LATER)))
            sky.is_out[slot] = 1
            unavailable += alone * (
                1.0 - _is_protected(sky, bits(alone > 0.0), required, araim, work)
            )
            sky.is_out[slot] = 0
        if states > MOST_STATES or (count and level + 1 == len(work.path)):
            work.status[0] = TOO_MANY_STATES
        while level and (not work.path[level, _WAITING] or work.status[0]):
            sky.is_out[max(work.path[level, _LOST], 0)], level = 0, level - 1
        if not level:
            return unavailable, left
        lost = work.path[level, _WAITING + work.path[level, _WAITING]]
        work.path[level, _WAITING] -= 1
        sky.is_out[lost], mass, level = 1, load(work.masses, (level, lost)), level + 1


@helper
def availability(
    sky: Sky,
    required: RequirementTable,
    protected: Lanes,
    araim: tuple[TransmitterTable, ProtectionWorkspace],
    work: OutageWorkspace,
) -> Lanes:
    """The values of the AVAILABLE channel. `protected` is 1 where the whole sky is protected."""
    slots = sky.bounds[-1]
    meets = meets_geometry(sky, slots, required, work.sums)
    if not (required.has_outages and slots and bits(meets > 0.0)):
        return meets * protected
    # The loss of a satellite can lower a protection level, so an unprotected sky is searched too.
    unprotected = meets * (1.0 - protected) * (1.0 - _start(sky, required, work))
    threshold = 2.5 * MOST_LEFT / (slots * slots)  # the likelier states first, and then more
    while True:
        unavailable, left = _sum_states(sky, required, araim, work, meets, threshold)
        if work.status[0] or not bits(left >= MOST_LEFT):
            break
        threshold *= 0.25
    share = max(meets - unprotected - unavailable - left, 1e-30)
    return where(meets * protected > 0.0, share, 0.0 - meets * share)
