"""`determine_orbits`: each satellite's depth of coverage and orbit errors (Li et al. 2018)."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from numbers import Integral, Real
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, cast

import numpy as np

from designer.analyses.tracking.coverage import ENOUGH_STATIONS, TrackingNetwork
from designer.analyses.tracking.estimation.campaign import (
    LEAST_EPOCHS,
    Campaign,
    CampaignResult,
    Realism,
    campaign_times_s,
)
from designer.analyses.tracking.estimation.estimator import MOST_ITERATIONS
from designer.analyses.tracking.inputs.fixing_strategies import FLOAT, FixingStrategies
from designer.analyses.tracking.inputs.real_orbits import RealPaths, first_file
from designer.analyses.tracking.inputs.satellites import TrackedConstellation
from designer.analyses.tracking.objective import DEFAULT_MASK_DEG, DEFAULT_NETWORK
from designer.analyses.tracking.result import OrbitDeterminationData
from designer.analyses.tracking.stations import read_stations
from designer.analyses.tracking.summary import estimator_figures, group_rows, satellite_rows
from designer.dynamics.orbits import checked_terms
from designer.formats.tables.csv_target import save_csv
from designer.positioning.arguments import File, paths_of
from designer.study.design import Design
from designer.study.design_file import read_design
from designer.study.document import Source
from designer.study.settings import Settings
from designer.study.validation import shown
from designer_core.astro.earth_orientation import warn_if_unknown
from designer_core.astro.span import Span
from designer_core.astro.time_scales import SAME_S, format_time
from designer_core.errors import DesignerError, warn
from objectives.receiver import Mask

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Picture

_ARC = Settings(hours=72, step_s=300)
TRUTHS = PERTURBED, FILE, IDEAL = "perturbed", "file", "ideal"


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


def _checked_truth(truth: object, simulate: bool) -> str:
    if truth is not None and truth not in TRUTHS:
        raise DesignerError(f"unknown truth {shown(truth)}. Choose from: {', '.join(TRUTHS)}.")
    if truth is not None and not simulate:
        raise DesignerError("formal errors need no truth. Add --simulate, or leave out --truth.")
    return str(truth or PERTURBED)


def _design_and_days(
    design: Source | Design | Sequence[File], truth: str, start: float | None
) -> tuple[Design, list[Path]]:
    """A design, and the consecutive SP3 files that it is one of, if there are several."""
    if not isinstance(design, list | tuple):
        return read_design(cast("Source | Design", design)), []
    if len(design) == 1:
        return read_design(design[0]), []
    if truth != FILE or not design:
        raise DesignerError(
            "give one design. Several files are the SP3 files of consecutive days, and need "
            "--simulate --truth file."
        )
    days = paths_of(design, "design")
    return read_design(first_file(days, start)), days


def _arcs_within(covered_s: float, span: Span, is_stated: bool) -> tuple[Span, int]:
    """The arc and the number of arcs that real orbits allow."""
    arc = span
    while not is_stated and campaign_times_s(arc, 2)[-1] > covered_s and len(arc) > LEAST_EPOCHS:
        arc = Span((len(arc) - 1) * arc.step_s / 3600, arc.step_s)
    lasting = f"the real orbits last {covered_s / 3600:.4g} h"
    if campaign_times_s(arc, 1)[-1] > covered_s:
        raise DesignerError(
            f"{lasting}, which is less than an arc of {arc}. Give the next days' files too, or "
            "use fewer --hours."
        )
    if campaign_times_s(arc, 2)[-1] > covered_s:
        warn(f"{lasting}, which leaves no room for a second arc, so there are no overlaps.")
        return arc, 1
    if arc != span:
        warn(f"{lasting}, so each of the two arcs has {arc.hours:.4g} h. --hours asks for more.")
    return arc, 2


def _with_simulation(formal: CampaignResult, simulated: CampaignResult) -> CampaignResult:
    """The coverage and the formal errors stay those of unbroken tracking."""
    if simulated.simulation and not simulated.simulation.has_converged:
        warn(
            f"some weak orbits had not settled after {MOST_ITERATIONS} iterations, so the true "
            "errors and overlaps may be too large. Add stations, or use a longer arc."
        )
    reasons = [one or other for one, other in zip(formal.reasons, simulated.reasons, strict=True)]
    return replace(simulated, depths=formal.depths, formal_m=formal.formal_m, reasons=reasons)


def determine_orbits(
    design: Source | Design | Sequence[File],
    *,
    stations: str | PathLike[str] | None = None,
    ambiguities: str | Sequence[str] | None = None,
    simulate: bool = False,
    truth: str | None = None,
    ecom_terms: int | None = None,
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
    `simulate` runs the estimator too, which gives realistic errors. Its `truth` is `perturbed` (the
    default), `file` for the real orbits of SP3 files, or `ideal`. `ecom_terms` is 5 or 9.
    The arc is 72 h at 300 s above 7°, whatever the design's own settings, which are for its users.
    """
    mask_deg = DEFAULT_MASK_DEG if mask_deg is None else mask_deg
    _check_numbers(mask_deg, 0 if seed is None else seed)
    if seed is not None and not simulate:
        warn("formal errors draw no noise, so the seed changes nothing. Add --simulate.")
    truth, terms = _checked_truth(truth, simulate), checked_terms(ecom_terms)
    stations, seed = DEFAULT_NETWORK if stations is None else stations, seed or 0
    choice = {"start": start, "satellites": satellites, "include_unhealthy": include_unhealthy}
    flags = Settings.read({"hours": hours, "step_s": step_s, **choice})
    span, (name, sites) = _ARC.under(flags).span, read_stations(stations)
    design, days = _design_and_days(design, truth, flags.start)
    constellation, arcs, real_m = (
        TrackedConstellation.of(design, flags, span),
        1 + bool(simulate),
        {},
    )
    if truth == FILE:
        real = RealPaths.of(constellation.export_set, days)
        span, arcs = _arcs_within(real.covered_s + SAME_S, span, hours is not None)
        positions_m, reasons = real.screened(campaign_times_s(span, arcs))
        constellation = constellation.without(reasons)
        rows_of = enumerate(constellation.present)
        real_m = {row: positions_m[k] for row, k in rows_of if k in positions_m}
    first = constellation.export_set.start
    warn_if_unknown(first, first + campaign_times_s(span, arcs)[-1], truth == FILE)
    systems = [member.system for member in constellation.members]
    strategies = FixingStrategies.read(
        ambiguities or FLOAT, len(constellation.design.groups), systems
    )
    tracked, network = constellation.satellites(strategies, terms), TrackingNetwork(sites, mask_deg)
    result = Campaign(tracked, network, span).formal()
    if simulate:
        random = np.random.default_rng(seed)
        realism = None if truth == IDEAL else Realism(random, real_m)
        result = _with_simulation(
            result, Campaign(tracked, network, span, arcs, realism).simulate(random)
        )
    start, count = format_time(first), len(sites)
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
        "ecom_terms": terms,
        **({"truth": truth, "real_orbits": len(real_m)} if simulate else {}),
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
