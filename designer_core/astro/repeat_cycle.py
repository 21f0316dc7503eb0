"""The revolutions and the sidereal days after which a ground track repeats."""

from typing import NamedTuple

from designer_core.astro.constants import ROTATION_RAD_S
from designer_core.astro.elements import mean_motion_rad_s

MOST_DAYS = 3


class RepeatCycle(NamedTuple):
    """Two whole numbers with no common divisor."""

    revolutions: int
    days: int


def repeat_cycle(revs_per_day: float, tolerance: float = 1e-6) -> RepeatCycle | None:
    """The shortest cycle that is within a tolerance of some revolutions a day, if there is one."""
    for days in range(1, MOST_DAYS + 1):
        revolutions = round(revs_per_day * days)
        if revolutions and abs(revolutions / days - revs_per_day) <= tolerance:
            return RepeatCycle(revolutions, days)
    return None


def cycle_of_axis(axis_km: float, tolerance: float = 1e-6) -> RepeatCycle | None:
    """The same for a two-body orbit of some semi-major axis."""
    return repeat_cycle(mean_motion_rad_s(axis_km) / ROTATION_RAD_S, tolerance)
