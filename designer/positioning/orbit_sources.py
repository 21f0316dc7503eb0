"""Satellites' positions from one or more navigation or SP3 files."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from designer.ephemerides.ephemeris_set import EphemerisSet
from designer.ephemerides.interpolation import TabulatedOrbits
from designer.ephemerides.records import BroadcastEphemerides
from designer.formats.files.text import read_text
from designer.formats.orbits.detection import is_orbit_text
from designer.formats.orbits.orbit_file import MOST_BYTES, OrbitFile, parse_orbit_file
from designer.positioning.satellite_states import SAMPLES_S
from designer.study.validation import shown
from designer_core.astro.time_scales import format_time
from designer_core.errors import DesignerError, located, warn
from designer_core.numerics.arrays import Floats
from designer_core.wording import listed

_WAY_OUT = "Give a RINEX navigation file or an SP3 file."
# A reader's other notes are of satellites and times that the observations may not need.
_DAMAGE = re.compile("cut short|^skipped")


def _read_ephemerides(path: Path, start: float | None, way_out: str = _WAY_OUT) -> EphemerisSet:
    with located(str(path)):
        text = read_text(path, MOST_BYTES)
        if not is_orbit_text(text):
            raise DesignerError(f"this is not an orbit file. {way_out}")
    ephemeris_set = parse_orbit_file(OrbitFile(path, str(path), text), start)
    if ephemeris_set.span is None:
        raise DesignerError(
            f"{path}: {ephemeris_set.format} orbits are good to kilometres, and precise "
            "positioning needs "
            "metres. " + way_out
        )
    for note in filter(_DAMAGE.search, ephemeris_set.notes):
        warn(f"{path}: {note}")
    if isinstance(ephemeris_set.motion, BroadcastEphemerides):
        return replace(ephemeris_set, motion=ephemeris_set.motion.within_fit())
    return ephemeris_set


def _joined(ephemeris_sets: list[EphemerisSet]) -> list[EphemerisSet]:
    """Join the SP3 files of one step, so that interpolation goes on from one day to the next."""
    found: list[EphemerisSet] = []
    tables: dict[tuple[float, float], tuple[int, list[tuple[Sequence[str], TabulatedOrbits]]]] = {}
    for own in ephemeris_sets:
        if isinstance(motion := own.motion, TabulatedOrbits) and motion.step_s:
            grid = motion.step_s, motion.breaks[0] % motion.step_s
            place, parts = tables.setdefault(grid, (len(found), []))
            parts.append((own.names, motion))
            if len(parts) > 1:
                names, motion = TabulatedOrbits.joined(parts)
                known = {one.name: one for one in (*own.satellites, *found[place].satellites)}
                satellites = tuple(known[name] for name in names)
                span = float(motion.breaks[0]), float(motion.breaks[-1])
                found[place] = replace(own, satellites=satellites, motion=motion, span=span)
                continue
        found.append(own)
    return found


def precise_orbits(paths: Sequence[Path]) -> tuple[EphemerisSet, TabulatedOrbits]:
    """The satellites of some SP3 files, which are joined into one table, and that table."""
    found = []
    for path in paths:
        found.append(_read_ephemerides(path, None, "Give an SP3 file."))
        if not isinstance(found[-1].motion, TabulatedOrbits):
            raise DesignerError(
                f"{path} holds broadcast orbits, and not precise ones. Give an SP3 file."
            )
    if not found:
        raise DesignerError("no precise orbits are given. Give an SP3 file.")
    table, *others = _joined(found)
    if others:
        raise DesignerError(
            f"the epochs of {listed([*map(str, paths)])} do not lie on one grid, so the files "
            "cannot be joined. Give SP3 files with the same step."
        )
    assert isinstance(table.motion, TabulatedOrbits)
    return replace(table, notes=()), table.motion


def chosen_satellites(table: EphemerisSet, pattern: str | None) -> EphemerisSet:
    """Those of `precise_orbits` that a pattern picks. It warns of a term that picks none."""
    if not isinstance(pattern, str | None):
        raise DesignerError(
            f"satellites = {shown(pattern)} must be text, such as 'G,E' or 'C19-C46'."
        )
    chosen = table.chosen(pattern, include_unhealthy=True)
    for note in chosen.notes:
        warn(note)
    return chosen


def broadcast_orbits(path: Path, start: float) -> tuple[EphemerisSet, BroadcastEphemerides]:
    """The satellites of a navigation file, and their records."""
    found = _read_ephemerides(path, start, "Give a RINEX navigation file.")
    if not isinstance(found.motion, BroadcastEphemerides):
        raise DesignerError(f"{path} holds no broadcast orbits. Give a RINEX navigation file.")
    return found, found.motion


def samples_m(ephemeris_set: EphemerisSet, name: str, start: float, times_s: Floats) -> Floats:
    """[time, sample, axis] at `SAMPLES_S` around each time. NaN if absent or unhealthy."""
    asked_s, places = np.unique(times_s[:, None] + SAMPLES_S, return_inverse=True)
    found = ephemeris_set.select([ephemeris_set.names.index(name)]).positions_km(start, asked_s)
    samples: Floats = 1000 * found[places.reshape(len(times_s), -1), 0]
    samples[np.isnan(samples[:, np.abs(SAMPLES_S) == 1, 0]).all(axis=1)] = np.nan
    return samples


class OrbitSources:
    """Several orbit files. A satellite's position comes from the first file that has it."""

    def __init__(self, paths: Sequence[Path], start: float) -> None:
        self._start = start
        self.files = {path: _read_ephemerides(path, start) for path in paths}
        self.ephemeris_sets = _joined(list(self.files.values()))

    @property
    def coverage(self) -> str:
        """What each file has, in words."""
        return ", and ".join(
            f"{path} covers {' to '.join(map(format_time, ephemeris_set.span or ()))} for "
            + ", ".join(sorted({name[0] for name in ephemeris_set.names}))
            for path, ephemeris_set in self.files.items()
        )

    def samples_m(self, name: str, times_s: Floats) -> Floats:
        """[time, sample, axis] at `SAMPLES_S` around each time. NaN if absent or unhealthy."""
        samples = np.full((len(times_s), len(SAMPLES_S), 3), np.nan)
        for ephemeris_set in self.ephemeris_sets:
            wanted = np.flatnonzero(np.isnan(samples[:, 0, 0]))
            if name in ephemeris_set.names and len(wanted):
                samples[wanted] = samples_m(ephemeris_set, name, self._start, times_s[wanted])
        return samples
