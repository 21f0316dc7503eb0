"""Read a RINEX observation file, however it is packed."""

import warnings
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from designer.formats.files.text import read_text
from designer.formats.observations.header import FIRST_LABEL, ObservationHeader
from designer.formats.observations.records import ObservationRecords
from designer.formats.observations.signals import CodeAndPhase, signals_of
from designer.formats.orbits.detection import is_orbit_text
from designer.formats.orbits.orbit_file import MOST_BYTES
from designer_core.astro.time_scales import format_time, to_gps_time
from designer_core.errors import DesignerError, located, warn
from designer_core.numerics.arrays import Floats
from designer_core.wording import counted

_HEAD = 200
_EARLY_S = 60.0  # some writers give the end of the session as the last time


@dataclass(frozen=True, eq=False)
class ObservationFile:
    """The contents of one receiver's RINEX observation file."""

    place: str
    """What to call it in a message."""
    header: ObservationHeader
    start: float
    """A whole second, as an instant of `designer_core.astro.time_scales`."""
    times_s: Floats = field(repr=False)
    """Each epoch's tag after `start`, on the receiver's own clock, in rising order."""
    signals: dict[tuple[str, str], CodeAndPhase] = field(repr=False)
    """By the system's letter and the tracking code, as in `("G", "1C")`."""
    systems: frozenset[str]
    """The letters of all the systems in it."""

    @property
    def span(self) -> str:
        """Its first and last epoch, in words."""
        first, last = (format_time(round(self.start + t)) for t in self.times_s[[0, -1]])
        return f"{first} to {last}"


def _expanded(text: str) -> str:
    """The RINEX that Hatanaka's compact form stands for."""
    import hatanaka

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", UserWarning)  # it warns when its output is corrupt
            plain: bytes = hatanaka.crx2rnx(text.encode("ascii", "replace"))
    except (hatanaka.HatanakaException, UserWarning):
        raise DesignerError(
            "this Hatanaka-compressed file is cut off or damaged. Download or copy it again."
        ) from None
    if len(plain) > MOST_BYTES:
        raise DesignerError(
            f"expanded, it is past the limit of {MOST_BYTES / 2**20:g} MB. Give a part of it."
        )
    return plain.decode("ascii", "replace").replace("\r\n", "\n")


def _rinex_text(path: Path) -> str:
    text = read_text(path, MOST_BYTES)
    if "COMPACT RINEX" in text[:_HEAD]:
        text = _expanded(text)
    if FIRST_LABEL in text[:_HEAD]:
        return text
    if not text.strip():
        raise DesignerError("it is empty. Give a RINEX observation file.")
    if is_orbit_text(text):
        raise DesignerError(
            "this is not an observation file: it is an orbit file, which belongs after --orbits."
        )
    raise DesignerError(f"this is not a RINEX observation file, which starts with {FIRST_LABEL}.")


def _remarks(records: ObservationRecords, last: float) -> list[str]:
    first, final, remarks = records.first_header, records.header, []
    for fault, lines in records.faults.items():
        more = f" and {counted(len(set(lines)) - 1, 'other')}" * (len(set(lines)) > 1)
        remarks.append(f"{fault}. See line {min(lines)}{more}.")
    if final.miscounts_types:
        remarks.append("its header miscounts the types of observation. Those listed are used.")
    if final.last_calendar_s and (end := to_gps_time(final.last_calendar_s, final.scale)) > (
        last + _EARLY_S
    ):
        remarks.append(
            f"it ends at {format_time(round(last))} and its header says "
            f"{format_time(round(end))}, so it may be cut off."
        )
    if first.antenna_enu_m != final.antenna_enu_m:
        remarks.append("its antenna's offset changes on the way. The first one is used.")
    return remarks


def read_observations(path: Path) -> ObservationFile:
    """The code and phase in a RINEX 2, 3 or 4 file."""
    with located(str(path)):
        records = ObservationRecords(_rinex_text(path))
        if not records.groups:
            raise DesignerError("it has a header and no observations. Give a file that has some.")
        parts = defaultdict(list)
        for record_format, group in records.groups.items():
            for code, signal in signals_of(record_format, group, records.header, records.faults):
                parts[record_format.system, code].append(signal)
    start = min(records.minutes)
    tags_s = np.array(records.minutes) - start + np.array(records.seconds)
    times_s, places = np.unique(tags_s, return_inverse=True)
    signals = {}
    for key, own in parts.items():
        epoch, *rest = map(np.concatenate, zip(*own, strict=True))
        signals[key] = CodeAndPhase(places[epoch], *rest)
    for remark in _remarks(records, start + times_s[-1]):
        warn(f"{path}: {remark}")
    systems = frozenset(record_format.system for record_format in records.groups)
    return ObservationFile(str(path), records.first_header, start, times_s, signals, systems)
