"""Cut a RINEX observation file into epochs and satellites' records."""

import copy
import re
from array import array
from dataclasses import dataclass, field

from designer.formats.observations.header import (
    FIRST_LABEL,
    ObservationHeader,
    RecordFormat,
    satellite_name,
)
from designer.formats.orbits.reading.fields import damaged, quoted
from designer_core.astro import time_scales
from designer_core.errors import DesignerError, located

FIELD = 16  # a value, its loss-of-lock flag and its strength
VALUE = 14

_TIME = r" *(\d{1,4})" + r" +(\d\d?)" * 4 + r" +(\d\d?\.\d*|\.\d+)"
_EPOCH = re.compile(rf"(?:{_TIME})? +([0-6]) *(\d{{1,3}})(?!\d)")
_SATELLITE = re.compile(r"[A-Z][0-9]{2}")
_EVENTS, _SLIPS = "2345", "6"  # header lines follow an event, and repaired slips the other
_OLD_NAMES_A_LINE, _OLD_FIELDS_A_LINE = 12, 5


@dataclass
class RecordGroup:
    """The unparsed satellite records that share one `RecordFormat`."""

    rows: list[str] = field(default_factory=list)
    epochs: "array[int]" = field(default_factory=lambda: array("q"))
    prns: "array[int]" = field(default_factory=lambda: array("q"))
    lines: "array[int]" = field(default_factory=lambda: array("q"))


class ObservationRecords:
    """A whole file's records. Concatenated files have a header for each part."""

    def __init__(self, text: str) -> None:
        self._lines = text.split("\n")
        self._ends_in_a_line = bool(self._lines[-1].strip())
        if not self._ends_in_a_line:
            self._lines.pop()
        self._known: dict[str, tuple[RecordGroup, int]] = {}
        self.groups: dict[RecordFormat, RecordGroup] = {}
        self.minutes: list[float] = []
        self.seconds: list[float] = []
        """An epoch's instant is its minute and its seconds. One float would lose 0.2 µs."""
        self.header = ObservationHeader()
        at = self._take_header(next(k for k, line in enumerate(self._lines) if line.strip()))
        self.first_header = copy.copy(self.header)
        while at < len(self._lines):
            line = self._lines[at]
            if FIRST_LABEL in line:
                at = self._take_header(at)
            elif not line.strip() or line[60:].strip() == "COMMENT":
                at += 1
            else:
                at = self._take_epoch(at)

    def _take_header_line(self, at: int) -> None:
        self._known.clear()
        with located(f"line {at + 1}"):
            self.header.take(self._lines[at])

    def _take_header(self, first: int) -> int:
        for at in range(first, len(self._lines)):
            if "END OF HEADER" in self._lines[at]:
                return at + 1
            self._take_header_line(at)
        raise damaged(len(self._lines), "the file ends before END OF HEADER")

    def _cut_off(self, at: int) -> DesignerError:
        return DesignerError(
            f"it is cut off in the epoch that starts on line {at + 1}. Fetch it again, or delete "
            "that line and those after it to use the rest."
        )

    def _take_epoch(self, at: int) -> int:
        """Read the epoch that starts on a line, and return the line after it."""
        line, old = self._lines[at], self.header.version < 3
        found = _EPOCH.match(line[:32]) if old else line[0] == ">" and _EPOCH.match(line, 1)
        if not found or not (found[1] or found[7] in _EVENTS):
            if at == len(self._lines) - 1 and self._ends_in_a_line:
                raise self._cut_off(at)
            raise damaged(at + 1, f"expected an epoch's date and time, and found {quoted(line)}")
        flag, count = found[7], int(found[8])
        is_event, first, each = flag in _EVENTS, at + 1, 1
        if old and not is_event:
            first += max(count - 1, 0) // _OLD_NAMES_A_LINE
            each = -(-len(self.header.record_format("G01", at + 1).types) // _OLD_FIELDS_A_LINE)
        end = first + count * each
        if end > len(self._lines) or (end > first and not is_event and self._stops_short(end)):
            raise self._cut_off(at)
        if is_event:
            for place in range(first, end):
                self._take_header_line(place)
        elif flag != _SLIPS:
            self._take_time(found, at)
            if old:
                self._take_old_rows(at, range(first, end, each))
            else:
                for place in range(first, end):
                    self._add(self._lines[place][:3], self._lines[place][3:], place)
        return end

    def _stops_short(self, end: int) -> bool:
        """Whether the file ends on the line before `end`, in the middle of a value."""
        if end < len(self._lines) or not self._ends_in_a_line:
            return False
        length = len(self._lines[-1]) - 3 * (self.header.version >= 3)
        return length <= 0 or 0 < length % FIELD < VALUE

    def _take_time(self, found: re.Match[str], at: int) -> None:
        year, month, day, hour, minute = map(int, found.groups()[:5])
        with located(f"line {at + 1}"):
            calendar_s = time_scales.calendar_s(year, month, day, hour, minute)
        self.minutes.append(time_scales.to_gps_time(calendar_s, self.header.scale))
        self.seconds.append(float(found[6]))

    def _take_old_rows(self, at: int, firsts: range) -> None:
        """RINEX 2 lists the satellites first, and folds each one's record into lines of 80."""
        labels = "".join(line[32:68].ljust(36) for line in self._lines[at : firsts.start])
        for k, first in enumerate(firsts):
            parts = self._lines[first : first + firsts.step]
            self._add(labels[3 * k : 3 * k + 3], "".join(p[:80].ljust(80) for p in parts), first)

    def _add(self, label: str, row: str, at: int) -> None:
        if label not in self._known:
            name = satellite_name(label)
            if not (_SATELLITE.fullmatch(name) and label.strip()):
                raise damaged(at + 1, f"expected a satellite such as G01, and found {label!r}")
            record_format = self.header.record_format(name, at + 1)
            self._known[label] = self.groups.setdefault(record_format, RecordGroup()), int(name[1:])
        group, prn = self._known[label]
        group.rows.append(row)
        group.epochs.append(len(self.minutes) - 1)
        group.prns.append(prn)
        group.lines.append(at + 1)
