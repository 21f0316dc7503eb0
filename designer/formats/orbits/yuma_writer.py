"""A YUMA almanac whose time of applicability is the start."""

import math

import numpy as np

from designer.ephemerides.broadcast import CONSTANTS
from designer.formats.orbits.codes import satellite_codes, system_letters
from designer.formats.orbits.export_set import ExportedSatellite
from designer.formats.orbits.fitting import FittedElements, two_body
from designer_core.astro.constants import GM_KM3_S2, ROTATION_RAD_S
from designer_core.astro.time_scales import DAY_S
from designer_core.errors import warn
from designer_core.gnss import systems
from designer_core.wording import counted

MOST_SATELLITES = 999
_ROLLOVER_WEEKS = 1024
# The almanac's GM is not WGS84's present one. This keeps the period, at 5 cm in 1,000 km of radius.
_AXIS_M_PER_KM = 1000 * math.cbrt(CONSTANTS["G"][0] / (GM_KM3_S2 * 1e9))
# What the bits of a broadcast GPS almanac hold. The text has no such bounds.
_MOST_BROADCAST_ECCENTRICITY, _MOST_BROADCAST_ROOT_AXIS = 2**-5, 2**13


def _exponent(value: float) -> str:
    """As almanacs are printed: a sign or a space, and 0.1234567890E+001."""
    digits, _, power = f"{abs(value):.9E}".partition("E")
    shifted = int(power) + 1 if value else 0
    return f"{'-' if value < 0 else ' '}0.{digits.replace('.', '')}E{shifted:+04}"


def _numbers(members: list[ExportedSatellite]) -> list[int]:
    """The first system keeps its satellites' numbers, and each other follows the one before."""
    codes, numbers, last = satellite_codes(members), [0] * len(members), 0
    for letter in dict.fromkeys(code[0] for code in codes):
        for k, code in enumerate(codes):
            if code[0] == letter:
                numbers[k] = last + int(code[1:])
        last = max(numbers)
    return numbers if last <= MOST_SATELLITES else list(range(1, len(members) + 1))


def _page(number: int, label: str, week: int, second: float, row: list[float]) -> str:
    axis_km, e, *angles_deg, drift_deg_day = row
    tilt, node, perigee, anomaly = map(math.radians, angles_deg)
    # The almanac's node is a longitude at the start of the week, since when the Earth has turned.
    node, perigee, anomaly = (
        round(math.remainder(angle, math.tau), 12) + 0.0
        for angle in (node + ROTATION_RAD_S * second, perigee, anomaly)
    )
    fields = {
        "ID": f" {number:02}",
        "Health": " 000",
        "Eccentricity": _exponent(e),
        "Time of Applicability(s)": f"{second:11.4f}",
        "Orbital Inclination(rad)": f"{tilt: .10f}",
        "Rate of Right Ascen(r/s)": _exponent(math.radians(drift_deg_day) / DAY_S),
        "SQRT(A)  (m 1/2)": f"{math.sqrt(axis_km * _AXIS_M_PER_KM): .6f}",
        "Right Ascen at Week(rad)": _exponent(node),
        "Argument of Perigee(rad)": f"{perigee: .9f}",
        "Mean Anom(rad)": _exponent(anomaly),
        "Af0(s)": _exponent(0.0),
        "Af1(s/s)": _exponent(0.0),
        "week": f"{week:5}",
    }
    lines = [f"{key + ':':27}{value}" for key, value in fields.items()]
    title = f"******** Week {week} almanac for PRN-{number:02}{label} ********"
    return "\n".join([title, *lines, "", ""])


def _label(letter: str | None, row: list[float]) -> str:
    """YUMA has no field for the system, so the title names it unless the orbit is plainly GPS's."""
    system = systems.BY_LETTER.get(letter or "")
    if system is None or system == "gps" == systems.system_of_orbit(*row[:3]):
        return ""
    return f" {system.upper()}"


def yuma_text(orbits: FittedElements) -> str:
    """The almanac. A two-body orbit has no drift of its node, and a real one's is fitted."""
    export_set, others = orbits.export_set, ~orbits.keplerian
    week, second = export_set.week_and_second("YUMA")
    rows = np.column_stack([orbits.rows, np.zeros(len(export_set))])
    rows[others] = orbits.fitted(two_body, rows, others)
    unusual = (rows[:, 1] >= _MOST_BROADCAST_ECCENTRICITY) | (
        rows[:, 0] * _AXIS_M_PER_KM >= _MOST_BROADCAST_ROOT_AXIS**2
    )
    if unusual.any():
        warn(
            f"the orbit of {counted(int(unusual.sum()), 'satellite')} is too eccentric or too high "
            "for a broadcast GPS almanac. The file holds it, but a receiver or a signal simulator "
            "may refuse it."
        )
    letters = system_letters(export_set.members)
    each = zip(export_set.members, _numbers(export_set.members), rows.tolist(), strict=True)
    return "".join(
        _page(number, _label(letters.get(member.system), row), week % _ROLLOVER_WEEKS, second, row)
        for member, number, row in each
    )
