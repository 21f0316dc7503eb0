"""Satellites' positions from one or more navigation or SP3 files."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from designer.files.orbit_file import MOST_BYTES, OrbitFile
from designer.files.text import read_text
from objectives.rtk.solving.sky import SAMPLES_S
from orbit_types.real.clock import format_time
from orbit_types.real.ephemerides import Ephemerides
from orbit_types.real.fleet import Fleet
from orbit_types.real.formats import is_orbit_text
from plugins.arrays import Floats
from plugins.errors import DesignerError, located, warn

_WAY_OUT = "Give a RINEX navigation file or an SP3 file."
# A reader's other notes are of satellites and times that the observations may not need.
_DAMAGE = re.compile("cut short|^skipped")


def _fleet(path: Path, start: float) -> Fleet:
    with located(str(path)):
        text = read_text(path, MOST_BYTES)
        if not is_orbit_text(text):
            raise DesignerError(f"this is not an orbit file. {_WAY_OUT}")
    fleet = OrbitFile(path, str(path), text).fleet(start)
    if fleet.span is None:
        raise DesignerError(
            f"{path}: {fleet.format} orbits are good to kilometres, and RTK needs metres. "
            + _WAY_OUT
        )
    for note in filter(_DAMAGE.search, fleet.notes):
        warn(f"{path}: {note}")
    if isinstance(fleet.motion, Ephemerides):
        return replace(fleet, motion=fleet.motion.within_fit())
    return fleet


class Ephemeris:
    """Several files as one. At each epoch a satellite is placed by the first that can."""

    def __init__(self, paths: Sequence[Path], start: float) -> None:
        self._start = start
        self._fleets = {path: _fleet(path, start) for path in paths}

    @property
    def coverage(self) -> str:
        """What each file has, in words."""
        return ", and ".join(
            f"{path} covers {' to '.join(map(format_time, fleet.span or ()))} for "
            + ", ".join(sorted({name[0] for name in fleet.names}))
            for path, fleet in self._fleets.items()
        )

    def samples_m(self, name: str, times_s: Floats) -> Floats:
        """[time, sample, axis] at `SAMPLES_S` around each time. NaN if absent or unhealthy."""
        samples = np.full((len(times_s), len(SAMPLES_S), 3), np.nan)
        for fleet in self._fleets.values():
            wanted = np.flatnonzero(np.isnan(samples[:, 0, 0]))
            if name not in fleet.names or not len(wanted):
                continue
            asked_s, places = np.unique(times_s[wanted, None] + SAMPLES_S, return_inverse=True)
            found = fleet.select([fleet.names.index(name)]).positions_km(self._start, asked_s)
            found = 1000 * found[places.reshape(len(wanted), -1), 0]
            known = np.isfinite(found[:, np.abs(SAMPLES_S) == 1, 0]).any(axis=1)
            samples[wanted[known]] = found[known]
        return samples
