"""The density model beside simulation, latitude by latitude, as plain data."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from designer.results.frames import frame
from designer.study import models
from designer.study.design import Design
from designer.study.settings import Settings
from designer_core.numerics.arrays import Floats
from objectives.metrics.geometry import METRICS
from objectives.models.names import SIMULATION

if TYPE_CHECKING:
    import pandas as pd


DOPS = [metric for metric in METRICS if metric.endswith("dop")]


@dataclass(frozen=True)
class ValidationData:
    """Both models' means along each parallel of a region. Every parallel counts the same."""

    design: Design
    settings: Settings
    columns: dict[str, Floats] = field(repr=False)
    """The columns of `by_latitude`, as arrays."""
    against: Design | None = None
    """What was simulated, if not the design itself."""

    @property
    def visible_rms(self) -> float:
        """The RMS over latitudes of the difference in visible satellites."""
        difference = self.columns["visible.density"] - self.columns["visible.simulation"]
        return float(np.sqrt(np.mean(difference**2)))

    def _rates(self) -> dict[str, dict[str, float]]:
        rates = {dop: self.columns[f"{dop}.underestimate_percent"] for dop in DOPS}
        return {
            dop: {"mean": float(r.mean()), "min": float(r.min()), "max": float(r.max())}
            for dop, r in rates.items()
        }

    @property
    def underestimate_percent(self) -> "pd.DataFrame":
        """A row a DOP: the mean, min and max over latitudes of 1 − density / simulation."""
        return frame(self._rates()).T.rename_axis("metric")

    @property
    def by_latitude(self) -> "pd.DataFrame":
        """A row a latitude, with each metric from both models."""
        return frame(self.columns).set_index("latitude_deg")

    def to_dict(self) -> dict[str, Any]:
        """What `--format json` prints."""
        other = self.against
        rows = np.column_stack(list(self.columns.values())).tolist()
        against = (
            {"against": other.name, "against_satellites": other.all_satellites} if other else {}
        )
        return {
            "name": self.design.name,
            "satellites": self.design.all_satellites,
            **against,
            **models.conditions(SIMULATION, self.settings, other or self.design),
            "visible_rms": self.visible_rms,
            "underestimate_percent": self._rates(),
            "by_latitude": [dict(zip(self.columns, row, strict=True)) for row in rows],
        }
