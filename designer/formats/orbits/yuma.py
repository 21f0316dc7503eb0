"""YUMA almanacs: a block of `label: value` lines for each satellite."""

import math
import re
from dataclasses import dataclass, field

import numpy as np

from designer.ephemerides.broadcast import CONSTANTS, BroadcastOrbit
from designer.ephemerides.ephemeris_set import EphemerisSet
from designer.formats.orbits.reading.almanac import AlmanacEntry, from_almanac
from designer.formats.orbits.reading.fields import damaged, number, quoted, to_number
from designer.formats.orbits.reading.limits import check_limit
from designer.formats.orbits.satellite_names import NamedSatellite
from designer.formats.orbits.writing.codes import satellite_codes, system_letters
from designer.formats.orbits.writing.fitting import FittedElements, two_body
from designer_core.astro.constants import GM_KM3_S2, ROTATION_RAD_S
from designer_core.astro.secular import NODE, secular_rates_rad_s
from designer_core.astro.time_scales import DAY_S, ROLLOVER_WEEKS
from designer_core.errors import located, warn
from designer_core.gnss.systems import BY_LETTER, system_in_name, system_of_orbit
from designer_core.wording import counted

# Each field's label, what is written after it, and a pattern for how other producers start it.
# The patterns leave out case, spaces and punctuation.
_LABELS = {
    "ID": ("", "id|prn|svid|satid"),
    "Health": ("", "health"),
    "Eccentricity": ("", "ecc"),
    "Time of Applicability": ("(s)", "timeofapp|toa"),
    "Orbital Inclination": ("(rad)", "orbitalinc|inclination"),
    "Rate of Right Ascen": ("(r/s)", "rateofr"),
    "SQRT(A)": ("  (m 1/2)", "sqrt|squareroot"),
    "Right Ascen at Week": ("(rad)", "rightasc"),
    "Argument of Perigee": ("(rad)", "arg"),
    "Mean Anom": ("(rad)", "meananom"),
    "Af0": ("(s)", None),
    "Af1": ("(s/s)", None),
    "week": ("", "(gps)?week"),
}
_PATTERNS = {key: pattern for key, (_, pattern) in _LABELS.items() if pattern}
_ORBIT = (  # in the order of `BroadcastOrbit`
    *("Time of Applicability", "SQRT(A)", "Eccentricity", "Orbital Inclination"),
    *("Right Ascen at Week", "Argument of Perigee", "Mean Anom", "Rate of Right Ascen"),
)
_TITLE = re.compile(r"week\s*(\d{1,5})\s+almanac(.*)", re.I)
_ID = re.compile(r"(?:PRN|([A-Z]))?[- ]?(\d{1,6})(?![\d])", re.I)

MOST_SATELLITES = 999
# The almanac's GM is not WGS84's present one. This keeps the period, at 5 cm in 1,000 km of radius.
_AXIS_M_PER_KM = 1000 * math.cbrt(CONSTANTS["G"][0] / (GM_KM3_S2 * 1e9))
# What the bits of a broadcast GPS almanac hold. The text has no such bounds.
_MOST_BROADCAST_ECCENTRICITY, _MOST_BROADCAST_ROOT_AXIS = 2**-5, 2**13


@dataclass
class _LabelledFields:
    line: int
    title: re.Match[str] | None
    fields: dict[str, tuple[int, str, str]] = field(default_factory=dict)
    """The line, the label as written and the value."""
    end: int = 0
    """The last line that has a label, whether or not its value is used."""
    labels: int = 0

    def _number(self, key: str) -> float:
        line, label, text = self.fields[key]
        with located(f"line {line}"):
            value = number(text, key)
        return math.radians(value) if "deg" in label.lower() else value

    def entry(self, last_line: int) -> AlmanacEntry:
        if missing := [key for key in ("ID", *_ORBIT) if key not in self.fields]:
            end = max((line for line, _, _ in self.fields.values()), default=self.line)
            raise damaged(end, f"the almanac from line {self.line} has no {missing[0]!r}")
        line, _, text = self.fields["ID"]
        if not (identity := _ID.match(text)):
            raise damaged(line, f"the ID {quoted(text)} is not a satellite's number")
        system = BY_LETTER.get((identity[1] or "").upper(), "")
        if self.title and not system:
            lettered = re.search(r"\b([GRECJI])\d\d\b", self.title[2])
            system = BY_LETTER[lettered[1]] if lettered else system_in_name(self.title[2])
        orbit = BroadcastOrbit(*map(self._number, _ORBIT))
        return AlmanacEntry(
            self.line, int(identity[2]), self._health(), self._week(last_line), orbit, system
        )

    def _health(self) -> int:
        text = self.fields["Health"][2] if "Health" in self.fields else "0"
        if re.fullmatch(r"(0x)?[0-9a-f]{1,3}", text, re.I) and not text.isdigit():
            return int(text, 16)
        return int(self._number("Health")) if "Health" in self.fields else 0

    def _week(self, last_line: int) -> float:
        if "week" not in self.fields:
            if not self.title:
                raise damaged(self.line, "the almanac that starts here has no 'week'")
            return int(self.title[1])
        line, _, text = self.fields["week"]
        titled = self.title[1] if self.title else text
        if line == last_line and titled != text and titled.startswith(text):
            raise damaged(line, f"the week is {quoted(text)}, and {titled} in its title")
        return self._number("week")


def _stops_early(blocks: list[_LabelledFields], lines: list[str], has_line_end: bool) -> bool:
    """Whether the text ends inside its last entry, or inside the first line of another."""
    last, before = blocks[-1], blocks[max(len(blocks) - 2, 0)]
    if "week" not in last.fields:
        return "week" in before.fields or last.labels < before.labels or not has_line_end
    if last.end < len(lines):
        end = lines[-1].strip()
        is_rule = has_line_end and len(set(end)) == 1  # a row of stars may close the file
        return not is_rule and end[0] == lines[last.line - 1].lstrip()[0]
    if has_line_end:
        return False
    week, week_before = last.fields["week"][2], before.fields.get("week", last.fields["week"])[2]
    return last.labels < before.labels or (week != week_before and week_before.startswith(week))


def read(text: str, start: float | None) -> EphemerisSet:
    """The satellites of a YUMA almanac."""
    lines = text.rstrip().split("\n")
    blocks: list[_LabelledFields] = []
    keys: dict[str, str | None] = {}
    for place, line in enumerate(lines, 1):
        label, colon, value = line.partition(":")
        if title := _TITLE.search(line):
            blocks.append(_LabelledFields(place, title))
        elif colon:
            if label not in keys:
                plain = re.sub("[^a-z]", "", label.lower())
                keys[label] = next((k for k, p in _PATTERNS.items() if re.match(p, plain)), None)
            key = keys[label]
            if not blocks and key not in ("ID", "Eccentricity"):  # text above the first entry
                continue
            if not blocks or key in blocks[-1].fields:
                blocks.append(_LabelledFields(place, None))
            if key:
                blocks[-1].fields[key] = place, label, value.strip()
            blocks[-1].end, blocks[-1].labels = place, blocks[-1].labels + 1
        elif blocks and "week" not in blocks[-1].fields and to_number(line) is not None:
            raise damaged(place, f"the number {quoted(line)} has no label")
        check_limit(len(blocks), "records")
    if not blocks:
        raise damaged(1, "the almanac has no satellite's ID")
    # The clock terms and the week come after the orbit, so its last number is never the file's.
    if any(line == len(lines) for key in _ORBIT for line in blocks[-1].fields.get(key, ())[:1]):
        raise damaged(len(lines), f"the almanac from line {blocks[-1].line} stops early")
    entries = [block.entry(len(lines)) for block in blocks]
    notes = []
    if _stops_early(blocks, lines, "\n" in text[len(text.rstrip()) :]):
        notes.append(
            f"it ends on line {len(lines)} inside an entry, after "
            f"{counted(len(entries), 'satellite')}, so it may be cut short."
        )
    unrated = [block.line for block in blocks if "Health" not in block.fields]
    if 0 < len(unrated) < len(blocks):
        notes.append(f"the almanac from line {unrated[0]} has no 'Health', and counts as healthy.")
    return from_almanac("YUMA almanac", entries, start, notes)


def _exponent(value: float) -> str:
    """A number as almanacs print it: a sign or a space, then the form 0.1234567890E+001."""
    digits, _, power = f"{abs(value):.9E}".partition("E")
    shifted = int(power) + 1 if value else 0
    return f"{'-' if value < 0 else ' '}0.{digits.replace('.', '')}E{shifted:+04}"


def _prns(members: list[NamedSatellite]) -> list[int]:
    """Each satellite's ID. The first system keeps its numbers, and later systems count on."""
    codes, numbers, last = satellite_codes(members), [0] * len(members), 0
    for letter in dict.fromkeys(code[0] for code in codes):
        for k, code in enumerate(codes):
            if code[0] == letter:
                numbers[k] = last + int(code[1:])
        last = max(numbers)
    return numbers if last <= MOST_SATELLITES else list(range(1, len(members) + 1))


def _entry_text(prn: int, label: str, week: int, second: float, row: list[float]) -> str:
    axis_km, e, *angles_deg, drift_deg_day = row
    inclination, node, perigee, anomaly = map(math.radians, angles_deg)
    # The almanac's node is a longitude at the start of the week, since when the Earth has turned.
    node, perigee, anomaly = (
        round(math.remainder(angle, math.tau), 12) + 0.0
        for angle in (node + ROTATION_RAD_S * second, perigee, anomaly)
    )
    values = (  # in the order of `_LABELS`
        *(f" {prn:02}", " 000", _exponent(e), f"{second:11.4f}", f"{inclination: .10f}"),
        _exponent(math.radians(drift_deg_day) / DAY_S),
        f"{math.sqrt(axis_km * _AXIS_M_PER_KM): .6f}",
        *(_exponent(node), f"{perigee: .9f}", _exponent(anomaly)),
        *(_exponent(0.0), _exponent(0.0), f"{week:5}"),
    )
    labels = (f"{key}{unit}:" for key, (unit, _) in _LABELS.items())
    lines = [f"{key:27}{value}" for key, value in zip(labels, values, strict=True)]
    title = f"******** Week {week} almanac for PRN-{prn:02}{label} ********"
    return "\n".join([title, *lines, "", ""])


def _title_suffix(letter: str | None, row: list[float]) -> str:
    """YUMA has no field for the system, so the title names it unless the orbit is plainly GPS's."""
    system = BY_LETTER.get(letter or "")
    if system is None or system == "gps" == system_of_orbit(*row[:3]):
        return ""
    return f" {system.upper()}"


def write(orbits: FittedElements) -> str:
    """An almanac whose time of applicability is the start.

    The node's rate is zero for a two-body orbit, and is fitted for any other.
    """
    export_set, others = orbits.export_set, ~orbits.keplerian
    week, second = export_set.week_and_second("YUMA")
    node_rad_s = secular_rates_rad_s(orbits.rows, orbits.drifts)[:, NODE]
    rows = np.column_stack([orbits.rows, np.degrees(node_rad_s) * DAY_S + 0.0])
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
    each = zip(export_set.members, _prns(export_set.members), rows.tolist(), strict=True)
    return "".join(
        _entry_text(
            prn, _title_suffix(letters.get(member.system), row), week % ROLLOVER_WEEKS, second, row
        )
        for member, prn, row in each
    )
