"""The result of `solve_rtk`, as plain data."""

from copy import deepcopy
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from designer.results.time_series import timed_frame
from designer_core.numerics.arrays import Array
from objectives.receiver import Mask

if TYPE_CHECKING:
    import pandas as pd

AXES = ("east", "north", "up")


@dataclass(frozen=True, eq=False)
class RtkSolutionData:
    """The data of `RtkSolution`."""

    epochs: int
    """The number of epochs that the files have in common."""
    solved: int
    """The number that had enough satellites for a position."""
    fixed: int
    """The number that passed the ratio test."""
    right: int | None
    """The number of fixes that have the integers of the whole-span solution, if there is one."""
    wrong: int | None
    """The number of fixes that have other integers."""
    empirical_success_rate: float | None
    """The share of the solved epochs that are fixed and right."""
    moving: bool
    """Whether the rover was seen to move."""
    baseline_enu_m: list[float] | None
    """The rover's antenna less the base's, from the fixed epochs without the wrong ones.

    It is None, with a warning that says why, if it cannot be trusted."""
    whole_span_enu_m: list[float] | None
    """The same baseline, from all epochs and signals together."""
    mask: Mask
    """The elevation mask that was applied at the base."""
    _summary: dict[str, Any] = field(repr=False)
    _columns: dict[str, Array] = field(repr=False)
    _start: float = field(repr=False)

    @property
    def noise(self) -> dict[str, tuple[float, float]]:
        """σ of phase and code in metres that weighted each signal, as `noise=` takes them."""
        noises = self._summary["noise"].items()
        return {name: (noise["phase_m"], noise["code_m"]) for name, noise in noises}

    @property
    def series(self) -> "pd.DataFrame":
        """A row for each epoch."""
        return timed_frame(self._columns, self._start)

    def to_dict(self) -> dict[str, Any]:
        """What `--format json` prints."""
        return deepcopy(self._summary)
