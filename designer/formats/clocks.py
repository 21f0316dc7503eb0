"""RINEX clock files, versions 2 and 3. Only the satellites' clocks are read."""

import re
from array import array
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np

from designer.ephemerides.clocks import TabulatedClock
from designer.formats.files.text import read_text
from designer.formats.orbits.orbit_file import MOST_BYTES
from designer.formats.orbits.reading.fields import damaged, quoted, to_number
from designer_core.astro import time_scales
from designer_core.errors import DesignerError, located, warn
from designer_core.gnss.systems import code

_FIRST_LINE = re.compile(r"\s*\d[.,]?\d* +C(LOCK)?\b.*RINEX VERSION / TYPE", re.IGNORECASE)
_END = re.compile(r"^.*END OF HEADER.*$", re.MULTILINE)
_SCALE = re.compile(r"^\s*([A-Z]{3})\s+TIME SYSTEM ID", re.MULTILINE)
_LINE = re.compile(r"^[ \t]*AS\b.*", re.MULTILINE)
_RECORD = re.compile(
    r"\s*AS\s+([A-Z]) ?(\d{1,3})\s+(\d{4}(?:\s+\d\d?){4}\s+\d*[.,]?\d*)\s+[1-6]\s*"
    r"([-+]?\d*[.,]\d+[EeDd][-+]?\d\d)"
)
_MOST_OFFSET_S = 0.1  # Navigation messages keep a clock within 63 ms of its system's time.

_Columns = dict[str, tuple["array[float]", "array[float]"]]


def _header_end(text: str) -> int:
    if not _FIRST_LINE.match(text[:200]):
        kind = "it is empty" if not text.strip() else "this is not a RINEX clock file"
        raise DesignerError(f"{kind}. Give one such as IGS0OPSFIN_…_30S_CLK.CLK.gz.")
    if not (found := _END.search(text)):
        raise damaged(text.count("\n") + 1, "the file ends before END OF HEADER")
    return found.end()


def _read_into(columns: _Columns, path: Path) -> None:
    text = read_text(path, MOST_BYTES)
    end, count = _header_end(text), 0
    scale = found[1] if (found := _SCALE.search(text, 0, end)) else "GPS"
    name_of = cache(lambda letter, prn: code(letter, int(prn)))

    @cache
    def instant(written: str) -> float:
        *whole, second = written.replace(",", ".").split()
        year, month, day, hour, minute = map(int, whole)
        calendar_s = time_scales.calendar_s(year, month, day, hour, minute, float(second))
        return time_scales.to_gps_time(calendar_s, scale)

    for line in _LINE.finditer(text, end):
        try:
            if not (record := _RECORD.match(line[0])):
                raise ValueError
            epoch, offset_s = instant(record[3]), to_number(record[4])
        except ValueError:
            number = text.count("\n", 0, line.start()) + 1
            if text[line.end() :].strip():
                raise damaged(number, f"expected a clock, and found {quoted(line[0])}") from None
            warn(f"{path}: it ends on line {number} inside a record, so it is cut short.")
            break
        if offset_s is not None and abs(offset_s) < _MOST_OFFSET_S:
            epochs, offsets_s = columns[name_of(record[1], record[2])]
            epochs.append(epoch)
            offsets_s.append(offset_s)
            count += 1
    if not count:
        raise DesignerError("it has no satellite's clock. Give a file that has records of type AS.")


def read_clocks(paths: Sequence[Path]) -> dict[str, TabulatedClock]:
    """Each satellite's clock. Where files overlap, the first is used."""
    columns: _Columns = defaultdict(lambda: (array("d"), array("d")))
    for path in paths:
        with located(str(path)):
            _read_into(columns, path)
    return {name: TabulatedClock(*map(np.array, own)) for name, own in columns.items()}
