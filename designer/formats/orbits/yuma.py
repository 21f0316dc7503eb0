"""YUMA almanacs: a block of `label: value` lines for each satellite."""

import math
import re
from dataclasses import dataclass, field

from designer.ephemerides.broadcast import BroadcastOrbit
from designer.ephemerides.ephemeris_set import EphemerisSet
from designer.formats.orbits.almanac import Page, almanac_fleet
from designer.formats.orbits.fields import damaged, number, quoted
from designer.formats.orbits.limits import check_limit
from designer_core.errors import located
from designer_core.gnss.systems import BY_LETTER, system_in_name

# How each label starts, without its case, spaces and signs. Producers differ on the rest.
_LABELS = {
    "ID": "id|prn|svid|satid",
    "Health": "health",
    "Time of Applicability": "timeofapp|toa",
    "SQRT(A)": "sqrt|squareroot",
    "Eccentricity": "ecc",
    "Orbital Inclination": "orbitalinc|inclination",
    "Right Ascen at Week": "rightasc",
    "Argument of Perigee": "arg",
    "Mean Anom": "meananom",
    "Rate of Right Ascen": "rateofr",
    "week": "(gps)?week",
}
_ORBIT = list(_LABELS)[2:-1]  # in the order of `BroadcastOrbit`
_TITLE = re.compile(r"week\s*(\d{1,5})\s+almanac(.*)", re.I)
_ID = re.compile(r"(?:PRN|([A-Z]))?[- ]?(\d{1,6})(?![\d])", re.I)


@dataclass
class _Block:
    line: int
    title: re.Match[str] | None
    fields: dict[str, tuple[int, str, str]] = field(default_factory=dict)
    """The line, the label as written and the value."""

    def _number(self, key: str) -> float:
        line, label, text = self.fields[key]
        with located(f"line {line}"):
            value = number(text, key)
        return math.radians(value) if "deg" in label.lower() else value

    def page(self, last_line: int) -> Page:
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
        return Page(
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


def read(text: str, start: float | None) -> EphemerisSet:
    """The satellites of a YUMA almanac."""
    lines = text.rstrip().split("\n")
    blocks: list[_Block] = []
    keys: dict[str, str | None] = {}
    for place, line in enumerate(lines, 1):
        label, colon, value = line.partition(":")
        if title := _TITLE.search(line):
            blocks.append(_Block(place, title))
        elif colon:
            if label not in keys:
                plain = re.sub("[^a-z]", "", label.lower())
                keys[label] = next((k for k, how in _LABELS.items() if re.match(how, plain)), None)
            if (key := keys[label]) is None or (not blocks and key != "ID"):
                continue
            if not blocks or key in blocks[-1].fields:
                blocks.append(_Block(place, None))
            blocks[-1].fields[key] = place, label, value.strip()
        check_limit(len(blocks), "records")
    if not blocks:
        raise damaged(1, "the almanac has no satellite's ID")
    # The clock terms and the week come after the orbit, so its last number is never the file's.
    if any(line == len(lines) for key in _ORBIT for line in blocks[-1].fields.get(key, ())[:1]):
        raise damaged(len(lines), f"the almanac from line {blocks[-1].line} stops early")
    return almanac_fleet("YUMA almanac", [block.page(len(lines)) for block in blocks], start, [])
