"""RINEX 2, 3 and 4 navigation files: the header, and where each record starts and ends."""

import re
from collections.abc import Iterator

from designer.ephemerides.ephemeris_set import EphemerisSet
from designer.formats.orbits.reading.fields import damaged, quoted, skipped, to_number
from designer.formats.orbits.reading.limits import check_limit
from designer.formats.orbits.rinex.messages import LEGACY, MODERN, NavigationMessage
from designer.formats.orbits.rinex.span import from_records
from designer_core.astro import time_scales
from designer_core.errors import DesignerError, located
from designer_core.gnss.systems import BY_LETTER, code, system_in_name

_Lines = Iterator[tuple[int, str]]

_LABEL = re.compile(r"(RINEX|IONEX|ANTEX) VERS(ION)? +/ (TYPE|SYST)")
_RECORD = re.compile(
    r" ?([A-Z]?) {0,2}(\d{1,3}) +(\d{1,4})" + r" +(\d\d?)" * 4 + r" +(\d\d?(?:\.\d)?|\.\d)"
)
_OTHER_FILES = {
    "OBS": "a RINEX observation file",
    "COMPACT": "a compressed RINEX observation file",
    "METEO": "a RINEX meteorological file",
    "CLOCK": "a RINEX clock file",
    "IONEX": "an ionosphere map",
    "ANTEX": "an antenna file",
}
_OTHER_TYPES = {"O": "OBS", "M": "METEO", "C": "CLOCK"}
# RINEX 2 has a file type for each system, and no letter in the records.
_TYPE_LETTERS = {"G": "R", "H": "S", "L": "E", "E": "E", "J": "J", "Q": "J", "C": "C", "I": "I"}
_RECORD_TYPES = ("EPH", "STO", "EOP", "ION")
_QZSS_IN_GPS_FILES = range(93, 100)


def _first_line(line: str, number: int) -> tuple[str, str]:
    """The version, and the system of records that name none."""
    words = line.upper()
    version, kind = [*words.split(), "", ""][:2]
    other = next((word for word in _OTHER_FILES if word in words), None)
    if "NAV" not in words and (other := other or _OTHER_TYPES.get(kind[:1])):
        raise DesignerError(
            f"this is not an orbit file: it is {_OTHER_FILES[other]}. "
            "Give the navigation file of the same day, or an SP3 file."
        )
    if not 1 <= (to_number(version) or 0) < 5:
        raise DesignerError(
            f"line {number}: the RINEX version is {quoted(version)}. Versions 2 to 4 are read."
        )
    named = system_in_name(words[:60])
    letters = [letter for letter, system in BY_LETTER.items() if system == named]
    stated = words[40:41] if words[40:41] in BY_LETTER and words[41:42] in ": " else "G"
    return version, letters[0] if letters else _TYPE_LETTERS.get(kind[:1], stated)


def _skip_header(lines: _Lines, number: int) -> None:
    for number, line in lines:
        if "END OF HEADER" in line.upper():
            return
        if _RECORD.match(line) and not re.search("[A-Z]{3}", line):
            raise damaged(number, "the records start before END OF HEADER")
    raise damaged(number, "the file ends before END OF HEADER")


def _continues(line: str) -> bool:
    """Whether a line holds more of a record's numbers, and is no damaged start of another."""
    has_numbers = line[:3].isspace() or line.lstrip()[0] in "-.0123456789"
    return has_numbers and (not line[:2].strip() or "." in line[:4])


class _Splitter:
    """Cuts the text into messages. Files joined end to end have a header for each part."""

    def __init__(self, text: str) -> None:
        self._lines = text.rstrip().split("\n")
        self.version = ""
        self.stops_early = False
        self.unknown: list[int] = []
        """The lines of RINEX 4 records that are of no known type."""
        self.last_line = len(self._lines)

    def __iter__(self) -> Iterator[NavigationMessage]:
        lines = enumerate(self._lines, 1)
        message, letter, kind, wanted = None, "", "", True
        for number, line in lines:
            line = line.rstrip()
            if not line or (line.endswith("COMMENT") and self.version):
                continue
            if line[-1].isalpha() and _LABEL.search(line):
                self.version, letter = _first_line(line, number)
                _skip_header(lines, number)
                kind, wanted = "", True
            elif not self.version:
                if "END OF HEADER" in line:
                    raise damaged(1, "the header lacks its first line, RINEX VERSION / TYPE")
            elif line[0] == ">":
                wanted, kind = self._announced(line, number)
            elif not wanted:
                continue
            elif found := _RECORD.match(line):
                if message:
                    yield message
                message = self._message(found, letter, kind, number)
            elif message and _continues(line):
                message.rows.append((number, line))
            else:
                raise damaged(number, f"expected a satellite and a date: {quoted(line)}")
        if message:
            message.ends_file = not message.rows or message.rows[-1][0] == self.last_line
            self.stops_early |= message.ends_file and message.is_cut_short()
            yield message

    def _announced(self, line: str, number: int) -> tuple[bool, str]:
        """From RINEX 4's `>` line: whether an ephemeris follows, and its kind of message."""
        words = line[1:].split()
        is_ephemeris = words[:1] == ["EPH"]
        if len(words) < 3 and (number == self.last_line or is_ephemeris):
            raise damaged(number, f"{quoted(line)} lacks the satellite or the message")
        if not words or words[0] not in _RECORD_TYPES:
            self.unknown.append(number)
        self.stops_early = number == self.last_line
        return is_ephemeris, "".join(words[2:3])

    @staticmethod
    def _message(found: re.Match[str], letter: str, kind: str, number: int) -> NavigationMessage:
        prn, year, month, day, hour, minute = map(int, found.groups()[1:7])
        if not found[1] and letter == "G" and (prn in _QZSS_IN_GPS_FILES or prn > 192):
            letter, prn = "J", prn % 100 + 100
        with located(f"line {number}"):
            calendar_s = time_scales.calendar_s(year, month, day, hour, minute, float(found[8]))
        name = code(found[1] or letter, prn)
        return NavigationMessage(name, kind, calendar_s, number, found.string[found.end() :])


def read(text: str, start: float | None) -> EphemerisSet:
    """The satellites of a navigation file."""
    splitter = _Splitter(text)
    legacy, modern, unknown, impossible, too_long = [], [], [], [], []
    for count, message in enumerate(splitter, 1):
        check_limit(count, "records")
        if message.name[0] not in BY_LETTER or message.kind not in LEGACY | MODERN:
            unknown.append(message.line)
            continue
        if message.is_too_long():
            too_long.append(message.line)
        if (record := message.record()) is None or message.name[1:] == "00":
            impossible.append(message.line)
        elif message.kind in LEGACY:
            legacy.append(record)
        else:
            modern.append(record)
    notes = skipped(unknown + splitter.unknown, "of an unknown system or message")
    notes += skipped(impossible, "with no possible orbit")
    if too_long:
        notes.append(f"the record from line {too_long[0]} has too many lines, and may be damaged.")
    if splitter.stops_early:
        notes.append(f"it ends on line {splitter.last_line} inside a record, so it is cut short.")
    # The newer messages describe the same orbit, but flag the health of other signals.
    served = {record.name for record in legacy}
    records = legacy + [record for record in modern if record.name not in served]
    if not records:
        raise DesignerError(
            " ".join([f"line {splitter.last_line}: the file ends without an ephemeris.", *notes])
            + " Give a navigation file that has orbits."
        )
    return from_records(f"RINEX {splitter.version} navigation", records, start, notes)
