"""What the header of a RINEX observation file says. An event may restate any of it later."""

import difflib
import re
from dataclasses import dataclass, field
from typing import NamedTuple

from designer.formats.orbits.reading.fields import damaged, number, quoted, to_number
from designer_core.astro import time_scales
from designer_core.errors import DesignerError

FIRST_LABEL = "RINEX VERSION / TYPE"
_OWN_SCALES = {"R": "GLO", "C": "BDT"}
_OTHER_TYPES = {
    **dict.fromkeys("NGHLEJ", "a navigation file, which belongs after --orbits"),
    "M": "a meteorological file",
    "C": "a clock file",
}
_ALL = ""  # in place of a system or a type
# Without these the result would change, so a label that is one character off still counts.
_VITAL_LABELS = (
    "APPROX POSITION XYZ", "ANTENNA: DELTA H/E/N", "# / TYPES OF OBSERV", "SYS / # / OBS TYPES",
    "SYS / SCALE FACTOR", "OBS SCALE FACTOR", "WAVELENGTH FACT L1/2", "TIME OF FIRST OBS",
)  # fmt: skip
_WORD = re.compile("[A-Z]+")

Triple = tuple[float, float, float]


class RecordFormat(NamedTuple):
    """The observation types and scale factors of a satellite's record."""

    system: str
    types: tuple[str, ...]
    divisors: tuple[float, ...]
    squared: tuple[bool, bool]
    """Whether RINEX 2's L1 and L2 are ambiguous by half a cycle, unless flagged otherwise."""


def _label(line: str) -> str:
    label = " ".join(line[60:].upper().split())
    return next(iter(difflib.get_close_matches(label, _VITAL_LABELS, 1, 0.92)), label)


def _triple(line: str, what: str) -> Triple:
    cells = line[:60].split()
    if len(cells) != 3:
        cells = [line[k : k + 14].strip() or "0" for k in (0, 14, 28)]
    first, second, third = (number(cell, what) for cell in cells)
    return first, second, third


@dataclass
class ObservationHeader:
    """The state of the header so far."""

    version: float = 0.0
    scale: str = "GPS"
    marker: str = ""
    receiver: str = ""
    antenna: str = ""
    radome: str = ""
    position_m: Triple = (0.0, 0.0, 0.0)
    """The marker's, Earth-fixed. Zeros if it is not known."""
    antenna_enu_m: Triple = (0.0, 0.0, 0.0)
    """From the marker to the antenna."""
    last_calendar_s: float | None = None
    strength_in_dbhz: bool = True
    """False if the header names another unit of signal strength."""
    types: dict[str, list[str]] = field(default_factory=dict)
    _counts: dict[str, float | None] = field(default_factory=dict)
    _divisors: dict[tuple[str, str], float] = field(default_factory=dict)
    _squared: dict[str, tuple[bool, bool]] = field(default_factory=dict)
    _continued: tuple[str, float] = (_ALL, 1.0)
    """The system and the scale factor that a continuation line belongs to."""

    def take(self, line: str) -> None:
        """Read one line."""
        match _label(line):
            case "RINEX VERSION / TYPE":
                self._take_version(line)
            case "MARKER NAME":
                self.marker = line[:60].strip()
            case "REC # / TYPE / VERS":
                self.receiver = line[20:40].strip().upper()
            case "ANT # / TYPE":
                self.antenna, self.radome = line[20:36].strip().upper(), line[36:40].strip().upper()
            case "APPROX POSITION XYZ":
                self.position_m = _triple(line, "the position")
            case "ANTENNA: DELTA H/E/N":
                up, east, north = _triple(line, "the antenna's offset")
                self.antenna_enu_m = east, north, up
            case "# / TYPES OF OBSERV" | "SYS / # / OBS TYPES":
                self._take_types(line)
            case "SYS / SCALE FACTOR":
                self._take_factor(line[0], line[1:6], line[10:60])
            case "OBS SCALE FACTOR":
                self._take_factor(_ALL, line[:6], line[12:60])
            case "WAVELENGTH FACT L1/2":
                names = [line[k : k + 3] for k in range(21, 60, 6) if line[k : k + 3].strip()]
                squared = line[:6].strip() == "2", line[6:12].strip() == "2"
                self._squared |= dict.fromkeys(map(satellite_name, names or [_ALL]), squared)
            case "TIME OF FIRST OBS":
                # Some writers make the seconds too wide, so the columns cannot be relied on.
                self.scale = "".join(_WORD.findall(line[30:60].upper())) or self.scale
                time_scales.to_gps_time(0.0, self.scale)
            case "SIGNAL STRENGTH UNIT":
                self.strength_in_dbhz = "".join(_WORD.findall(line[:20].upper())) in ("DBHZ", "")
            case "TIME OF LAST OBS":
                self._take_last_time(line)

    def _take_version(self, line: str) -> None:
        version, kind = [*line[:60].upper().split(), "", ""][:2]
        if kind[:1] != "O":
            other = _OTHER_TYPES.get(kind[:1], f"of the type {quoted(kind)}")
            raise DesignerError(f"this is not an observation file: it is {other}.")
        self.version = to_number(version) or 0.0
        if not 2 <= self.version < 5:
            raise DesignerError(f"the RINEX version is {quoted(version)}. 2 to 4 are read.")
        self.scale = _OWN_SCALES.get(line[40], "GPS")

    def _take_types(self, line: str) -> None:
        if line[:6].strip():
            self._continued = (line[0] if self.version >= 3 else _ALL), 1.0
            self.types[self._continued[0]] = []
            self._counts[self._continued[0]] = to_number(line[1:6])
        self.types.setdefault(self._continued[0], []).extend(line[6:60].upper().split())

    def _take_factor(self, system: str, factor: str, types: str) -> None:
        if factor.strip():
            self._continued = system, number(factor, "the scale factor")
        system, divisor = self._continued
        if divisor < 1:
            raise DesignerError(f"the scale factor is {divisor:g}. It must be 1, 10, 100 or 1000.")
        self._divisors |= {(system, kind): divisor for kind in types.split() or [_ALL]}

    def _take_last_time(self, line: str) -> None:
        try:
            *whole, second = line[:48].replace(",", ".").split()[:6]
            year, month, day, hour, minute = map(int, whole)
            self.last_calendar_s = time_scales.calendar_s(
                year, month, day, hour, minute, float(second)
            )
        except ValueError:  # the line is optional, and only tells whether the file is whole
            self.last_calendar_s = None

    @property
    def miscounts_types(self) -> bool:
        """Whether a list of observation types is not as long as the header says."""
        return any(len(types) != self._counts.get(owner) for owner, types in self.types.items())

    def record_format(self, satellite: str, line: int) -> RecordFormat:
        """The format of a satellite's records, according to the header lines read so far."""
        owner = satellite[0] if self.version >= 3 else _ALL
        if not (types := self.types.get(owner)):
            raise damaged(line, f"the header lists no types of observation for {satellite}")
        usual = self._divisors.get((owner, _ALL), 1.0)
        divisors = tuple(self._divisors.get((owner, kind), usual) for kind in types)
        squared = self._squared.get(satellite, self._squared.get(_ALL, (False, False)))
        is_gps = satellite[0] == "G"
        return RecordFormat(
            satellite[0], tuple(types), divisors, squared if is_gps else (False, False)
        )


def satellite_name(label: str) -> str:
    """G07 for `G 7`, and for `  7`, since a blank system is GPS."""
    return label and (label[0].strip() or "G") + label[1:].replace(" ", "0")
