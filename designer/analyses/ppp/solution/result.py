"""The result of `solve_ppp`, as plain data."""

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
class PppSolutionData:
    """The data of `PppSolution`."""

    xyz_m: list[float]
    """The marker's position at the last epoch that has one, in the frame of the orbits."""
    sigma_enu_m: list[float]
    """Its formal errors east, north and up."""
    epochs: int
    """The number of epochs that have a position."""
    mask: Mask
    _summary: dict[str, Any] = field(repr=False)
    _columns: dict[str, Array] = field(repr=False)
    _start: float = field(repr=False)

    @property
    def series(self) -> "pd.DataFrame":
        """A row for each epoch that has a position."""
        return timed_frame(self._columns, self._start)

    def to_dict(self) -> dict[str, Any]:
        """What `--format json` prints."""
        return deepcopy(self._summary)
