"""`solve_rtk`: a rover's place relative to a base, from their RINEX observations."""

import math
import os.path
from collections.abc import Sequence
from os import PathLike
from pathlib import Path

import numpy as np

from designer.analyses.rtk.estimation.reduction import Reduction
from designer.analyses.rtk.estimation.session import noise_in, solve_session
from designer.analyses.rtk.signals import (
    MASK_DEG,
    RATIO_THRESHOLD,
    NoiseGiven,
    noise_of,
    parse_noise,
    parse_signals,
)
from designer.analyses.rtk.solution.base_station import base_marker, check_sky, parse_position
from designer.analyses.rtk.solution.doubts import warn_of_doubts
from designer.analyses.rtk.solution.ephemeris import Ephemeris
from designer.analyses.rtk.solution.pairing import paired
from designer.analyses.rtk.solution.result import RtkSolution
from designer.analyses.rtk.solution.sightings import joined
from designer.formats.observations.observations import read_observations
from designer.study.settings import Settings
from designer.study.validation import shown
from designer_core.errors import DesignerError
from designer_core.gnss.signals import Signal
from objectives.receiver import Mask

File = str | PathLike[str]


def _path(file: object, what: str) -> Path:
    if not isinstance(file, str | PathLike):
        raise DesignerError(f"{what} = {shown(file)} must be the name of a file.")
    return Path(os.path.expanduser(file))  # noqa: PTH111 (never raises)


def _orbit_paths(orbits: File | Sequence[File]) -> list[Path]:
    files = orbits if isinstance(orbits, list | tuple) else [orbits]
    if not files:
        raise DesignerError("no orbits are given. Give a RINEX navigation file or an SP3 file.")
    return [_path(file, "orbits") for file in files]


def _threshold(ratio: float | None) -> float:
    if ratio is None:
        return RATIO_THRESHOLD
    if isinstance(ratio, bool) or not isinstance(ratio, int | float) or not 1 <= ratio < math.inf:
        raise DesignerError(
            f"ratio = {shown(ratio)} must be a number from 1, which accepts every epoch. "
            "2 and 3 are usual."
        )
    return float(ratio)


def _too_few(signals: Sequence[Signal], mask: Mask) -> DesignerError:
    return DesignerError(
        f"no epoch has enough satellites with {', '.join(signal.name for signal in signals)} "
        f"above the {mask}: one system needs four. Use more --signals or --satellites, or a "
        "lower --mask."
    )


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
) -> RtkSolution:
    """Single-epoch RTK on a short baseline, from two RINEX observation files.

    `orbits` is one or more navigation or SP3 files. Without `signals` it takes all that the files
    share. `noise` is such as `{"B2a": (0.006, 0.9)}`: σ of phase and code in metres.
    `base_position` is the base's marker, as X, Y, Z or as latitude, longitude and height.
    """
    wanted, stated_noise = () if signals is None else parse_signals(signals), parse_noise(noise)
    settings = Settings.read({"mask_deg": mask_deg, "satellites": satellites})
    mask, threshold = settings.mask_deg or Mask.flat(MASK_DEG), _threshold(ratio)
    typed = None if base_position is None else parse_position(base_position)
    orbit_paths = _orbit_paths(orbits)
    files = read_observations(_path(rover, "rover")), read_observations(_path(base, "base"))
    pair = paired(*files, wanted)
    antenna = base_marker(typed, pair).moved(np.array(pair.base.header.antenna_enu_m))
    ephemeris = Ephemeris(orbit_paths, pair.start)
    seen = joined(pair, ephemeris, wanted, settings.satellites)
    used_noise = noise_of(seen.signals, stated_noise)
    reduction = Reduction(seen.sightings, seen.measured, antenna)
    check_sky(antenna, reduction.directions[:, 2])
    rows = reduction.differences(mask, used_noise)
    if rows is None or not len(rows.on(seen.signals)):
        raise _too_few(seen.signals, mask)
    estimated = noise_in(rows, used_noise, threshold) if estimate_noise else {}
    session = solve_session(rows, used_noise | estimated, threshold)
    if not session.fixes.floats.solved.any():
        raise _too_few(seen.signals, mask)
    solution = RtkSolution._of(pair, antenna, session, mask, threshold, tuple(estimated))
    warn_of_doubts(solution, session, estimate_noise)
    return solution
