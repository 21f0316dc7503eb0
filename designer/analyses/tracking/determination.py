"""`determine_orbits`: each satellite's depth of coverage and orbit errors (Li et al. 2018)."""

from collections.abc import Sequence
from datetime import date
from numbers import Integral, Real
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from designer.analyses.tracking.coverage import ENOUGH_STATIONS, TrackingNetwork
from designer.analyses.tracking.estimation.campaign import Campaign
from designer.analyses.tracking.estimation.estimator import MOST_ITERATIONS
from designer.analyses.tracking.inputs.fixing_strategies import FLOAT, FixingStrategies
from designer.analyses.tracking.inputs.satellites import TrackedConstellation
from designer.analyses.tracking.objective import DEFAULT_MASK_DEG, DEFAULT_NETWORK
from designer.analyses.tracking.result import OrbitDeterminationData
from designer.analyses.tracking.stations import read_stations
from designer.analyses.tracking.summary import estimator_figures, group_rows, satellite_rows
from designer.formats.tables.csv_target import save_csv
from designer.study.design import Design
from designer.study.design_file import read_design
from designer.study.document import Source
from designer.study.settings import Settings
from designer.study.validation import shown
from designer_core.astro.time_scales import format_time
from designer_core.errors import DesignerError, warn
from objectives.receiver import Mask

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Picture

_ARC = Settings(hours=72, step_s=300)


class OrbitDetermination(OrbitDeterminationData):
    """How well a network determines a design's orbits, from simulated observations."""

    def save(self, path: str | PathLike[str], *, overwrite: bool = False) -> Path:
        """Write each satellite's figures as CSV."""
        return save_csv(self.to_rows(), path, overwrite)

    def plot(self) -> "Picture":
        """The matplotlib figure that `--plot` saves."""
        from designer.analyses.tracking.plot import tracking_figure

        return tracking_figure(self)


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
    constellation = TrackedConstellation.of(read_design(design), flags, span)
    systems = [member.system for member in constellation.members]
    strategies = FixingStrategies.read(
        ambiguities or FLOAT, len(constellation.design.groups), systems
    )
    tracked, network = constellation.satellites(strategies), TrackingNetwork(sites, mask_deg)
    if simulate:
        result = Campaign(tracked, network, span, arcs=2).simulate(np.random.default_rng(seed))
    else:
        result = Campaign(tracked, network, span).formal()
    if result.simulation and not result.simulation.has_converged:
        warn(
            f"some weak orbits had not settled after {MOST_ITERATIONS} iterations, so the true "
            "errors and overlaps may be too large. Add stations, or use a longer arc."
        )
    start, count = format_time(constellation.export_set.start), len(sites)
    conditions = {
        "name": constellation.design.name,
        "simulated": True,
        "network": name,
        "stations": count,
        "mask_deg": float(mask_deg),
        "hours": span.hours,
        "step_s": span.step_s,
        "start": start,
        "enough_stations": ENOUGH_STATIONS,
        "ambiguities": strategies.texts,
    }
    description = (
        f"Network {name}, {count} station{'s' * (count != 1)}, {Mask.flat(float(mask_deg))}. "
        f"An arc of {span} from {start}. Ambiguities: {', '.join(strategies.texts)}."
    )
    summary = conditions | estimator_figures(result, int(seed))
    rows = satellite_rows(constellation.members, strategies, result)
    return OrbitDetermination(
        constellation.design, description, summary, rows, group_rows(rows), sites
    )
