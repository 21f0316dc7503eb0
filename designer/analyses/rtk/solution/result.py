"""The result of `solve_rtk`."""

from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np

from designer.analyses.rtk.estimation.session import Session
from designer.analyses.rtk.estimation.station import Station
from designer.analyses.rtk.solution.pairing import Pair
from designer.formats.observations.header import Triple
from designer.formats.observations.observations import ObservationFile
from designer_core.astro.time_scales import format_time
from designer_core.gnss.signals import Signal
from designer_core.numerics.arrays import Array, Floats
from objectives.receiver import Mask

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure as Picture

_OTHER_SYSTEMS = {"R": "GLONASS", "I": "NavIC", "S": "SBAS"}


class Site(NamedTuple):
    """What a file says of its receiver."""

    name: str
    antenna: str
    antenna_enu_m: Triple

    @classmethod
    def of(cls, file: ObservationFile) -> "Site":
        """It is named for its marker, or else for its file."""
        header = file.header
        return cls(header.marker or Path(file.place).name, header.antenna, header.antenna_enu_m)


def _listed(values: Floats | None) -> list[float] | None:
    return None if values is None else values.tolist()


@dataclass(frozen=True, eq=False)
class RtkSolution:
    """Each epoch's RTK solution, and what they add up to. Axes are those at the base."""

    _rover: Site
    _base: Site
    _mask: Mask
    _ratio: float
    _estimated: tuple[str, ...]
    """The signals whose noise was estimated."""
    _left_out: tuple[str, ...]
    """Systems that both files have, and the model does not."""
    _codes: dict[Signal, tuple[str, str]] = field(repr=False)
    _start: float = field(repr=False)
    _tags_s: Floats = field(repr=False)
    _antenna: Station = field(repr=False)
    _session: Session = field(repr=False)

    @classmethod
    def _of(
        cls, pair: Pair, antenna: Station, session: Session, mask: Mask, ratio: float,
        estimated: tuple[Signal, ...],
    ) -> Self:  # fmt: skip
        """Of two files, the base's antenna, and what the estimator made of them."""
        shared = pair.rover.systems & pair.base.systems
        return cls(
            Site.of(pair.rover), Site.of(pair.base), mask, ratio,
            tuple(signal.name for signal in estimated),
            tuple(name for letter, name in _OTHER_SYSTEMS.items() if letter in shared),
            {signal: pair.signals[signal].codes for signal in session.noise},
            pair.start, pair.rover_tags_s, antenna, session,
        )  # fmt: skip

    @property
    def noise(self) -> dict[str, tuple[float, float]]:
        """σ of phase and code in metres that weighted each signal, as `noise=` takes them."""
        noises = self._session.noise.items()
        return {signal.name: (noise.phase_m, noise.code_m) for signal, noise in noises}

    @property
    def epochs(self) -> int:
        """How many the files have in common."""
        return len(self._tags_s)

    @property
    def solved(self) -> int:
        """How many epochs had enough satellites for a position."""
        return int(self._session.fixes.floats.solved.sum())

    @property
    def fixed(self) -> int:
        """How many passed the ratio test."""
        return int(self._session.fixes.fixed.sum())

    @property
    def right(self) -> int | None:
        """How many fixes have the integers of the whole-span solution, if there is one."""
        return None if self._session.right is None else int(self._session.right.sum())

    @property
    def wrong(self) -> int | None:
        """How many have others."""
        return None if self.right is None else self.fixed - self.right

    @property
    def empirical_success_rate(self) -> float | None:
        """The share of the solved epochs that are fixed and right."""
        return None if self.right is None else self.right / self.solved

    @property
    def moving(self) -> bool:
        """Whether the rover was seen to move."""
        return self._session.moving

    @property
    def baseline_enu_m(self) -> list[float] | None:
        """The rover's antenna less the base's, from the fixed epochs without the wrong ones."""
        return _listed(self._session.baseline_m)

    @property
    def whole_span_enu_m(self) -> list[float] | None:
        """The same, from all epochs and signals together."""
        return _listed(self._session.whole_span_m)

    def _rms_m(self, baselines_m: Floats, among: Array | None) -> list[float] | None:
        if among is None or self._session.whole_span_m is None or not among.any():
            return None
        return _listed(np.sqrt(np.mean((baselines_m[among] - self._session.whole_span_m) ** 2, 0)))

    def _markers(self) -> dict[str, list[float] | None]:
        base = self._antenna.moved(-np.array(self._base.antenna_enu_m))
        table = {"marker_baseline_enu_m": None, "base_xyz_m": base.xyz_m, "rover_xyz_m": None}
        if self._session.baseline_m is not None:
            rover = self._antenna.moved(self._session.baseline_m)
            table["rover_xyz_m"] = xyz_m = rover.moved(-np.array(self._rover.antenna_enu_m)).xyz_m
            table["marker_baseline_enu_m"] = base.axes @ (xyz_m - base.xyz_m)
        return {key: _listed(value) for key, value in table.items()}

    def to_dict(self) -> dict[str, Any]:
        """What `--format json` prints."""
        fixes, mask = self._session.fixes, self._mask
        rates = np.nan_to_num(fixes.candidates.success_rate[fixes.floats.solved])
        return {
            "rover": self._rover.name,
            "base": self._base.name,
            "start": format_time(self._start + self._tags_s[0]),
            "end": format_time(self._start + self._tags_s[-1]),
            "mask_deg": mask.lowest_deg if mask.is_flat else [list(p) for p in mask.points_deg],
            "ratio": self._ratio,
            "signals": list(self.noise),
            "tracking_codes": {signal.name: list(codes) for signal, codes in self._codes.items()},
            "noise": {signal.name: dict(vars(own)) for signal, own in self._session.noise.items()},
            "noise_estimated": list(self._estimated),
            "systems_left_out": list(self._left_out),
            "epochs": self.epochs,
            "solved": self.solved,
            "fixed": self.fixed,
            "right": self.right,
            "wrong": self.wrong,
            "empirical_success_rate": self.empirical_success_rate,
            "bootstrapped_success_rate": float(rates.mean()),
            "outliers": int(fixes.outliers.sum()),
            "moving": self.moving,
            "baseline_enu_m": self.baseline_enu_m,
            "whole_span_enu_m": self.whole_span_enu_m,
            "fixed_rms_enu_m": self._rms_m(fixes.best.baseline_m, self._session.right),
            "float_rms_enu_m": self._rms_m(fixes.floats.baseline_m, fixes.floats.solved),
            **self._markers(),
        }

    @property
    def series(self) -> "pd.DataFrame":
        """A row an epoch."""
        from designer.analyses.rtk.solution.series import series

        return series(self)

    def save(self, path: str | PathLike[str], *, overwrite: bool = False) -> Path:
        """Write each epoch as a row of CSV."""
        from designer.analyses.rtk.solution.series import save_series

        return save_series(self, path, overwrite)

    def plot(self) -> "Picture":
        """The matplotlib figure that `--plot` saves."""
        from designer.analyses.rtk.solution.plot import solution_figure

        return solution_figure(self)
