"""The result of `determine_orbits`, as plain data."""

from copy import deepcopy
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from designer.results.frames import frame, nested, site_columns
from designer.study.design import Design
from designer_core.astro.sites import Sites

if TYPE_CHECKING:
    import pandas as pd

Row = dict[str, Any]
_FORMAL = "Formal errors are often a tenth of real ones or less."
_CAVEATS = {
    None: f". {_FORMAL} Add --simulate for realistic ones.",
    "ideal": f", with only the errors that the estimator models. {_FORMAL}",
    "perturbed": f", with realistic errors, and forces that the estimator lacks. {_FORMAL}",
    "file": f", with realistic errors, from the file's real orbits where it has them. {_FORMAL}",
}


@dataclass(frozen=True, eq=False)
class OrbitDeterminationData:
    """The data of `OrbitDetermination`."""

    design: Design
    description: str
    """The network, the arc and the choice of ambiguities, in words."""
    _summary: dict[str, Any] = field(repr=False)
    _satellites: list[Row] = field(repr=False)
    _groups: list[Row] = field(repr=False)
    _stations: Sites = field(repr=False)

    @property
    def caveat(self) -> str:
        """How far the errors can be trusted, in words."""
        return "The observations are simulated" + _CAVEATS[self._summary.get("truth")]

    @property
    def satellites(self) -> "pd.DataFrame":
        """A row for each satellite. Its errors are NaN if the network cannot determine it."""
        return frame(self._satellites).set_index("satellite")

    @property
    def groups(self) -> "pd.DataFrame":
        """A row for each group, with the means of its satellites' figures."""
        return frame(self._groups).set_index("group")

    @property
    def stations(self) -> "pd.DataFrame":
        """A row for each station."""
        return frame(site_columns(self._stations)).drop(columns="weight")

    @property
    def undetermined(self) -> dict[str, str]:
        """The satellites that the network cannot determine, and why."""
        return {row["satellite"]: row["reason"] for row in self._satellites if row["reason"]}

    def to_rows(self) -> list[Row]:
        """What `--format csv` prints: a row for each satellite."""
        return [row | {"simulated": True} for row in self._satellites]

    def to_dict(self) -> dict[str, Any]:
        """What `--format json` prints."""
        return deepcopy(self._summary) | {
            "undetermined": list(self.undetermined),
            "groups": [nested(row) for row in self._groups],
            "satellites": [nested(row) for row in self._satellites],
        }
