"""`solve_rtk`: a rover's place relative to a base, from their RINEX observations."""

import math
from collections.abc import Collection, Sequence
from copy import copy
from dataclasses import fields
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from designer.analyses.rtk.estimation.baselines import (
    BaselineEstimates,
    estimate_baselines,
    estimate_signal_noise,
)
from designer.analyses.rtk.estimation.differences import SingleDifferences
from designer.analyses.rtk.estimation.reduction import Reduction
from designer.analyses.rtk.inputs.base_station import base_marker
from designer.analyses.rtk.inputs.common_view import match_orbits
from designer.analyses.rtk.inputs.pairing import pair_receivers
from designer.analyses.rtk.signals import (
    MASK_DEG,
    RATIO_THRESHOLD,
    NoiseGiven,
    noise_of,
    parse_noise,
    parse_signals,
)
from designer.analyses.rtk.solution.diagnostics import (
    warn_of_limitations,
    warn_of_unestimated_noise,
    warn_of_unused_noise,
)
from designer.analyses.rtk.solution.result import RtkSolutionData
from designer.analyses.rtk.solution.summary import conditions, series_columns, totals, weakening
from designer.formats.observations.observations import read_observations
from designer.formats.tables.csv_target import save_csv
from designer.positioning.arguments import File, orbit_paths, path_of
from designer.positioning.orbit_sources import OrbitSources
from designer.positioning.station import check_elevations, parse_position
from designer.results.time_series import rows_of, timed_columns
from designer.study.settings import Settings
from designer.study.validation import shown
from designer_core.errors import DesignerError
from designer_core.gnss.signals import Signal
from objectives.receiver import Mask

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Picture


class RtkSolution(RtkSolutionData):
    """Each epoch's RTK solution, and the totals over all epochs. Axes are those at the base."""

    def save(self, path: str | PathLike[str], *, overwrite: bool = False) -> Path:
        """Write each epoch as a row of CSV."""
        columns = timed_columns(self._columns, self._start)
        columns["right"] = [None if value is None else int(value) for value in columns["right"]]
        return save_csv(rows_of(columns), path, overwrite)

    def plot(self) -> "Picture":
        """The matplotlib figure that `--plot` saves."""
        from designer.analyses.rtk.solution.plot import solution_figure

        return solution_figure(self)


def _threshold(ratio: float | None) -> float:
    if ratio is None:
        return RATIO_THRESHOLD
    if isinstance(ratio, bool) or not isinstance(ratio, int | float) or not 1 <= ratio < math.inf:
        raise DesignerError(
            f"ratio = {shown(ratio)} must be a number from 1, which accepts every epoch. "
            "2 and 3 are usual."
        )
    return float(ratio)


def _cn0_mask(given: float | None) -> float:
    if given is None:
        return 0.0
    if isinstance(given, bool) or not isinstance(given, int | float) or not 0 <= given <= 60:
        raise DesignerError(
            f"the C/N₀ mask {shown(given)} must be a number from 0 to 60 dB-Hz. 30 to 35 is usual."
        )
    return float(given)


def _too_few(signals: Sequence[Signal], mask: Mask) -> DesignerError:
    return DesignerError(
        f"no epoch has enough satellites with {', '.join(signal.name for signal in signals)} "
        f"above the {mask}: one system needs four. Use more --signals or --satellites, or a "
        "lower --mask or --cn0-mask."
    )


def _with_estimated_noise(
    rows: SingleDifferences, assumed: BaselineEstimates, ratio: float
) -> tuple[BaselineEstimates, Collection[Signal]]:
    """The solution with the estimated noise, unless it is worse, and the signals so weighted."""
    estimated = estimate_signal_noise(rows, assumed, ratio)
    warn_of_unestimated_noise([signal for signal in assumed.noise if signal not in estimated])
    if not estimated:
        return assumed, ()
    again = estimate_baselines(rows, {**assumed.noise, **estimated}, ratio)
    if again.is_worse_than(assumed):
        warn_of_unused_noise(estimated, again, assumed)
        return assumed, ()
    return again, estimated


def solve_rtk(
    rover: File,
    base: File,
    *,
    orbits: File | Sequence[File],
    signals: str | Sequence[str] | None = None,
    noise: NoiseGiven = None,
    estimate_noise: bool = False,
    mask_deg: float | File | list[tuple[float, float]] | None = None,
    ratio: float | None = None,
    satellites: str | None = None,
    base_position: str | Sequence[float] | None = None,
    cn0_mask_dbhz: float | None = None,
) -> RtkSolution:
    """Single-epoch RTK on a short baseline, from two RINEX observation files.

    `orbits` is one or more navigation or SP3 files. Without `signals` it takes all that the files
    share. `noise` is such as `{"B2a": (0.006, 0.9)}`: σ of phase and code in metres.
    `base_position` is the base's marker, as X, Y, Z or as latitude, longitude and height.
    `cn0_mask_dbhz` leaves out what either receiver tracked at a lower C/N₀.
    """
    wanted, stated_noise = () if signals is None else parse_signals(signals), parse_noise(noise)
    settings = Settings.read({"mask_deg": mask_deg, "satellites": satellites})
    mask, threshold = settings.mask_deg or Mask.flat(MASK_DEG), _threshold(ratio)
    least_dbhz = _cn0_mask(cn0_mask_dbhz)
    typed = None if base_position is None else parse_position(base_position, "base position")
    paths = orbit_paths(orbits)
    files = read_observations(path_of(rover, "rover")), read_observations(path_of(base, "base"))
    pair = pair_receivers(*files, wanted, least_dbhz)
    antenna = base_marker(typed, pair).moved(np.array(pair.base.header.antenna_enu_m))
    sources = OrbitSources(paths, pair.start)
    seen = match_orbits(pair, sources, wanted, settings.satellites)
    used_noise = noise_of(seen.signals, stated_noise)
    reduction = Reduction(seen.views, seen.measured, antenna)
    check_elevations(antenna, reduction.directions[:, 2], "base", "--base-position")
    reduced = reduction.differences(mask, used_noise)
    if reduced is None or not len(reduced[0].on(seen.signals)):
        raise _too_few(seen.signals, mask)
    rows, attenuation = reduced
    estimates = estimate_baselines(rows, used_noise, threshold)
    if not estimates.fixes.floats.solved.any():
        raise _too_few(seen.signals, mask)
    estimated: Collection[Signal] = ()
    if estimate_noise:
        estimates, estimated = _with_estimated_noise(rows, estimates, threshold)
    summary = conditions(pair, estimates, mask, threshold, estimated)
    summary |= weakening(attenuation, least_dbhz)
    summary |= totals(pair, estimates, antenna)
    solution = RtkSolution(
        **{f.name: copy(summary[f.name]) for f in fields(RtkSolution) if f.name in summary},
        mask=mask,
        _summary=summary,
        _columns=series_columns(estimates, pair.rover_tags_s),
        _start=pair.start + float(pair.rover_tags_s[0]),
    )
    warn_of_limitations(solution, pair, estimates, attenuation, estimate_noise)
    return solution
