"""Satellites' positions from one or more navigation or SP3 files."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from designer.analyses.rtk.estimation.satellite_states import SAMPLES_S
from designer.ephemerides.ephemeris_set import EphemerisSet
from designer.ephemerides.records import BroadcastEphemerides
from designer.formats.files.text import read_text
from designer.formats.orbits.detection import is_orbit_text
from designer.formats.orbits.orbit_file import MOST_BYTES, OrbitFile, parse_orbit_file
from designer_core.astro.time_scales import format_time
from designer_core.errors import DesignerError, located, warn
from designer_core.numerics.arrays import Floats

_WAY_OUT = "Give a RINEX navigation file or an SP3 file."
# A reader's other notes are of satellites and times that the observations may not need.
_DAMAGE = re.compile("cut short|^skipped")


def _read_ephemerides(path: Path, start: float) -> EphemerisSet:
    with located(str(path)):
        text = read_text(path, MOST_BYTES)
        if not is_orbit_text(text):
            raise DesignerError(f"this is not an orbit file. {_WAY_OUT}")
    ephemeris_set = parse_orbit_file(OrbitFile(path, str(path), text), start)
    if ephemeris_set.span is None:
        raise DesignerError(
            f"{path}: {ephemeris_set.format} orbits are good to kilometres, and RTK needs metres. "
            + _WAY_OUT
        )
    for note in filter(_DAMAGE.search, ephemeris_set.notes):
        warn(f"{path}: {note}")
    if isinstance(ephemeris_set.motion, BroadcastEphemerides):
        return replace(ephemeris_set, motion=ephemeris_set.motion.within_fit())
    return ephemeris_set


class OrbitSources:
    """Several orbit files. A satellite's position comes from the first file that has it."""

    def __init__(self, paths: Sequence[Path], start: float) -> None:
        self._start = start
        self._ephemeris_sets = {path: _read_ephemerides(path, start) for path in paths}

    @property
    def coverage(self) -> str:
        """What each file has, in words."""
        return ", and ".join(
            f"{path} covers {' to '.join(map(format_time, ephemeris_set.span or ()))} for "
            + ", ".join(sorted({name[0] for name in ephemeris_set.names}))
            for path, ephemeris_set in self._ephemeris_sets.items()
        )

    def samples_m(self, name: str, times_s: Floats) -> Floats:
        """[time, sample, axis] at `SAMPLES_S` around each time. NaN if absent or unhealthy."""
        samples = np.full((len(times_s), len(SAMPLES_S), 3), np.nan)
        for ephemeris_set in self._ephemeris_sets.values():
            wanted = np.flatnonzero(np.isnan(samples[:, 0, 0]))
            if name not in ephemeris_set.names or not len(wanted):
                continue
            asked_s, places = np.unique(times_s[wanted, None] + SAMPLES_S, return_inverse=True)
            found = ephemeris_set.select([ephemeris_set.names.index(name)]).positions_km(
                self._start, asked_s
            )
            found = 1000 * found[places.reshape(len(wanted), -1), 0]
            known = np.isfinite(found[:, np.abs(SAMPLES_S) == 1, 0]).any(axis=1)
            samples[wanted[known]] = found[known]
        return samples
