"""The orbit and the clock of each observed satellite, from precise or from broadcast files."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from designer.ephemerides.clocks import TabulatedClock
from designer.ephemerides.interpolation import TabulatedOrbits
from designer.ephemerides.records import BroadcastEphemerides
from designer.formats.clocks import read_clocks
from designer.positioning.dual_frequency import DualFrequency, SignalPair
from designer.positioning.orbit_sources import OrbitSources, samples_m
from designer.positioning.rows import SatelliteRows
from designer.positioning.satellite_states import SAMPLES_S, SatelliteStates
from designer_core.astro.time_scales import format_time
from designer_core.errors import DesignerError, warn
from designer_core.gnss.signals import LIGHT_M_S
from designer_core.numerics.arrays import Array, Floats
from designer_core.wording import counted, listed


@dataclass(frozen=True, eq=False)
class ProductRows(SatelliteRows):
    """What the files say of each observation's satellite. What they lack is NaN."""

    samples_m: Floats
    """[row, sample, axis], at `SAMPLES_S` around the epoch's nearest whole second."""
    clock_m: Floats
    """The clock's offset, without the relativistic term."""
    clock_variance_m2: Floats
    """What interpolation adds to that."""
    group_delay_m: Floats
    """What the satellite adds to the ionosphere-free code, beyond its clock."""
    toe: Floats
    """The reference time of a broadcast ephemeris."""
    handover_m: Floats
    """Where a new ephemeris takes over, its position and clock less the old one's."""

    @cached_property
    def states(self) -> SatelliteStates:
        """The satellites' motion."""
        return SatelliteStates.through(self.samples_m)

    def range_steps_m(self, lines: Floats) -> Floats:
        """By how much a new ephemeris lengthens the computed range along each line of sight."""
        return np.asarray(
            np.einsum("ra,ra->r", self.handover_m[:, :3], lines) - self.handover_m[:, 3]
        )


def _group_delay_weights(pair: SignalPair) -> Floats:
    by_signal = {"B1I": (1.0, 0.0), "B2I": (0.0, 1.0)}
    delays = [by_signal.get(signal.name, (0.0, 0.0)) for signal in (pair.first, pair.second)]
    return np.asarray(np.array(pair.weights) @ delays)


def _span_of(epochs: Floats) -> str:
    return " to ".join(format_time(round(instant)) for instant in (epochs.min(), epochs.max()))


class Products:
    """Some orbit and clock files. SP3 and broadcast orbits are never mixed: their clocks differ."""

    def __init__(self, orbits: Sequence[Path], clocks: Sequence[Path], start: float) -> None:
        self._start, self._clock_paths = start, clocks
        self._sources = OrbitSources(orbits, start)
        tables = [
            p for p, own in self._sources.files.items() if isinstance(own.motion, TabulatedOrbits)
        ]
        self.is_precise = bool(tables)
        if clocks and not tables:
            raise DesignerError(
                "precise clocks fit only the precise orbits that they were estimated with. "
                "Give that SP3 file after --orbits, or leave out --clock-file."
            )
        if tables and (unused := [str(p) for p in self._sources.files if p not in tables]):
            warn(f"the precise orbits are used alone, without {listed(unused)}.")
        self._clocks = read_clocks(clocks) if clocks else None

    def _fill_precise(self, out: ProductRows, name: str, times_s: Floats, sent_s: Floats) -> None:
        for own in self._sources.ephemeris_sets:
            wanted = np.flatnonzero(np.isnan(out.samples_m[:, 0, 0]))
            if isinstance(own.motion, TabulatedOrbits) and name in own.names and len(wanted):
                out.samples_m[wanted] = samples_m(own, name, self._start, np.rint(times_s[wanted]))
                offsets_s = own.motion.clocks_s[:, own.names.index(name)]
                tables = self._clocks or {name: TabulatedClock(own.motion.breaks, offsets_s)}
                if name in tables:
                    offsets_s, variances_s2 = tables[name].at(self._start, sent_s[wanted])
                    out.clock_m[wanted] = LIGHT_M_S * offsets_s
                    out.clock_variance_m2[wanted] = LIGHT_M_S**2 * variances_s2

    def _fill_broadcast(
        self,
        out: ProductRows,
        name: str,
        pair: SignalPair,
        times_s: Floats,
        sent_s: Floats,
        toe: Floats | None,
    ) -> None:
        start, seconds = self._start, np.rint(times_s)
        for own in self._sources.ephemeris_sets:
            if not isinstance(motion := own.motion, BroadcastEphemerides) or name not in own.names:
                continue
            records = motion.records_at(name, start + seconds, toe)
            rows = np.flatnonzero((records >= 0) & np.isnan(out.samples_m[:, 0, 0]))
            records = records[rows]
            out.samples_m[rows] = 1000 * motion.positions_by(
                records, start, seconds[rows, None] + SAMPLES_S
            )
            offsets_s, delays_s = motion.clocks_by(records, start, sent_s[rows])
            out.clock_m[rows], out.toe[rows] = LIGHT_M_S * offsets_s, motion.epochs_of(records)
            out.group_delay_m[rows] = LIGHT_M_S * delays_s @ _group_delay_weights(pair)
            changes = np.flatnonzero(np.diff(records))
            old, new = records[changes], rows[changes + 1]
            before_m = 1000 * motion.positions_by(old, start, seconds[new, None])[:, 0]
            out.handover_m[new, :3] = out.samples_m[new, 0] - before_m
            before_s, _ = motion.clocks_by(old, start, sent_s[new])
            out.handover_m[new, 3] = out.clock_m[new] - LIGHT_M_S * before_s

    def of(self, observed: DualFrequency, toe: Floats | None = None) -> ProductRows:
        """A row for each observation. `toe` names the broadcast ephemeris that each must use."""
        rows, count = observed.rows, len(observed.rows)
        times_s = observed.file.times_s[rows.epoch]
        sent_s = times_s - (rows.code_m / LIGHT_M_S).clip(0, 0.5)
        found = ProductRows(
            rows.satellite, rows.epoch, np.full((count, len(SAMPLES_S), 3), np.nan),
            np.full(count, np.nan), np.zeros(count), np.zeros(count), np.full(count, np.nan),
            np.zeros((count, 4)),
        )  # fmt: skip
        for satellite, own in rows.by_satellite():
            name, times = observed.names[satellite], (times_s[own], sent_s[own])
            if self.is_precise:
                self._fill_precise(found[own], name, *times)
            else:
                wanted = None if toe is None else toe[own]
                self._fill_broadcast(found[own], name, observed.pairs[satellite], *times, wanted)
        return found

    def _clock_coverage(self) -> str:
        if not self._clocks:
            return "the orbit files have no clocks for them. Add --clock-file"
        epochs = np.concatenate([clock.epochs for clock in self._clocks.values()])
        systems = ", ".join(sorted({name[0] for name in self._clocks}))
        return (
            f"those of {listed([*map(str, self._clock_paths)])} run from {_span_of(epochs)} for "
            f"{systems}. Give a --clock-file of the same day and systems"
        )

    def known(self, observed: DualFrequency, found: ProductRows) -> Array:
        """Which rows have an orbit and a clock. It warns of the others, and raises if none has."""
        rows, file = observed.rows, observed.file
        placed = np.isfinite(found.samples_m[:, 0, 0])
        timed = placed & np.isfinite(found.clock_m)
        if not placed.any():
            raise DesignerError(
                f"the orbits do not cover the observations, which run from {file.span}: "
                f"{self._sources.coverage}. Give --orbits of the same day and systems."
            )
        if not timed.any():
            raise DesignerError(
                f"the clocks do not cover the observations, which run from {file.span}: "
                f"{self._clock_coverage()}."
            )
        for what, flag, before, after in (
            ("orbit", "--orbits", np.full(len(rows), True), placed),
            ("clock", "--clock-file", placed, timed),
        ):
            if len(bare := np.setdiff1d(rows.epoch[before], rows.epoch[after])):
                warn(
                    f"the {what}s leave out {counted(len(bare), 'epoch')}, from "
                    f"{_span_of(file.start + file.times_s[bare])}. Add {flag} for those times."
                )
            if lost := observed.names_in(before & ~np.isin(rows.satellite, rows.satellite[after])):
                warn(f"left out, for want of a healthy {what}: {listed(lost)}.")
        return np.asarray(timed)
