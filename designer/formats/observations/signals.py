"""The pseudorange and carrier phase of each signal that a receiver tracked."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from designer.formats.observations.header import ObservationHeader, RecordFormat
from designer.formats.observations.records import FIELD, VALUE, Faults, RecordGroup
from designer.formats.orbits.reading.fields import damaged, quoted
from designer_core.errors import DesignerError
from designer_core.numerics.arrays import Array, Floats, Integers

PRNS = 100  # in a system, since a name has two digits

_LOST_LOCK, _HALF_CYCLE = 0b01, 0b10  # of the loss-of-lock flag
# RINEX 2 names a band and no more. These are the codes that its types stand for.
_OLD_CODES = {
    "G": {"C1": "1C", "P1": "1W", "C2": "2X", "P2": "2W", "C5": "5X"},
    "J": {"C1": "1C", "C2": "2X", "C5": "5X", "C6": "6X"},
    "E": {f"C{band}": f"{band}X" for band in "15678"},
    "C": {f"C{band}": f"{band}I" for band in "267"},
}
# RINEX 2.12 gives the civil signals of GPS and QZSS letters: L1 C/A, L1C and L2C. Where a file has
# such a letter, the band's own digit stands for another signal. RTKLIB also gives E1 an A.
_CIVIL_CODES = {"CA": "1C", "CB": "1X", "CC": "2X"}
_LETTERED_CODES = {"G": _CIVIL_CODES, "J": _CIVIL_CODES, "E": {"CA": "1C"}}
_DISPLACED_CODES = {"1C": "1P", "2X": "2C"}
_BANDS = {"A": "1", "B": "1", "C": "2"}
_LARGEST = 1e11  # more than a field with three decimals can hold
_USUAL_DBHZ = 15.0, 65.0  # RINEX 2 fixes no unit, and some receivers write 1 to 9 or 0 to 255

_REPEATED = "an epoch has a satellite twice. The first record of each signal is used"
_TRUNCATED = "a value stops short of its field, and is left out"


class CodeAndPhase(NamedTuple):
    """One signal's observations, with a row for each epoch and satellite that has a pseudorange."""

    epoch: Integers
    prn: Integers
    code_m: Floats
    phase_cycles: Floats
    """NaN where there is none, or where it may be out by half a cycle."""
    strength_dbhz: Floats
    """The carrier-to-noise density, C/N₀. NaN where the file does not give it in dB-Hz."""
    lost_lock: Array
    """Whether the receiver flagged a loss of lock since the epoch before."""


def _tracking_codes(record_format: RecordFormat, version: float) -> dict[str, str]:
    """RINEX 3's band and attribute, such as 1C, for each type that is a known pseudorange."""
    system, types = record_format.system, record_format.types
    if version >= 3:
        return {kind: kind[1:] for kind in types if len(kind) == 3 and kind[0] == "C"}
    lettered = {k: code for k, code in _LETTERED_CODES.get(system, {}).items() if k in types}
    return lettered | {
        kind: _DISPLACED_CODES[code] if code in lettered.values() else code
        for kind, code in _OLD_CODES.get(system, {}).items()
        if kind in types
    }


def _band(kind: str) -> str:
    return _BANDS.get(kind[1:2], kind[1:2])


def _companion(letter: str, kind: str, types: tuple[str, ...]) -> str | None:
    """The phase (L) or strength (S) of a pseudorange. In RINEX 2 its band's may stand in."""
    if (own := letter + kind[1:]) in types:
        return own
    same_band = (k for k in types if len(k) == 2 and k[0] == letter and _band(k) == _band(kind))
    return next(same_band, None)


def _is_number(cell: bytes) -> bool:
    try:
        return abs(float(cell)) < _LARGEST
    except ValueError:
        return False


class _Fields:
    """The fields of a group's records, by observation type."""

    def __init__(self, record_format: RecordFormat, group: RecordGroup, faults: Faults) -> None:
        self._format, self._lines, self._faults = record_format, np.array(group.lines), faults
        width = FIELD * len(record_format.types)
        text = "".join([row[:width].ljust(width) for row in group.rows]).replace(",", ".")
        letters = np.frombuffer(text.encode("ascii", "replace"), np.uint8)
        self._letters = letters.reshape(len(group.rows), -1, FIELD)

    def _of(self, kind: str) -> Array:
        return self._letters[:, self._format.types.index(kind)]

    def lines_with(self, kind: str) -> list[int]:
        """The lines that have a value of a type, other than zero."""
        return list(self._lines[(self._of(kind)[:, :VALUE] > ord("0")).any(axis=1)])

    def flags(self, kind: str) -> Array:
        """The loss-of-lock flags. The low bits of a digit's character are the digit's own."""
        return self._of(kind)[:, VALUE]

    def values(self, kind: str) -> Floats:
        """One field of every record. A blank or a zero is no observation."""
        letters = self._of(kind)[:, :VALUE]
        cells = letters.copy().view(f"S{VALUE}")[:, 0]
        cells[cells == b" " * VALUE] = b"0"
        try:
            values = cells.astype(float)
        except ValueError:
            values = np.full(len(cells), np.nan)
        if not (np.abs(values) < _LARGEST).all():
            row = next(k for k, cell in enumerate(cells) if not _is_number(cell))
            raise damaged(self._lines[row], f"{quoted(cells[row].decode())} is not an observation")
        if (short := (values != 0) & (letters[:, -2:] == ord(" ")).all(axis=1)).any():
            self._faults[_TRUNCATED].extend(self._lines[short])
        divisor = self._format.divisors[self._format.types.index(kind)]
        return np.where((values == 0) | short, np.nan, values / divisor)

    def strengths_dbhz(self, kind: str | None) -> Floats:
        """A field as C/N₀, or NaN if there is no such type or it is not in dB-Hz."""
        unknown = np.full(len(self._lines), np.nan)
        if kind is None:
            return unknown
        try:
            values = self.values(kind)
        except DesignerError:  # a solution needs no strengths
            fault = f"{kind} has values that are not numbers, so that signal strength is not used"
            self._faults[fault].append(self._lines[0])
            return unknown
        low, high = _USUAL_DBHZ
        known = values[np.isfinite(values)]
        return values if len(known) and low <= np.median(known) <= high else unknown


def _unused_types(types: tuple[str, ...], pairs: dict[str, str]) -> list[str]:
    """The phases that have no pseudorange, and the pseudoranges whose band has no phase."""
    bands = {_band(kind) for kind in pairs}
    return [
        kind
        for kind in types
        if (kind[0] == "L" and kind not in pairs.values())
        or (kind[0] in "CP" and _band(kind) not in bands)
    ]


def signals_of(
    record_format: RecordFormat, group: RecordGroup, header: ObservationHeader, faults: Faults
) -> Iterator[tuple[str, CodeAndPhase]]:
    """Each tracking code that has both a pseudorange and a phase. Faults are added to `faults`."""
    system, types = record_format.system, record_format.types
    fields, codes = (
        _Fields(record_format, group, faults),
        _tracking_codes(record_format, header.version),
    )
    pairs = {kind: other for kind in codes if (other := _companion("L", kind, types))}
    for kind in _unused_types(types, pairs) if system in _OLD_CODES else ():
        if lines := fields.lines_with(kind):
            fault = (
                f"{kind} of system {system} is left out, for want of a known code with its phase"
            )
            faults[fault].extend(lines)
    epochs, prns = np.array(group.epochs), np.array(group.prns)
    _, firsts = np.unique(epochs * PRNS + prns, return_index=True)
    if len(firsts) < len(prns):
        faults[_REPEATED].extend(np.delete(group.lines, firsts))
    for kind, phase_type in pairs.items():
        code_m, phase = fields.values(kind), fields.values(phase_type)
        squared = phase_type in ("L1", "L2") and record_format.squared[int(phase_type[1]) - 1]
        phase[(fields.flags(phase_type) & _HALF_CYCLE > 0) != squared] = np.nan
        strength = fields.strengths_dbhz(
            _companion("S", kind, types) if header.strength_in_dbhz else None
        )
        if (seen := np.isfinite(code_m)).any():
            columns = (
                epochs,
                prns,
                code_m,
                phase,
                strength,
                fields.flags(phase_type) & _LOST_LOCK > 0,
            )
            yield codes[kind], CodeAndPhase._make(column[seen] for column in columns)
