"""Cut a RINEX observation file into epochs and satellites' records."""

import copy
import re
from array import array
from collections import defaultdict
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

_TIME = r" *(\d{1,4})" + r" +(\d\d?)" * 4 + r" +(\d\d?[.,]\d*|[.,]\d+)"
_EPOCH = re.compile(rf"(?:{_TIME})? +([0-6]) *(\d{{1,3}})(?!\d)")
_SATELLITE = re.compile(r"[A-Z][0-9]{2}")
_OLD_NAMES = re.compile(r" {32}(?:[A-Z ][ 0-9][0-9])+ *")
_HEADER_LINE = re.compile(r".{60} *[A-Za-z#][^0-9]|\s*$")
_EVENTS, _SLIPS = "2345", "6"  # header lines follow an event, and repaired slips the other
_OLD_NAMES_A_LINE, _OLD_FIELDS_A_LINE = 12, 5

_HEADER_WIDTHS = range(61, 121)  # a label starts in column 61, and more would be two lines joined

_Record = tuple[str, str, int]  # a satellite's label, its fields, and the place of its first line
Faults = dict[str, list[int]]
"""The numbers of the lines that have each fault. The key is a sentence that describes it."""

_CUT_OFF = "it is cut off in its last epoch, which is left out"
_ENDS_EARLY = "its last epoch ends early, so it may be cut off. What the epoch has is read"
_MISCOUNTED = "an epoch's count of satellites is wrong. The records that it has are read"
_INCOMPLETE = "an epoch lacks some of its lines, and is left out"
_NO_LABEL = "a header line has no label in its place, and is passed over"
_BAD_EVENT = "an event does not have the header lines that it announces, and is passed over"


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
        self.faults: Faults = defaultdict(list)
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

    def _check_header_lines(self, places: range) -> None:
        for at in places:
            if (width := len(self._lines[at].rstrip())) and width not in _HEADER_WIDTHS:
                self.faults[_NO_LABEL].append(at + 1)

    def _take_header(self, first: int) -> int:
        for at in range(first, len(self._lines)):
            if "END OF HEADER" in self._lines[at]:
                self._check_header_lines(range(first, at + 1))
                return at + 1
            self._take_header_line(at)
        raise damaged(len(self._lines), "the file ends before END OF HEADER")

    def _epoch_on(self, at: int) -> re.Match[str] | None:
        line = self._lines[at]
        if self.header.version < 3:
            found = _EPOCH.match(line[:32])
        else:
            found = _EPOCH.match(line, 1) if line.startswith(">") else None
        return found if found and (found[1] or found[7] in _EVENTS) else None

    def _take_epoch(self, at: int) -> int:
        """Read the epoch that starts on a line, and return the line after it."""
        found = self._epoch_on(at)
        if at == len(self._lines) - 1 and self._ends_in_a_line and not (found and found[1]):
            return self._cut_off(at)
        if not found:
            line = quoted(self._lines[at])
            raise damaged(at + 1, f"expected an epoch's date and time, and found {line}")
        flag, count = found[7], int(found[8])
        if flag in _EVENTS:
            return self._take_event(at, count)
        read = self._old_records if self.header.version < 3 else self._new_records
        records, end = read(at, count)
        if records is not None and flag != _SLIPS:
            self._take_time(found, at)
            for record in records:
                self._add(*record)
        return end

    def _take_event(self, at: int, count: int) -> int:
        end, last = at + 1, min(at + 1 + count, len(self._lines))
        while end < last and (_HEADER_LINE.match(self._lines[end]) or not self._epoch_on(end)):
            self._take_header_line(end)
            end += 1
        if end <= at + count or not all(map(_HEADER_LINE.match, self._lines[at + 1 : end])):
            self.faults[_BAD_EVENT].append(at + 1)
        return end

    def _cut_off(self, at: int) -> int:
        if not self.groups:
            raise DesignerError(
                f"it is cut off in its first epoch, which starts on line {at + 1}. Fetch it again."
            )
        self.faults[_CUT_OFF].append(at + 1)
        return len(self._lines)

    def _new_records(self, at: int, count: int) -> tuple[list[_Record] | None, int]:
        """An epoch's records in RINEX 3 and 4, unless it is left out, and the line after them.

        Each record names its satellite, so the epoch's count of them is only a check.
        """
        records: list[_Record] = []
        end, lines = at + 1, self._lines
        while end < len(lines) and not lines[end].startswith(">") and FIRST_LABEL not in lines[end]:
            label = lines[end][:3]
            if len(records) >= count and not self._is_another(label, records):
                break
            if lines[end].strip():
                records.append((label, lines[end][3:], end))
            end += 1
        if end == len(lines) and count:
            if (
                not records
                or len(records) < count - 1
                or self._stops_in_a_value(len(records[-1][1]))
            ):
                return None, self._cut_off(at)
            if len(records) < count or self._is_shortened(records[-1]):
                self.faults[_ENDS_EARLY].append(at + 1)
                return records, end
        if len(records) != count:
            self.faults[_MISCOUNTED].append(at + 1)
        return records, end

    @staticmethod
    def _is_another(label: str, records: list[_Record]) -> bool:
        """Whether a label names a satellite, and with it the epoch has no satellite twice."""
        is_name = bool(label[:1].strip() and _SATELLITE.fullmatch(satellite_name(label)))
        return is_name and len({label, *(other for other, _, _ in records)}) > len(records)

    def _old_labels(self, at: int) -> tuple[list[str], int]:
        """The satellites that a RINEX 2 epoch lists, twelve to a line, and the line after them."""
        names, end = self._lines[at][32:68].rstrip(), at + 1
        while end < len(self._lines) and _OLD_NAMES.fullmatch(self._lines[end]):
            names = names.ljust(3 * _OLD_NAMES_A_LINE * (end - at)) + self._lines[end][32:].rstrip()
            end += 1
        return [names[k : k + 3] for k in range(0, len(names), 3)], end

    def _old_records(self, at: int, count: int) -> tuple[list[_Record] | None, int]:
        """The same in RINEX 2, which lists the satellites first and folds records at 80 columns."""
        (labels, first), lines = self._old_labels(at), self._lines
        each = -(-len(self.header.record_format("G01", at + 1).types) // _OLD_FIELDS_A_LINE)
        end = first + len(labels) * each
        for place in range(first, min(end, len(lines))):
            # Only an epoch's line has its seconds' point here, and the test spares most a match.
            if lines[place][18:19] in (".", ",") and self._epoch_on(place):
                self.faults[_INCOMPLETE].append(at + 1)
                return None, place
        records = [
            (label, "".join(line[:80].ljust(80) for line in lines[place : place + each]), place)
            for label, place in zip(labels, range(first, end, each), strict=True)
        ]
        if end >= len(lines) and count:
            # A record's last lines are often blank, and editors drop those at the end of a file.
            missing = end - len(lines)
            if first == len(lines) or missing > each or self._stops_in_a_value(len(lines[-1])):
                return None, self._cut_off(at)
            if missing or self._is_shortened(records[-1]):
                self.faults[_ENDS_EARLY].append(at + 1)
        if len(labels) != count:
            self.faults[_MISCOUNTED].append(at + 1)
        return records, end

    def _stops_in_a_value(self, width: int) -> bool:
        """Whether the file ends in the middle of a value, if its last fields are so wide."""
        return self._ends_in_a_line and (width <= 0 or 0 < width % FIELD < VALUE)

    def _is_shortened(self, last: _Record) -> bool:
        """Whether the last line has no line end, and less than its satellite's record before it."""
        label, row, _ = last
        if not self._ends_in_a_line or label not in self._known:
            return False
        group, prn = self._known[label]
        before = next(k for k in reversed(range(len(group.prns))) if group.prns[k] == prn)
        return len(row.rstrip()) < len(group.rows[before].rstrip())

    def _take_time(self, found: re.Match[str], at: int) -> None:
        year, month, day, hour, minute = map(int, found.groups()[:5])
        with located(f"line {at + 1}"):
            calendar_s = time_scales.calendar_s(year, month, day, hour, minute)
        self.minutes.append(time_scales.to_gps_time(calendar_s, self.header.scale))
        self.seconds.append(float(found[6].replace(",", ".")))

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
