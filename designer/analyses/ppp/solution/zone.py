"""Apply one zone's corrections to a user's observations (Wang et al. 2020, equation 1)."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from designer.formats.zones.user_corrections import (
    FluctuationSeries,
    read_fluctuations,
    read_zone,
)
from designer.positioning.dual_frequency import DualFrequency
from designer.positioning.rows import SatelliteRows
from designer_core.astro.time_scales import WEEK_S, format_time
from designer_core.errors import DesignerError, warn
from designer_core.numerics.arrays import Floats, Integers
from designer_core.wording import counted, listed

_SAME_EPOCH_S = 0.05
_LONGEST_STEP_S = 120.0  # Over longer steps, a satellite's clock wanders by several centimetres.
_SMOOTHING_S = 3 * 3600.0  # A parabola over this span on each side follows a 12-hour wave to 2%.
_CLOCK_WALK_M2_S = 0.003**2


@dataclass(frozen=True, eq=False)
class CorrectionRows(SatelliteRows):
    """The corrections at a user's observations. What the file lacks is NaN."""

    phase_m: Floats
    code_m: Floats
    clock_m: Floats
    """The satellite's clock offset that the reference station used."""
    toe: Floats
    """The reference time of the ephemeris that it used."""
    arc: Integers
    variance_m2: Floats
    """What interpolation adds."""
    fluctuation_m: Floats
    """[row, along or cross]: a GEO's true position less its broadcast one."""


def _neighbours(
    nodes: Floats, instants: Floats, longest_s: float
) -> tuple[Integers, Integers, Floats]:
    """The nodes on either side of each instant, and the share of the way, which is NaN in a gap."""
    early = (np.searchsorted(nodes, instants + _SAME_EPOCH_S) - 1).clip(0)
    after_s = instants - nodes[early]
    late = np.minimum(early + (after_s > _SAME_EPOCH_S), len(nodes) - 1)
    step_s = nodes[late] - nodes[early]
    shares = np.where(
        (step_s > 0) & (step_s <= longest_s), after_s / np.maximum(step_s, _SAME_EPOCH_S), np.nan
    )
    return early, late, np.where(np.abs(after_s) <= _SAME_EPOCH_S, 0.0, shares)


def _smoothed(series: FluctuationSeries) -> FluctuationSeries:
    """Replace each estimate by a parabola through its neighbours (local regression).

    The estimator magnifies the corrections' noise a thousand times, while an orbit's error changes
    only over many hours.
    """
    times, values_m, arcs = series
    smooth_m = values_m.copy()
    for k, time in enumerate(times):
        near = np.flatnonzero((np.abs(times - time) <= _SMOOTHING_S) & (arcs == arcs[k]))
        powers = np.vander((times[near] - time) / _SMOOTHING_S, min(3, len(near)))
        smooth_m[k] = np.linalg.lstsq(powers, values_m[near])[0][-1]
    return series._replace(values_m=smooth_m)


def _fluctuations(series: FluctuationSeries, instants: Floats) -> tuple[Floats, Integers]:
    """A GEO's fluctuations, and numbers that change wherever they start again from zero.

    Before the first estimate and after the last, the nearest is kept.
    """
    times, values_m, arcs = _smoothed(series)
    early, late, shares = _neighbours(times, instants, np.inf)
    shares = np.nan_to_num(shares * (arcs[early] == arcs[late]))[:, None]
    return values_m[early] + shares * (values_m[late] - values_m[early]), arcs[early]


class ZoneService:
    """One zone's corrections, and any estimates of the GEOs' fluctuations."""

    def __init__(self, corrections: Path, name: str | None, fluctuations: Path | None) -> None:
        self.path, self.zone = corrections, read_zone(corrections, name)
        self._fluctuations = read_fluctuations(fluctuations) if fluctuations else {}
        self._fluctuation_path = fluctuations
        if fluctuations and self.zone.centre is None:
            raise DesignerError(
                f"{corrections} does not say where its zone is, which the fluctuations need. Add "
                "the columns latitude_deg and longitude_deg, as `designer zones generate` does."
            )

    @property
    def is_for_broadcast_orbits(self) -> bool:
        """Whether the corrections name the broadcast ephemerides that they belong to."""
        return any(np.isfinite(own.toe_s).any() for own in self.zone.series.values())

    def at(self, observed: DualFrequency) -> CorrectionRows:
        """A row for each observation, interpolated between neighbouring epochs of one arc."""
        rows, file, epochs = observed.rows, observed.file, self.zone.epochs
        instants = file.start + file.times_s[rows.epoch]
        early, late, shares = _neighbours(epochs, instants, _LONGEST_STEP_S)
        variances_m2 = _CLOCK_WALK_M2_S * shares * (1 - shares) * (epochs[late] - epochs[early])
        values, arcs = np.full((len(rows), 6), np.nan), np.zeros((len(rows), 2), np.int64)
        for satellite, own in rows.by_satellite():
            if (series := self.zone.series.get(name := observed.names[satellite])) is None:
                continue
            one, two = (
                np.searchsorted(series.epoch, ends[own]).clip(max=len(series.epoch) - 1)
                for ends in (early, late)
            )
            usable = (series.epoch[one] == early[own]) & (series.epoch[two] == late[own])
            usable &= (series.arc[one] == series.arc[two]) & ~(
                np.abs(series.toe_s[one] - series.toe_s[two]) > 0
            )
            table = np.column_stack([series.phase_m, series.code_m, series.clock_m, series.toe_s])
            share = np.where(usable, shares[own], np.nan)[:, None]
            values[own, :4], arcs[own, 0] = (
                table[one] + share * (table[two] - table[one]),
                series.arc[one],
            )
            if name in self._fluctuations:
                values[own, 4:], arcs[own, 1] = _fluctuations(
                    self._fluctuations[name], instants[own]
                )
        toe = instants + (values[:, 3] - instants + WEEK_S / 2) % WEEK_S - WEEK_S / 2
        found = CorrectionRows(
            rows.satellite,
            rows.epoch,
            values[:, 0],
            values[:, 1],
            values[:, 2],
            toe,
            arcs.sum(axis=1),
            variances_m2,
            values[:, 4:],
        )
        self._check(observed, found, instants)
        return found

    def _check(self, observed: DualFrequency, found: CorrectionRows, instants: Floats) -> None:
        rows, known, epochs = observed.rows, np.isfinite(found.phase_m), self.zone.epochs
        if not known.any():
            span = " to ".join(format_time(round(instant)) for instant in epochs[[0, -1]])
            raise DesignerError(
                f"the corrections do not cover the observations, which run from "
                f"{observed.file.span}: {self.path} has {listed(list(self.zone.series), 6)} from "
                f"{span}. Give corrections of the same time and satellites."
            )
        if bare := len(np.setdiff1d(rows.epoch, rows.epoch[known])):
            warn(
                f"the corrections leave out {counted(bare, 'epoch')}. They are interpolated over "
                f"steps of up to {_LONGEST_STEP_S:g} s."
            )
        if lost := observed.names_in(~np.isin(rows.satellite, rows.satellite[known])):
            warn(f"left out, for want of a correction: {listed(lost)}.")
        if self._fluctuations:
            times = np.concatenate([own.times for own in self._fluctuations.values()])
            if (
                times.max() < instants.min()
                or times.min() > instants.max()
                or np.isnan(found.fluctuation_m).all()
            ):
                raise DesignerError(
                    f"{self._fluctuation_path} has {listed(list(self._fluctuations))} from "
                    f"{format_time(times.min())} to {format_time(times.max())}, and none of those "
                    "was observed then. Give fluctuations of the same time and GEOs."
                )
