"""SP3 precise orbits. Versions a to d and the early unlettered form are read. SP3-d is written."""

import math
import re
from array import array
from dataclasses import dataclass, field
from datetime import datetime, timedelta

import numpy as np

from designer.ephemerides.ephemeris_set import EphemerisSet, Satellite
from designer.ephemerides.interpolation import TabulatedOrbits, find_jumps
from designer.formats.orbits.reading.fields import damaged, quoted, skipped, to_number
from designer.formats.orbits.reading.limits import check_limit
from designer.formats.orbits.writing.codes import satellite_codes
from designer.formats.orbits.writing.epochs import table_epochs_s
from designer.formats.orbits.writing.export_set import ExportSet, to_ascii
from designer.version import __version__
from designer_core.astro import frames, time_scales
from designer_core.astro.constants import FARTHEST_KM, GROUND_KM
from designer_core.astro.time_scales import GPS_EPOCH, GPS_EPOCH_MJD
from designer_core.errors import DesignerError, located
from designer_core.gnss.systems import BY_LETTER, code
from designer_core.numerics.arrays import Floats
from designer_core.wording import counted, listed

_FIRST_LINE = re.compile(r"#([a-zA-Z]?) ?[PV]? *\d{2,4}(?: +\d+){4} +[\d.]+ +(\d{1,9})(.*)")
_EPOCH = re.compile(r"\* *(\d{1,4})" + r" +(\d\d?)" * 4 + r" +(\d\d?\.?\d*|\.\d+)(?!\S)")
_SATELLITE = re.compile(r"([A-Z ]?) *([0-9]{1,3}) *")
_LOOSE_POSITION = re.compile(r"\s*([-+]?\d*\.\d+)(?![\d.])" * 3)
_INERTIAL = re.compile(r"\b(J2000|EME|[GI]CR[FS]|INERT|ECI)")
# Velocities, correlations, accuracies and comments. Positions alone are enough to interpolate.
_UNUSED = ("V", "EP", "EV", "++", "%", "/*")
_POSITIONS = "positions (epochs × satellites)"
_UNKNOWN_KM = 999_999.0  # a coordinate this large marks a missing position
_CLOCK = re.compile(r" +[-+]?\d*\.\d{6}")
_UNKNOWN_US = 999_999.0
_LONGEST_STATED_STEP_S = 900.0
_RECORD_LENGTH = 60

MOST_SATELLITES = 999
_IN_A_LINE, _LEAST_LINES = 17, 5
_UNKNOWN_CLOCK = " 999999.999999"
_LEAST_STEP_S, _LONGEST_STEP_S = 0.001, 99_999.0


@dataclass
class _Sp3Header:
    """What the header says. Files joined end to end have one for each part."""

    version: str = ""
    epochs: int | None = None
    names: set[str] = field(default_factory=set)
    step_s: float = 0.0
    scale: str = ""
    inertial: bool = False
    parts: int = 0

    def take(self, line: str) -> None:
        if line.startswith("##"):
            words = line[2:].split()
            step_s = to_number(words[2]) if len(words) > 2 else None
            self.step_s = max(self.step_s, min(step_s or 0.0, _LONGEST_STATED_STEP_S))
        elif found := _FIRST_LINE.match(line):
            self.version, self.epochs = found[1].lower(), int(found[2])
            self.inertial = bool(_INERTIAL.search(found[3].upper()))
            self.scale, self.parts = "", self.parts + 1
        elif line.startswith("+"):
            names = (_name(line[k : k + 3]) for k in range(9, min(len(line), 60), 3))
            self.names.update(name for name in names if name and int(name[1:]))
        elif line.startswith("%c") and not self.scale:
            words = line.upper().split()
            stated = words[3] if len(words) > 3 else "CCC"
            known = [word for word in words[1:4] if word in time_scales.SCALES]
            self.scale = known[-1] if known else "GPS" if set(stated) == {"C"} else stated
            time_scales.to_gps_time(0.0, self.scale)


def _name(text: str) -> str | None:
    found = _SATELLITE.fullmatch(text.upper())
    return code(found[1].strip() or "G", int(found[2])) if found else None


def _loose_position(line: str, number: int, is_last: bool) -> tuple[float, float, float]:
    """A position whose columns have shifted, as when a producer prints more decimals."""
    found = _LOOSE_POSITION.match(line, 4)
    if not found or (is_last and len(found[3].split(".")[1]) < len(found[1].split(".")[1])):
        raise damaged(number, f"expected a satellite's x, y and z in km, and found {quoted(line)}")
    return float(found[1]), float(found[2]), float(found[3])


class _Sp3Body:
    """The position records, in the file's order."""

    def __init__(self, lines: list[str]) -> None:
        self.header = _Sp3Header()
        self.epochs: list[float] = []
        self.firsts: list[int] = []  # each epoch's first record
        self.names: dict[str, int] = {}
        self.columns, self.lines, self.xyz = array("q"), array("q"), array("d")
        self.clock_cells: list[str] = []
        self._part = 0
        written: dict[str, int] = {}
        for number, line in enumerate(lines, 1):
            if line[:1] != "P" or not self.epochs:
                if line.strip() != "*" or line[0] == "*":  # excerpts mark what they omit so
                    self._take(line.strip(), number)
                continue
            try:
                if len(line) < 46:
                    raise ValueError
                self.xyz.extend((float(line[4:18]), float(line[18:32]), float(line[32:46])))
            except ValueError:
                self.xyz.extend(_loose_position(line, number, number == len(lines)))
            if (label := line[1:4]) not in written:
                if (name := _name(label)) is None:
                    raise damaged(number, f"{label!r} is not a satellite, such as G01")
                written[label] = self.names.setdefault(name, len(self.names))
            self.columns.append(written[label])
            self.lines.append(number)
            self.clock_cells.append(line[46:])

    def _take(self, line: str, number: int) -> None:
        if epoch := _EPOCH.match(line):
            with located(f"line {number}"):
                year, month, day, hour, minute = map(int, epoch.groups()[:5])
                calendar_s = time_scales.calendar_s(year, month, day, hour, minute, float(epoch[6]))
                check_limit(len(self.epochs) + 1, "epochs")
                check_limit(len(self.epochs) * len(self.names), _POSITIONS)
            instant = time_scales.to_gps_time(calendar_s, self.header.scale or "GPS")
            if hour == 24 and self.epochs and instant - time_scales.DAY_S > self.epochs[-1]:
                instant -= time_scales.DAY_S  # some write midnight as hour 24 of the new day
            if self.epochs and instant < self.epochs[-1] and self._part == self.header.parts:
                raise damaged(number, f"the epoch {quoted(line)} is earlier than the one before")
            self._part = self.header.parts
            self.epochs.append(instant)
            self.firsts.append(len(self.lines))
        elif line.startswith(("#", "+ ", "%c")):
            with located(f"line {number}"):
                self.header.take(line)
        elif line.startswith("*") or (re.match(r"P...\s+-?\d*\.\d", line) and not self.epochs):
            raise damaged(number, f"expected an epoch's date and time, and found {quoted(line)}")
        elif self.epochs and line and not line.startswith((*_UNUSED, "+", "EOF")):
            raise damaged(number, f"{quoted(line)} is not an SP3 record")

    def drop_unfinished_epoch(self) -> None:
        """In a file cut between two lines, the last epoch lacks satellites that were there."""
        ends = [*self.firsts[-2:], len(self.lines)]
        if len(ends) == 3 and ends[2] - ends[1] < ends[1] - ends[0]:
            del self.columns[ends[1] :], self.lines[ends[1] :], self.xyz[3 * ends[1] :]
            del self.epochs[-1], self.firsts[-1], self.clock_cells[ends[1] :]


def _offset_s(text: str) -> float:
    """A clock's offset from what follows a position. A value that is cut short has none."""
    found = _CLOCK.match(text)
    return float(found[0]) / 1e6 if found and abs(float(found[0])) < _UNKNOWN_US else math.nan


def _tabulated(body: _Sp3Body) -> tuple[Floats, list[str], Floats, Floats, list[str]]:
    """The epochs and satellites that have any position, their positions and clocks, and notes."""
    xyz, lines = np.array(body.xyz).reshape(-1, 3), np.array(body.lines)
    section = np.repeat(np.arange(len(body.epochs)), np.diff([*body.firsts, len(lines)]))
    with np.errstate(all="ignore"):
        radii = np.linalg.norm(xyz, axis=1)
    absent = (radii == 0) | (np.abs(xyz) >= _UNKNOWN_KM).any(axis=1)
    good = ~absent & (radii > GROUND_KM) & (radii < FARTHEST_KM)
    notes = skipped(lines[~good & ~absent].tolist(), "with a position inside the Earth")
    if not good.any():
        raise DesignerError("it has no position of a satellite above the ground, in km.")
    xyz, lines, section = xyz[good], lines[good], section[good]
    epochs, rows = np.unique(np.array(body.epochs)[section], return_inverse=True)
    used, columns = np.unique(np.array(body.columns)[good], return_inverse=True)
    check_limit(len(epochs) * len(used), _POSITIONS)
    order = np.argsort(section * len(used) + columns, kind="stable")
    twice = (np.diff(section[order]) == 0) & (np.diff(columns[order]) == 0)
    twice &= np.diff(radii[good][order]) != 0
    if twice.any():
        raise damaged(lines[order[1:][twice]].min(), "a satellite has two positions at one epoch")
    table = np.full((len(epochs), len(used), 3), np.nan)
    table[rows, columns] = xyz
    jumped = find_jumps(epochs, table)
    jumped &= (np.isfinite(table[..., 0]) & ~jumped).any(axis=0)  # leave no satellite with nothing
    table[jumped] = np.nan
    notes += skipped(lines[jumped[rows, columns]].tolist(), "around a jump that no orbit makes")
    names, clocks_s = list(body.names), np.full(table.shape[:2], np.nan)
    clocks_s[rows, columns] = np.array([*map(_offset_s, body.clock_cells)])[good]
    return epochs, [names[k] for k in used], table, clocks_s, notes


def _ends_inside_a_line(lines: list[str]) -> bool:
    """Whether it ends in the header of another part, or before a position's clock value ends."""
    if lines[-1][0] == "#":
        return True
    return lines[-1][0] == "P" and len(lines[-1]) < _RECORD_LENGTH <= len(lines[-2].rstrip())


def _check_end(body: _Sp3Body, lines: list[str]) -> list[str]:
    """Drop an epoch that was cut off, and note where the body is not as long as it should be."""
    header = body.header
    notes = []
    if not lines[-1].lstrip().startswith("EOF"):
        body.drop_unfinished_epoch()
        if header.parts > 1 or header.epochs != len(body.epochs) or _ends_inside_a_line(lines):
            notes.append(f"it ends on line {len(lines)} without EOF, so it may be cut short.")
    if header.parts == 1 and header.epochs != len(body.epochs):
        notes.append(
            f"its header says {counted(header.epochs or 0, 'epoch')}, "
            f"but {len(body.epochs):,} were found and used."
        )
    return notes


def _remarks(body: _Sp3Body, names: list[str], table: Floats, motion: TabulatedOrbits) -> list[str]:
    """Notes on satellites that lack positions or are missing from the header."""
    stated, used = body.header.names, np.array(names)
    unplaced = (stated | set(body.names)) - set(names) - {"G00"}
    absent, sparse = used[np.isnan(table[..., 0]).any(axis=0)], used[motion.too_sparse]
    remarks = {
        "listed, but left out for want of any position": sorted(unplaced),
        "missing from its header, and used all the same": sorted(set(names) - stated),
        "absent at some epochs": absent.tolist(),
        "absent between epochs, which are too far apart for the orbit": sparse.tolist(),
    }
    return [f"{what}: {listed(which)}." for what, which in remarks.items() if which]


def read(text: str) -> EphemerisSet:
    """The satellites of an SP3 file. Where the header and the body disagree, the body is used."""
    lines = text.rstrip().split("\n")
    body = _Sp3Body(lines)
    header = body.header
    if not body.lines:
        raise damaged(len(lines), "the file ends before its first position")
    notes = _check_end(body, lines)
    epochs, names, table, clocks_s, left_out = _tabulated(body)
    if header.inertial:
        utc = epochs + time_scales.utc_calendar_s(epochs[0]) - epochs[0]
        table = frames.precess_from_j2000(table, utc.mean())
        table = frames.rotate_axes_z(table, frames.sidereal_angle_rad(utc)[:, None])
        notes.append("its axes are inertial, and were turned to Earth-fixed ones to about 20″.")
    steps_s = np.sort(np.diff(epochs))
    usual_s = float(steps_s[(len(steps_s) - 1) // 2]) if len(steps_s) else 0.0
    motion = TabulatedOrbits(epochs, table, max(usual_s, header.step_s), clocks_s)
    notes += left_out + _remarks(body, names, table, motion)
    return EphemerisSet(
        format=f"SP3-{header.version}" if header.version else "SP3",
        satellites=tuple(Satellite(name, BY_LETTER.get(name[0], "")) for name in names),
        motion=motion,
        epoch=float(epochs[0]),
        span=(float(epochs[0]), float(epochs[-1])),
        notes=tuple(notes),
        gaps=motion.gaps,
    )


def _date(moment: datetime) -> str:
    second = moment.second + moment.microsecond / 1e6
    return (
        f"{moment.year:4} {moment.month:2} {moment.day:2} {moment.hour:2} {moment.minute:2} "
        f"{second:11.8f}"
    )


def _comment(text: str) -> str:
    """A comment line. It must be ASCII, since columns are counted in bytes."""
    return f"/* {to_ascii(text)}"[:80]


def _header_lines(export_set: ExportSet, codes: list[str], epochs: int, step_s: float) -> list[str]:
    """The header. For up to 85 satellites it has the 22 lines that SP3-c readers expect."""
    week, second = export_set.week_and_second("SP3")
    day, rest_s = divmod(second, time_scales.DAY_S)
    rows = max(_LEAST_LINES, math.ceil(len(codes) / _IN_A_LINE))
    slots = codes + ["  0"] * (rows * _IN_A_LINE - len(codes))
    letters = {name[0] for name in codes}
    kind = codes[0][0] if len(letters) == 1 and letters <= set("GRELCJI") else "M"
    return [
        f"#dP{_date(GPS_EPOCH + timedelta(weeks=week, seconds=second))} {epochs:7} ORBIT WGS84 EXT "
        "DSGN",
        f"## {week:4} {second:15.8f} {step_s:14.8f} {GPS_EPOCH_MJD + 7 * week + int(day):5} "
        f"{rest_s / time_scales.DAY_S:15.13f}",
        *(
            f"+  {'' if row else len(codes):3}   "
            + "".join(slots[row * _IN_A_LINE : (row + 1) * _IN_A_LINE])
            for row in range(rows)
        ),
        *["++       " + "  0" * _IN_A_LINE] * rows,
        f"%c {kind}  cc GPS ccc cccc cccc cccc cccc ccccc ccccc ccccc ccccc",
        "%c cc cc ccc ccc cccc cccc cccc cccc ccccc ccccc ccccc ccccc",
        "%f  1.2500000  1.025000000  0.00000000000  0.000000000000000",
        "%f  0.0000000  0.000000000  0.00000000000  0.000000000000000",
        *["%i    0    0    0    0      0      0      0      0         0"] * 2,
        _comment(f"Design: {export_set.title}"),
        _comment(f"Written by constellation-designer {__version__}"),
        _comment(f"t = 0 is {time_scales.format_time(export_set.start)}"),
        _comment("For planning only. There are no clock values."),
    ]


def write(export_set: ExportSet, step_s: float | None) -> str:
    """SP3-d at evenly spaced epochs of GPS time. An absent satellite has the position 0, 0, 0."""
    export_set.check_size("SP3", MOST_SATELLITES)
    week, second = export_set.week_and_second("SP3")
    if step_s is not None and not _LEAST_STEP_S <= step_s <= _LONGEST_STEP_S:
        raise DesignerError(f"SP3 takes a step from {_LEAST_STEP_S} to {_LONGEST_STEP_S:,.0f} s.")
    times_s, step_s = table_epochs_s(export_set, step_s and round(step_s, 6))
    positions_km = np.nan_to_num(export_set.positions_km(times_s)).round(6) + 0.0
    if (farthest_km := np.abs(positions_km).max()) >= _UNKNOWN_KM:
        raise DesignerError(
            f"SP3's columns hold up to {_UNKNOWN_KM:,.0f} km, and a satellite is "
            f"{farthest_km:,.0f} km away. Use --to czml or csv."
        )
    codes = satellite_codes(export_set.members)
    lines = _header_lines(export_set, codes, len(times_s), step_s)
    records = "\n".join(f"P{name}%14.6f%14.6f%14.6f{_UNKNOWN_CLOCK}" for name in codes)
    for time_s, places in zip(times_s.tolist(), positions_km, strict=True):
        lines.append(f"*  {_date(GPS_EPOCH + timedelta(weeks=week, seconds=second + time_s))}")
        lines.append(records % tuple(places.ravel().tolist()))
    return "\n".join([*lines, "EOF", ""])
