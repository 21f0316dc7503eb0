"""The outcome of a lifetime, as plain data."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from designer.results.frames import dotted, frame
from designer.study.design import Design
from designer.study.settings import Settings

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class LifetimeData:
    """Each satellite's elements and the region's figures, year by year."""

    design: Design
    settings: Settings
    conditions: dict[str, Any]
    """The start, what is kept, the assumptions of drag, and the settings of the simulations."""
    satellites: list[dict[str, Any]] = field(repr=False)
    """For each, its `delta_v_m_s` over all the years, its `reentry_year`, and its `years`."""
    years: list[dict[str, Any]] = field(repr=False)
    """For each, the `satellites` that are still up, and their `metrics`."""
    delta_v_by_keep_m_s: dict[str, float] = field(repr=False)
    """The greatest Δv of one of the design's own satellites, for each choice of what to keep."""
    start_times: list[dict[str, Any]] = field(repr=False)
    """The outcome for starts that are so many hours later, which turns every node."""
    slot_error: dict[str, Any] | None = field(default=None, repr=False)
    """The spread of the first and the last year's figures, over seeded errors in the slots."""

    def to_dict(self) -> dict[str, Any]:
        """What `--format json` prints."""
        keys = ("satellites", "years", "delta_v_by_keep_m_s", "start_times", "slot_error")
        tables = {key: value for key in keys if (value := getattr(self, key)) is not None}
        return {"name": self.design.name, "conditions": self.conditions, **tables}

    def to_rows(self) -> list[dict[str, Any]]:
        """What `--format csv` prints: a row for each year, with the figures by their names."""
        return [
            {"year": row["year"], "satellites": row["satellites"], **dotted(row["metrics"])}
            for row in self.years
        ]

    @property
    def figures(self) -> "pd.DataFrame":
        """A row for each year."""
        return frame(self.to_rows()).set_index("year")

    @property
    def elements(self) -> "pd.DataFrame":
        """A row for each satellite and year."""
        return frame(
            [
                {"satellite": one["satellite"], **row}
                for one in self.satellites
                for row in one["years"]
            ]
        )
