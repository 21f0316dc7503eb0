"""ANTEX 1 files of the antennas' phase centre offsets and variations."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from designer.formats.files.text import read_text
from designer.formats.orbits.orbit_file import MOST_BYTES
from designer.formats.orbits.reading.fields import damaged, quoted, to_number
from designer_core.astro.time_scales import calendar_s
from designer_core.errors import DesignerError, located, warn
from designer_core.numerics.arrays import Floats

_START, _END = "START OF ANTENNA", "END OF ANTENNA"
_NUMBER = re.compile(r"[-+]?[^\s+-]+")  # Wide negative values touch their neighbours.
_SATELLITE = re.compile(r"[A-Z]\d\d")
_LABEL_COLUMN = 60


class PhaseCentre(NamedTuple):
    """An antenna's phase centre on one frequency, in metres."""

    offset_m: Floats
    """North, east and up for a receiver, and the body's x, y and z for a satellite."""
    angles_deg: Floats
    """From the zenith or the nadir."""
    variations_m: Floats
    """[azimuth, angle], from 0° to 360° clockwise, or one row for all azimuths."""

    def variation_m(self, angles_deg: Floats, azimuths_deg: Floats | None = None) -> Floats:
        """What the variations add to ranges. Past the last angle, its value is used."""
        rows = self.variations_m
        if len(rows) == 1 or azimuths_deg is None:
            mean = rows[: max(len(rows) - 1, 1)].mean(axis=0)
            return np.asarray(np.interp(angles_deg, self.angles_deg, mean))
        from scipy.ndimage import map_coordinates

        columns = np.interp(angles_deg, self.angles_deg, np.arange(len(self.angles_deg)))
        places = [azimuths_deg / 360 * (len(rows) - 1), columns]
        return np.asarray(map_coordinates(rows, places, order=1, mode="nearest"))


def _numbers(text: str, line: int, count: int) -> list[float]:
    values = [to_number(word) for word in _NUMBER.findall(text)]
    if len(values) != count or None in values:
        raise damaged(line, f"expected {count} numbers, and found {quoted(text)}")
    return [value or 0.0 for value in values]


@dataclass(frozen=True)
class Antenna:
    """One entry of a file. A whole file has thousands, so its values are read only on request."""

    kind: str
    """A receiver antenna's type, or a satellite's block."""
    radome: str
    serial: str
    """A satellite's code, such as G01, or the number of an antenna that was calibrated alone."""
    first: float
    last: float
    """The instants between which it is valid."""
    path: Path
    line: int
    text: str = field(repr=False)

    def _frequencies(self) -> Iterator[tuple[str, PhaseCentre]]:
        angles_deg, name, offset, rows = np.empty(0), "", None, list[list[float]]()
        for number, line in enumerate(self.text.split("\n"), self.line):
            words, label = line[:_LABEL_COLUMN], line[_LABEL_COLUMN:].strip()
            if label == "ZEN1 / ZEN2 / DZEN":
                low, high, step = _numbers(words, number, 3)
                if not (0 <= low < high <= 180 and step >= 0.01):
                    raise damaged(number, f"{quoted(words)} is no range of angles")
                angles_deg = np.arange(low, high + step / 2, step)
            elif label == "START OF FREQUENCY":
                name, offset, rows = words.strip().replace(" ", "0"), None, []
            elif label == "NORTH / EAST / UP":
                offset = _numbers(words, number, 3)
            elif label == "END OF FREQUENCY":
                if not (offset and rows and name):
                    raise damaged(number, f"{self.kind} lacks the values of a frequency")
                table_m = np.array(rows[1:] if len(rows) > 2 else rows[:1]) / 1000
                yield name, PhaseCentre(np.array(offset) / 1000, angles_deg, table_m)
                name = ""
            elif name and line.strip() and label != "COMMENT":
                rows.append(_numbers(line.replace("NOAZI", "0"), number, len(angles_deg) + 1)[1:])

    def phase_centres(self) -> dict[str, PhaseCentre]:
        """By the system's letter and the band, such as G01."""
        with located(str(self.path)):
            if not (found := dict(self._frequencies())):
                raise damaged(self.line, f"{self.kind} has no frequency")
        return found


def _labelled(text: str, label: str) -> str | None:
    """What stands before the first such label."""
    end = text.find(label)
    return None if end < 0 else text[text.rfind("\n", 0, end) + 1 : end]


def _instant(entry: str, label: str, line: int, default: float) -> float:
    if not (words := (_labelled(entry, label) or "").strip()):
        return default
    *whole, second = _numbers(words, line + entry.count("\n", 0, entry.find(label)), 6)
    year, month, day, hour, minute = map(int, whole)
    return calendar_s(year, month, day, hour, minute, second)


def _antennas(path: Path) -> Iterator[Antenna]:
    head, *entries = read_text(path, MOST_BYTES).split(_START)
    if (version := _labelled(head, "ANTEX VERSION")) is None:
        kind = "this is not an ANTEX file" if head.strip() else "it is empty"
        raise DesignerError(f"{kind}. Give one such as igs20.atx.")
    if not version.strip().startswith("1"):
        raise DesignerError(f"the ANTEX version is {quoted(version[:8])}. Version 1 is read.")
    if (_labelled(head, "PCV TYPE") or "").startswith("R"):
        raise DesignerError("its values are relative to another antenna. Give absolute ones.")
    if not entries:
        raise DesignerError("it has a header and no antenna. Fetch it again.")
    line = head.count("\n") + 1
    for entry in entries:
        if _END not in entry and entry is entries[-1]:
            warn(f"{path}: it ends inside the antenna from line {line}, so it is cut short.")
        elif _END not in entry or (names := _labelled(entry, "TYPE / SERIAL NO")) is None:
            raise damaged(line, "an antenna lacks its type or its end")
        else:
            serial, names = names[20:40].strip().upper(), names[:20].upper()
            kind, radome = (names, "") if _SATELLITE.fullmatch(serial) else (names[:16], names[16:])
            first = _instant(entry, "VALID FROM", line, -math.inf)
            last = _instant(entry, "VALID UNTIL", line, math.inf)
            yield Antenna(kind.strip(), radome.strip(), serial, first, last, path, line, entry)
        line += entry.count("\n")


def read_antennas(paths: Sequence[Path]) -> list[Antenna]:
    """The antennas of some files, in their order."""
    found: list[Antenna] = []
    for path in paths:
        with located(str(path)):
            found += _antennas(path)
    return found
