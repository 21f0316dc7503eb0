"""The pseudorange and carrier phase of each signal that a receiver tracked."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from designer.formats.observations.header import RecordFormat
from designer.formats.observations.records import FIELD, VALUE, RecordGroup
from designer.formats.orbits.reading.fields import damaged, quoted
from designer_core.numerics.arrays import Array, Floats, Integers

PRNS = 100  # in a system, since a name has two digits

_HALF_CYCLE = 0b10  # of the loss-of-lock flag
# RINEX 2 names a band and no more. These are the codes that its types stand for.
_OLD_CODES = {
    "G": {"C1": "1C", "P1": "1W", "C2": "2X", "P2": "2W", "C5": "5X"},
    "J": {"C1": "1C", "C2": "2X", "C5": "5X", "C6": "6X"},
    "E": {f"C{band}": f"{band}X" for band in "15678"},
    "C": {f"C{band}": f"{band}I" for band in "267"},
}


class CodeAndPhase(NamedTuple):
    """One signal's observations, with a row for each epoch and satellite that has a pseudorange."""

    epoch: Integers
    prn: Integers
    code_m: Floats
    phase_cycles: Floats
    """NaN where there is none, or where it may be out by half a cycle."""


def _tracking_code(kind: str, system: str, version: float) -> str | None:
    """RINEX 3's band and attribute, such as 1C, if the type is a pseudorange."""
    if version < 3:
        return _OLD_CODES.get(system, {}).get(kind)
    return kind[1:] if len(kind) == 3 and kind[0] == "C" else None


def _is_number(cell: bytes) -> bool:
    try:
        return abs(float(cell)) < 10.0**VALUE
    except ValueError:
        return False


def _values(letters: Array, column: int, group: RecordGroup) -> Floats:
    """One field of every record. A blank or a zero is no observation."""
    cells = letters[:, column * FIELD : column * FIELD + VALUE].copy().view(f"S{VALUE}")[:, 0]
    cells[cells == b" " * VALUE] = b"0"
    try:
        values = cells.astype(float)
        if (np.abs(values) < 10.0**VALUE).all():
            return np.where(values == 0, np.nan, values)
    except ValueError:
        pass
    row = next(k for k, cell in enumerate(cells) if not _is_number(cell))
    raise damaged(group.lines[row], f"{quoted(cells[row].decode())} is not an observation")


def signals_of(
    record_format: RecordFormat, group: RecordGroup, version: float
) -> Iterator[tuple[str, CodeAndPhase]]:
    """Each tracking code that has both a pseudorange and a phase among the types."""
    width = FIELD * len(record_format.types)
    text = "".join([row[:width].ljust(width) for row in group.rows])
    letters = np.frombuffer(text.encode("ascii", "replace"), np.uint8).reshape(-1, width)
    epochs, prns = np.array(group.epochs), np.array(group.prns)
    for column, kind in enumerate(record_format.types):
        code = _tracking_code(kind, record_format.system, version)
        if code is None or (phase_type := "L" + kind[1:]) not in record_format.types:
            continue
        beside = record_format.types.index(phase_type)
        code_m = _values(letters, column, group) / record_format.divisors[column]
        phase = _values(letters, beside, group) / record_format.divisors[beside]
        flagged = letters[:, beside * FIELD + VALUE] & _HALF_CYCLE > 0  # a digit's own low bits
        squared = version < 3 and kind[1] in "12" and record_format.squared[int(kind[1]) - 1]
        phase[flagged != squared] = np.nan
        if (seen := np.isfinite(code_m)).any():
            yield code, CodeAndPhase(epochs[seen], prns[seen], code_m[seen], phase[seen])
