"""What the OMM and TLE writers share: SGP4's mean elements, and the catalogue's identifiers."""

import math
from itertools import count
from string import ascii_uppercase

import numpy as np

from designer.ephemerides.sgp4_orbits import ElementSet, Sgp4Orbits, sgp4_record
from designer.formats.orbits.writing.export_set import ExportSet
from designer.formats.orbits.writing.fitting import FittedElements
from designer_core.astro import time_scales
from designer_core.astro.constants import SIDEREAL_RATE_RAD_S
from designer_core.astro.elements import mean_motion_rad_s
from designer_core.astro.repeat_cycle import RepeatCycle, cycle_of_axis
from designer_core.numerics.arrays import Floats

# A planned satellite has no catalogue number. These are given to no lasting object, and fit a TLE.
_FIRST_NUMBER = 80_001
MOST_SATELLITES = 99_999 - _FIRST_NUMBER + 1
# A day comes first, since the drift of a whole month could be more than half a turn.
_REPEAT_DAYS = (1, 30, 30)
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


def _track_drift_rad_s(one: ElementSet, cycle: RepeatCycle, days: float) -> float:
    """The mean rate at which SGP4 puts a satellite ahead of the phase that repeats its track."""
    record, phases = sgp4_record(one, time_scales.utc_calendar_s(one.epoch) - one.epoch), []
    for age_s in (0.0, days * time_scales.DAY_S):
        if record.sgp4_tsince(age_s / 60)[0]:  # it has come down by then
            return 0.0
        node = record.Om - SIDEREAL_RATE_RAD_S * age_s
        phases.append(cycle.days * (record.om + record.mm) + cycle.revolutions * node)
    return math.remainder(phases[1] - phases[0], math.tau) / (cycle.days * age_s)


def _repeating(one: ElementSet, cycle: RepeatCycle, fitted_s: float) -> ElementSet:
    """A set with the mean motion, and so the semi-major axis, at which its track repeats.

    The satellite stays where it was in the middle of the time that the set was fitted to.
    """
    for days in _REPEAT_DAYS:
        excess = _track_drift_rad_s(one, cycle, days) * time_scales.DAY_S / math.tau
        anomaly = (one.mean_anomaly + 180 * excess * fitted_s / time_scales.DAY_S) % 360
        one = one._replace(revs_per_day=one.revs_per_day - excess, mean_anomaly=anomaly)
    return one


def mean_elements(orbits: FittedElements) -> list[ElementSet]:
    """Fit SGP4's mean elements. With the design's own, J2 would cause along-track drift.

    A kept track then gets the mean motion with which it repeats over a month.
    """
    export_set = orbits.export_set

    def sgp4(rows: Floats, times_s: Floats) -> Floats:
        motion = Sgp4Orbits(_element_sets(export_set, rows), export_set.start)
        return motion.positions_km(export_set.start, times_s, np.arange(len(rows)))

    rows = orbits.fitted(sgp4, orbits.rows, np.ones(len(export_set), bool))
    sets = _element_sets(export_set, rows)
    for k in np.flatnonzero(orbits.keeps_track):
        if cycle := cycle_of_axis(orbits.rows[k, 0]):
            sets[k] = _repeating(sets[k], cycle, orbits.fitted_s)
    return sets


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
