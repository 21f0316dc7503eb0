"""Lines of sight from a block of 16 sites, and the test of each against the mask and a cone."""

from typing import NamedTuple

from designer_core.numerics.arrays import WIDTH, Array
from designer_core.numerics.compilation import helper
from designer_core.numerics.simd import (
    Lanes,
    bits,
    floor,
    inverse_sqrt,
    like,
    load,
    load_part,
    look_up,
    sqrt,
    where,
)
from designer_core.numerics.trigonometry import azimuth_turns


class SiteFrames(NamedTuple):
    """Sites and their mask, as the kernels read them."""

    axes: Array
    """[block, row, site]: east x, y; north x, y, z; up x, y, z; the site along north and up."""
    reach: Array
    """[block, 6]: what `within_reach` needs."""
    sines: Array
    """The sine of the mask: one value, or a table over azimuth that ends as it starts."""
    variances: Array | None
    """A `RangeErrorModel`'s table of the user's variances, or None for equal weights."""


@helper
def frame_of(frames: SiteFrames, block: int) -> tuple[Lanes, ...]:
    """The ten rows of one block's frames."""
    rows = frames.axes[block]
    return (
        load(rows, (0,)), load(rows, (1,)), load(rows, (2,)), load(rows, (3,)), load(rows, (4,)),
        load(rows, (5,)), load(rows, (6,)), load(rows, (7,)), load(rows, (8,)), load(rows, (9,)),
    )  # fmt: skip


@helper
def part_of_frame(frames: SiteFrames, block: int, first: int) -> tuple[Lanes, ...]:
    """The ten rows of the frames of `PART` sites of a block, from the site `first` on."""
    rows = frames.axes[block]
    return (
        load_part(rows, (0, first)), load_part(rows, (1, first)), load_part(rows, (2, first)),
        load_part(rows, (3, first)), load_part(rows, (4, first)), load_part(rows, (5, first)),
        load_part(rows, (6, first)), load_part(rows, (7, first)), load_part(rows, (8, first)),
        load_part(rows, (9, first)),
    )  # fmt: skip


@helper
def within_reach(
    frames: SiteFrames, block: int, places: Array, first: int, end: int, margin: Lanes
) -> int:
    """A bit for each of the next 16 places before `end` that some site of the block may see."""
    test = frames.reach[block]
    x, y, z = load(places, (0, first)), load(places, (1, first)), load(places, (2, first))
    beyond = sqrt(max(x * x + y * y + z * z - test[5], 0.0))
    near: int = bits(x * test[0] + y * test[1] + z * test[2] + margin >= test[3] - test[4] * beyond)
    return near & ((1 << min(end - first, WIDTH)) - 1)


@helper
def line_of_sight(frame: tuple[Lanes, ...], x: float, y: float, z: float) -> tuple[Lanes, ...]:
    """The unit vector to a place in east, north and up, and the inverse of its range."""
    east = frame[0] * x + frame[1] * y
    north = frame[2] * x - frame[8] + frame[3] * y + frame[4] * z
    up = frame[5] * x - frame[9] + frame[6] * y + frame[7] * z
    inverse = inverse_sqrt(east * east + north * north + up * up)
    return east * inverse, north * inverse, up * inverse, inverse


@helper
def interpolated(table: Array, share: Lanes) -> Lanes:
    """A table's value at a share from 0 to 1 of its range. The table has one spare last entry."""
    place = max(share, 0.0) * (len(table) - 2)
    below = look_up(table, place)
    return below + (look_up(table[1:], place) - below) * (place - floor(place))


@helper
def mask_sine(sines: Array, east: Lanes, north: Lanes) -> Lanes:
    """The sine of the mask's elevation in a direction."""
    if len(sines) == 1:
        return like(east, sines[0])
    return interpolated(sines, azimuth_turns(east, north))


@helper
def cone_sine(frame: tuple[Lanes, ...], north: Lanes, radius_squared: float, cone: float) -> Lanes:
    """The sine of the lowest elevation from which a satellite's cone reaches a site.

    By the law of sines, r·sin(off-nadir angle) = R·cos(geocentric elevation), where r and R are the
    radii of the satellite and the site. `cone` is 1/sin² of the greatest off-nadir angle.
    """
    squared = frame[8] * frame[8] + frame[9] * frame[9] - radius_squared / cone
    return where(squared > 0.0, (sqrt(max(squared, 0.0)) - north * frame[8]) / frame[9], -1.0)
