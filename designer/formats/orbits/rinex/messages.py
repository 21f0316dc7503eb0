"""What the numbers in one RINEX navigation record mean."""

import re
from dataclasses import dataclass, field

from designer.ephemerides.broadcast import BDS_GEO_TILT_RAD, CONSTANTS, BroadcastOrbit
from designer.ephemerides.clocks import BroadcastClock
from designer.ephemerides.records import BroadcastRecord
from designer.ephemerides.states import StateVector
from designer.formats.orbits.reading.fields import damaged, quoted, to_number
from designer_core.astro import time_scales
from designer_core.gnss.systems import glonass_is_unhealthy, qzss_is_unhealthy

# RINEX 4 names each record's message. Earlier versions have only those of the first kind.
LEGACY = frozenset(("", "LNAV", "INAV", "FNAV", "D1", "D2", "FDMA", "SBAS"))
MODERN = frozenset(("CNAV", "CNV1", "CNV2", "CNV3", "L1NV", "L1OC", "L3OC"))

_WIDTH = 19
_SCALES = {"R": "GLO", "C": "BDT", "E": "GAL", "J": "QZS", "I": "IRN"}
_BDS_HEALTH_ROWS = {"CNV1": 8, "CNV2": 8, "CNV3": 7}
_LOOSE_NUMBER = re.compile(r"[-+]?\d*\.\d+(?:e[-+]?\d{2,3}(?!\.))?|\S+")
_WHOLE_NUMBER = re.compile(r"e[-+]?\d\d+$")
_NO_VALUE = re.compile(r"\s*([-+]?(nan|inf)\S*|\*+)\s*", re.I)
_EXPONENTS = str.maketrans("DdE", "eee")
_UNUSABLE_SBAS_ACCURACY_M = 32_767


class _NoValue(Exception):
    """The producer wrote that it has no value for a field."""


@dataclass
class NavigationMessage:
    """A record as written: its first line's contents, then its other lines with their numbers."""

    name: str
    kind: str
    calendar_s: float
    line: int
    clock_text: str
    rows: list[tuple[int, str]] = field(default_factory=list)
    ends_file: bool = False

    def _values(self, row: int, places: range = range(4)) -> list[float]:
        """Some fields of a row, counted from 1. A blank field is zero."""
        number, written = self.rows[row - 1]
        line = written.translate(_EXPONENTS)
        indent = len(line) % _WIDTH
        if indent in (3, 4) and line[:indent].isspace():
            cells = [line[indent + k * _WIDTH : indent + (k + 1) * _WIDTH] for k in places]
            try:
                values = [float(cell) for cell in cells]
                if abs(sum(values)) < 1e99:
                    return values
            except ValueError:
                pass
        else:
            words = _LOOSE_NUMBER.findall(line)
            cells = words[places.start : places.stop]
            if any(
                to_number(w) is None and not _NO_VALUE.fullmatch(w) for w in words[: places.start]
            ):
                cells = []  # the stray word has shifted the fields
        at_end = self.ends_file and row == len(self.rows)
        whole = len(cells) == len(places) and (not at_end or _WHOLE_NUMBER.search(cells[-1]))
        if any(map(_NO_VALUE.fullmatch, cells)):
            raise _NoValue
        found = [to_number(cell) if cell.strip() else 0.0 for cell in cells]
        if None in found or not whole:
            raise damaged(number, f"expected {self.name}'s orbit, and found {quoted(written)}")
        return [value or 0.0 for value in found]

    def _require(self, rows: int) -> None:
        if len(self.rows) < rows:
            raise damaged(
                self.rows[-1][0] if self.rows else self.line,
                f"the record of {self.name} from line {self.line} stops after "
                f"{len(self.rows) + 1} of its lines",
            )

    def is_cut_short(self) -> bool:
        """Whether it lacks lines or stops inside a number, though its orbit may be whole."""
        if len(self.rows) < (3 if self.name[0] in "RS" else 7):
            return True
        return not _WHOLE_NUMBER.search(self.rows[-1][1].translate(_EXPONENTS))

    def is_too_long(self) -> bool:
        """Whether it has more lines than its kind has, as when a line end is lost or added."""
        if self.kind in MODERN:
            return len(self.rows) > 9
        return len(self.rows) > {"R": 4, "S": 3}.get(self.name[0], 7)

    def record(self) -> BroadcastRecord | None:
        """The orbit that it describes, or None if no satellite can be on it."""
        letter = self.name[0]
        try:
            calendar_s, unhealthy, orbit = self._state() if letter in "RS" else self._keplerian()
        except _NoValue:
            return None
        epoch = time_scales.to_gps_time(calendar_s, _SCALES.get(letter, "GPS"))
        if not orbit:
            return None
        return BroadcastRecord(self.name, epoch, unhealthy, self.line, orbit, self._clock())

    def _clock(self) -> BroadcastClock | None:
        """The clock of a Keplerian record, if it can be read. An orbit needs none."""
        letter, words = self.name[0], _LOOSE_NUMBER.findall(self.clock_text.translate(_EXPONENTS))
        if letter not in "GECJI" or len(words) != 3:
            return None
        try:
            terms = [float(word) for word in words]
            terms += self._values(6, range(2, 4)) if letter == "C" and self.kind in LEGACY else []
        except (ValueError, _NoValue):
            return None
        epoch = time_scales.to_gps_time(self.calendar_s, _SCALES.get(letter, "GPS"))
        return BroadcastClock(epoch, *terms)

    def _state(self) -> tuple[float, bool, BroadcastOrbit | StateVector | None]:
        self._require(3)
        x, y, z = self._values(1), self._values(2), self._values(3, range(3))
        unit = 1e-3 if max(abs(x[0]), abs(y[0]), abs(z[0])) > 1e6 else 1.0  # some write metres
        position, velocity, acceleration = (
            (x[k] * unit, y[k] * unit, z[k] * unit) for k in range(3)
        )
        state = StateVector(position, velocity, acceleration, self.name[0] == "R")
        health = int(x[3])
        if self.name[0] == "S":
            # Bit 0 is "ranging off" unless bit 4 says that no health came. Bit 5 is "do not use".
            ranging_off = health & 0b010001 == 0b000001
            health = ranging_off or health >= 0b100000 or y[3] >= _UNUSABLE_SBAS_ACCURACY_M
        elif self.kind in LEGACY:
            health = health or glonass_is_unhealthy(self._glonass_health_flags())
        return self.calendar_s, bool(health), state if state.is_possible() else None

    def _glonass_health_flags(self) -> int:
        """The last field of the row that RINEX 3.05 added. It is zero if blank or unknown."""
        line = self.rows[3][1].translate(_EXPONENTS) if len(self.rows) > 3 else ""
        cells = _LOOSE_NUMBER.findall(line)
        if len(cells) < 4 and len(line) <= 4 + 3 * _WIDTH:
            return 0
        flags = to_number(cells[-1]) or 0
        return int(flags) if 0 <= flags <= 0b111 else 0

    def _keplerian(self) -> tuple[float, bool, BroadcastOrbit | StateVector | None]:
        letter, modern = self.name[0], self.kind in MODERN
        health_row = _BDS_HEALTH_ROWS.get(self.kind, 6) if letter == "C" else 6
        self._require(health_row + (not self.ends_file and health_row == 6))
        axis_rate, crs, motion_change, mean_anomaly = self._values(1)
        cuc, eccentricity, cus, root_axis = self._values(2)
        week_s, cic, node, cis = self._values(3)
        inclination, crc, perigee, node_rate = self._values(4)
        inclination_rate, *motion_rate = self._values(5, range(2 if modern else 1))
        health = int(self._values(health_row, range(1, 2))[0])
        # The record's date settles the week. The week field is less sure: producers write it
        # modulo 1,024, or give the week of sending to an ephemeris for the next week's start.
        half = time_scales.WEEK_S / 2
        lead_s = 0.0 if modern else (week_s - self.calendar_s + half) % time_scales.WEEK_S - half
        calendar_s = self.calendar_s + lead_s
        geo = letter == "C" and root_axis > 6000 and abs(inclination) < 0.35
        orbit = BroadcastOrbit(
            *(calendar_s % time_scales.WEEK_S, root_axis, eccentricity, inclination, node, perigee),
            *(mean_anomaly, node_rate, inclination_rate, motion_change),
            *(sum(motion_rate), axis_rate if modern else 0.0, cuc, cus, crc, crs, cic, cis),
            BDS_GEO_TILT_RAD if geo else 0.0,
            *CONSTANTS[letter],
        )
        if self.kind == "CNAV":  # a bit each for L1, L2 and L5, and L5 is flagged for years on end
            health &= 0b100
        elif letter == "J" and not modern:
            health = qzss_is_unhealthy(health)
        return calendar_s, bool(health), orbit if orbit.is_possible() else None
