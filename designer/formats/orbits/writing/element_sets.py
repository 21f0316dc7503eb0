"""What the OMM and TLE writers share: SGP4's mean elements, and the catalogue's identifiers."""

import math
from itertools import count
from string import ascii_uppercase

import numpy as np

from designer.ephemerides.sgp4_orbits import ElementSet, Sgp4Orbits
from designer.formats.orbits.writing.export_set import ExportSet
from designer.formats.orbits.writing.fitting import FittedElements
from designer_core.astro import time_scales
from designer_core.astro.elements import mean_motion_rad_s
from designer_core.numerics.arrays import Floats

# A planned satellite has no catalogue number. These are given to no lasting object, and fit a TLE.
_FIRST_NUMBER = 80_001
MOST_SATELLITES = 99_999 - _FIRST_NUMBER + 1
_PIECES = [first + second for first in ("", *ascii_uppercase) for second in ascii_uppercase]


def _element_sets(export_set: ExportSet, rows: Floats) -> list[ElementSet]:
    sidereal_deg, start = export_set.sidereal_deg, export_set.start
    return [
        ElementSet(
            0, "", "", start, mean_motion_rad_s(axis_km) * time_scales.DAY_S / math.tau, e,
            inclination, (node + sidereal_deg) % 360, perigee % 360, anomaly % 360, 0.0,
        )
        for axis_km, e, inclination, node, perigee, anomaly in rows.tolist()
    ]  # fmt: skip


def mean_elements(orbits: FittedElements) -> list[ElementSet]:
    """Fit SGP4's mean elements. With the design's own, J2 would cause along-track drift."""
    export_set = orbits.export_set

    def sgp4(rows: Floats, times_s: Floats) -> Floats:
        motion = Sgp4Orbits(_element_sets(export_set, rows), export_set.start)
        return motion.positions_km(export_set.start, times_s, np.arange(len(rows)))

    return _element_sets(
        export_set, orbits.fitted(sgp4, orbits.rows, np.ones(len(export_set), bool))
    )


def catalogue_numbers(export_set: ExportSet, most: float = math.inf) -> list[int]:
    """A different number for each satellite. A real one keeps its own, if that is within `most`."""
    own = [member.catalogue_number or 0 for member in export_set.members]
    taken, unused, numbers = set(own), set(own), []
    spare = (number for number in count(_FIRST_NUMBER) if number not in taken)
    for number in own:
        numbers.append(number if 0 < number <= most and number in unused else next(spare))
        unused.discard(number)
    return numbers


def designator(year: str, place: int) -> str:
    """An international designator with an unused launch number.

    Orekit refuses to make a TLE for an object whose designator is UNKNOWN.
    """
    launch, piece = divmod(place, len(_PIECES))
    return f"{year}-{999 - launch}{_PIECES[piece]}"
