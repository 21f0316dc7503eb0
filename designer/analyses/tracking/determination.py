"""`determine_orbits`: each satellite's depth of coverage and orbit errors (Li et al. 2018)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from numbers import Integral, Real
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from designer.analyses.tracking.ambiguities import FLOAT, Strategies
from designer.analyses.tracking.coverage import ENOUGH_STATIONS, Network
from designer.analyses.tracking.estimation.campaign import Campaign, Outcome
from designer.analyses.tracking.estimation.estimator import MOST_ITERATIONS
from designer.analyses.tracking.figures import Row, group_rows, satellite_rows
from designer.analyses.tracking.objective import DEFAULT_MASK_DEG, DEFAULT_NETWORK
from designer.analyses.tracking.roster import Roster
from designer.analyses.tracking.stations import read_stations
from designer.formats.tables.csv_target import save_csv
from designer.results.frames import frame, nested, site_columns
from designer.study.design import Design
from designer.study.design_file import read_design
from designer.study.document import Source
from designer.study.settings import Settings
from designer.study.validation import shown
from designer_core.astro.sites import Sites
from designer_core.astro.span import Span
from designer_core.astro.time_scales import format_time
from designer_core.errors import DesignerError, warn
from objectives.receiver import Mask

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure as Picture

_ARC = Settings(hours=72, step_s=300)


@dataclass(frozen=True)
class Conditions:
    """What a determination rests on."""

    network: str
    stations: Sites
    mask_deg: float
    span: Span
    start: str
    ambiguities: tuple[str, ...]
    seed: int | None
    """None if the errors are formal only."""

    def __str__(self) -> str:
        count = len(self.stations)
        return (
            f"Network {self.network}, {count} station{'s' * (count != 1)}, "
            f"{Mask.flat(self.mask_deg)}. An arc of {self.span} from {self.start}. "
            f"Ambiguities: {', '.join(self.ambiguities)}."
        )


@dataclass(frozen=True)
class OrbitDetermination:
    """How well a network determines a design's orbits, from simulated observations."""

    design: Design
    _conditions: Conditions
    _rows: list[Row] = field(repr=False)
    _outcome: Outcome = field(repr=False)

    @property
    def satellites(self) -> "pd.DataFrame":
        """A row a satellite. Its errors are NaN if the network cannot determine it."""
        return frame(self._rows).set_index("satellite")

    @property
    def groups(self) -> "pd.DataFrame":
        """A row a group, with the means of its satellites' figures."""
        return frame(group_rows(self._rows)).set_index("group")

    @property
    def stations(self) -> "pd.DataFrame":
        """A row a station."""
        return frame(site_columns(self._conditions.stations)).drop(columns="weight")

    @property
    def undetermined(self) -> dict[str, str]:
        """The satellites that the network cannot determine, and why."""
        return {row["satellite"]: row["reason"] for row in self._rows if row["reason"]}

    def _csv_rows(self) -> list[Row]:
        return [row | {"simulated": True} for row in self._rows]

    def save(self, path: str | PathLike[str], *, overwrite: bool = False) -> Path:
        """Write each satellite's figures as CSV."""
        return save_csv(self._csv_rows(), path, overwrite)

    def plot(self) -> "Picture":
        """The matplotlib figure that `--plot` saves."""
        from designer.analyses.tracking.plot import tracking_figure

        return tracking_figure(self)

    def to_dict(self) -> dict[str, Any]:
        """What `--format json` prints."""
        given, outcome = self._conditions, self._outcome
        formed = outcome.double_differences
        table: dict[str, Any] = {
            "name": self.design.name,
            "simulated": True,
            "network": given.network,
            "stations": len(given.stations),
            "mask_deg": given.mask_deg,
            "hours": given.span.hours,
            "step_s": given.span.step_s,
            "start": given.start,
            "enough_stations": ENOUGH_STATIONS,
            "ambiguities": list(given.ambiguities),
            "fixing": {
                "double_differences": formed,
                "fixed": outcome.fixed,
                "fixed_share": outcome.fixed / formed if formed else math.nan,
            },
        }
        if trial := outcome.trial:
            table["fixing"]["wrong"] = trial.wrong_fixes
            table |= {
                "seed": given.seed,
                "iterations": trial.iterations,
                "overlap_hours": trial.overlap_hours,
            }
        return table | {
            "undetermined": list(self.undetermined),
            "groups": [nested(row) for row in group_rows(self._rows)],
            "satellites": [nested(row) for row in self._rows],
        }


def _check_numbers(mask_deg: object, seed: object) -> None:
    if isinstance(mask_deg, bool) or not isinstance(mask_deg, Real):
        raise DesignerError(f"mask_deg = {shown(mask_deg)} must be a number of degrees.")
    Mask.flat(float(mask_deg))
    if isinstance(seed, bool) or not isinstance(seed, Integral) or int(seed) < 0:
        raise DesignerError(f"seed = {shown(seed)} is no seed. Use a whole number from 0.")


def determine_orbits(
    design: Source | Design,
    *,
    stations: str | PathLike[str] | None = None,
    ambiguities: str | Sequence[str] | None = None,
    simulate: bool = False,
    seed: int | None = None,
    mask_deg: float | None = None,
    hours: float | None = None,
    step_s: float | None = None,
    start: str | date | None = None,
    satellites: str | None = None,
    include_unhealthy: bool | None = None,
) -> OrbitDetermination:
    """The depth of coverage and the formal orbit errors that a network gives each satellite.

    `stations` is `igmas+mgex` (the default), `igmas`, `mgex` or a file. `ambiguities` is `float`
    (the default), `fixed` or `fixed-except-geo`, or a list that also chooses by group or system,
    such as `["fixed", "2=float"]`.
    `simulate` runs the estimator on noisy observations too. The arc is 72 h at 300 s above 7°,
    whatever the design's own settings, which are for its users.
    """
    mask_deg = DEFAULT_MASK_DEG if mask_deg is None else mask_deg
    _check_numbers(mask_deg, 0 if seed is None else seed)
    if seed is not None and not simulate:
        warn("formal errors draw no noise, so the seed changes nothing. Add --simulate.")
    stations, seed = DEFAULT_NETWORK if stations is None else stations, seed or 0
    choice = {"start": start, "satellites": satellites, "include_unhealthy": include_unhealthy}
    flags = Settings.read({"hours": hours, "step_s": step_s, **choice})
    span, (name, sites) = _ARC.under(flags).span, read_stations(stations)
    roster = Roster.of(read_design(design), flags, span)
    systems = [entry.system for entry in roster.entries]
    strategies = Strategies.read(ambiguities or FLOAT, len(roster.design.groups), systems)
    tracked, network = roster.satellites(strategies), Network(sites, mask_deg)
    if simulate:
        outcome = Campaign(tracked, network, span, arcs=2).simulate(np.random.default_rng(seed))
    else:
        outcome = Campaign(tracked, network, span).formal()
    if outcome.trial and not outcome.trial.has_settled:
        warn(
            f"some weak orbits had not settled after {MOST_ITERATIONS} iterations, so the true "
            "errors and overlaps may be too large. Add stations, or use a longer arc."
        )
    conditions = Conditions(
        name, sites, float(mask_deg), span, format_time(roster.export_set.start),
        tuple(strategies.texts), int(seed) if simulate else None,
    )  # fmt: skip
    rows = satellite_rows(roster.entries, strategies, outcome)
    return OrbitDetermination(roster.design, conditions, rows, outcome)
