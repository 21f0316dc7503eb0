"""List the satellites that each site of a block sees, for work that takes them one at a time.

A *slot* holds one satellite for each of the 16 sites. The sites may have different satellites in a
slot, or none, but all the satellites of a slot keep the same clock.
"""

from typing import NamedTuple

import numpy as np

from designer_core.numerics.arrays import WIDTH, Floats, Integers, aligned
from designer_core.numerics.compilation import helper
from designer_core.numerics.simd import Lanes, bits, load, lowest_bit, store
from objectives.kernels.transmitters import CONE, OUTAGE, SIGNAL, TransmitterTable
from objectives.kernels.visibility import (
    SiteFrames,
    cone_sine,
    frame_of,
    line_of_sight,
    mask_sine,
    within_reach,
)

MOST_IN_VIEW = 500
# The rows of a slot. PRESENT is 1 or 0, and the last two are columns of the `TransmitterTable`.
ROWS = 6
EAST, NORTH, UP, PRESENT, SIGNAL_VARIANCE, OUTAGE_PROBABILITY = range(ROWS)
_STRIDES = (7, 11, 13, 17)


class Sky(NamedTuple):
    """What the sites of one block see at one epoch."""

    slots: Floats
    """[slot, row, lane]."""
    satellites: Integers
    """[slot, lane]: each satellite's row in the `TransmitterTable`."""
    bounds: Integers
    """Where each clock's slots start, and where those of the last clock end."""
    is_out: Integers
    """[slot]: not 0 while its satellites are taken as out of service."""
    near: Integers
    next_slots: Integers
    sight: Floats
    """These three are working space."""


def new_sky(satellites: int, clocks: int) -> Sky:
    """Room for the sky of a constellation of so many satellites."""
    slots = min(satellites, MOST_IN_VIEW) + 1
    return Sky(
        aligned((slots, ROWS, WIDTH), np.float64),
        np.zeros((slots, WIDTH), np.int64),
        np.zeros(clocks + 1, np.int64),
        np.zeros(slots, np.int64),
        np.zeros(satellites + 1, np.int64),
        np.zeros(WIDTH, np.int64),
        aligned((3, WIDTH), np.float64),
    )


@helper
def sight_of(
    frames: SiteFrames, block: int, places: Floats, table: TransmitterTable, k: int
) -> tuple[Lanes, Lanes, Lanes, int]:
    """A satellite's lines of sight, and a bit for each site that receives it."""
    frame, x, y, z = frame_of(frames, block), places[0, k], places[1, k], places[2, k]
    e, n, u, _ = line_of_sight(frame, x, y, z)
    lowest = mask_sine(frames.sines, e, n)
    if table.rows[k, CONE]:
        lowest = max(cone_sine(frame, n, x * x + y * y + z * z, table.rows[k, CONE]), lowest)
    return e, n, u, bits(u >= lowest)


@helper
def _list_near(
    frames: SiteFrames, block: int, places: Floats, span: tuple[int, int], lost: Integers, sky: Sky
) -> int:
    count = 0
    for first in range(span[0], span[1], WIDTH):
        near = within_reach(frames, block, places, first, span[1], 0.0)
        for k in lost:
            if first <= k < first + WIDTH:
                near &= ~(1 << (k - first))
        while near:
            sky.near[count], count = first + lowest_bit(near), count + 1
            near &= near - 1
    return count


@helper
def fill_sky(
    frames: SiteFrames,
    block: int,
    lanes: int,
    satellites: tuple[Floats, Integers, TransmitterTable],
    lost: Integers,
    sky: Sky,
) -> bool:
    """Fill a sky for the sites whose bits are set in `lanes`. It is false if the sky has no room.

    `satellites` holds the positions, the clocks' bounds and the table. Each clock's satellites are
    taken in strides, so that any first few of the slots are spread over the sky.
    """
    (places, bounds, table), slots = satellites, 0
    for clock in range(len(bounds) - 1):
        sky.next_slots[:] = slots
        count = _list_near(frames, block, places, (bounds[clock], bounds[clock + 1]), lost, sky)
        place, stride = 0, 1
        for prime in _STRIDES:
            stride = prime if count % prime and prime < count else stride
        for _ in range(count):
            k, place = sky.near[place], place + stride - count * (place + stride >= count)
            e, n, u, seen = sight_of(frames, block, places, table, k)
            store(sky.sight, (EAST,), e)
            store(sky.sight, (NORTH,), n)
            store(sky.sight, (UP,), u)
            seen &= lanes
            signal, outage = table.rows[k, SIGNAL], table.rows[k, OUTAGE]
            while seen:
                site = np.uint64(lowest_bit(seen))
                seen &= seen - 1
                slot = np.uint64(sky.next_slots[site])
                if sky.next_slots[site] == slots:
                    if slots == len(sky.slots) - 1:
                        return False
                    for row in range(ROWS):
                        store(sky.slots, (slots, row), 0.0)
                    slots += 1
                sky.next_slots[site] += 1
                own, sky.satellites[slot, site] = sky.slots[slot], k
                for row in range(3):
                    own[row, site] = sky.sight[row, site]
                own[PRESENT, site], own[SIGNAL_VARIANCE, site] = 1.0, signal
                own[OUTAGE_PROBABILITY, site] = outage
        sky.bounds[clock + 1] = slots
    return True


@helper
def sight_in(sky: Sky, slot: int) -> tuple[Lanes, Lanes, Lanes]:
    """The lines of sight in a slot, which are 0 where it is empty."""
    slots = sky.slots
    return load(slots, (slot, EAST)), load(slots, (slot, NORTH)), load(slots, (slot, UP))
