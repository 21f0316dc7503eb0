"""Replace a simulation's sampled extremes by the worst case over all places and times."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from objectives.constellation import ReducedConstellation
from objectives.kernels.site_blocks import SiteBlocks
from objectives.metrics.geometry import (
    METRICS,
    SERVICE,
    Availability,
    LongestOutage,
    WorstSiteAvailability,
)
from objectives.metrics.keys import MetricKey
from objectives.models.losses import Loss
from objectives.models.result import ModelResult
from objectives.models.simulation import Simulation
from objectives.worst_case.branch_and_bound import (
    MOST_CELLS,
    NO_COUNT,
    NO_PDOP,
    Extreme,
    ProofGoal,
    ProvedBounds,
    branch_and_bound,
)
from objectives.worst_case.coverage import Coverage
from objectives.worst_case.outages import Outages, measure_outages
from objectives.worst_case.refinement import direction, refine, sampled_starts, spacing_deg

WORST_PDOP, LEAST_VISIBLE = MetricKey("pdop", "max"), MetricKey("visible", "min")
_POLISH = 0.1  # of the sample's spacing: branch and bound has already come close


@dataclass(frozen=True)
class WorkLimit:
    """The work that a proof may do, and whom it tells of the cells done and the most allowed."""

    most_cells: int = MOST_CELLS
    progress: Callable[[int, int], None] = lambda done, most: None


@dataclass(frozen=True)
class WorstCase:
    """Some extreme figures with their places, and the bounds on the PDOP and the number visible."""

    extremes: dict[MetricKey, Extreme]
    bounds: ProvedBounds
    unproved: str | None
    """The label of a group whose motion has no known bound, so that `bounds` prove nothing."""
    outages: Outages | None = None

    @property
    def seeds(self) -> list[Extreme]:
        """Where the geometry is at its worst and its best, as a plugin's metric often is too."""
        keys = WORST_PDOP, LEAST_VISIBLE, MetricKey(LEAST_VISIBLE.metric, "max")
        return [self.extremes[key] for key in keys if key in self.extremes]

    def proves(self, figure: MetricKey, limit: float) -> bool:
        """Whether the worst PDOP is proved within a limit, or the least count at or above it."""
        is_pdop = figure.metric == WORST_PDOP.metric
        holds = self.bounds.pdop_bound <= limit if is_pdop else self.bounds.visible_bound >= limit
        return holds and not self.unproved


def _worse(figure: MetricKey, *extremes: Extreme) -> Extreme:
    sign = figure.sign if figure.metric in SERVICE else direction(figure)
    return max(extremes, key=lambda extreme: sign * extreme.value)


def _of_geometry(figures: Iterable[MetricKey]) -> list[MetricKey]:
    return [f for f in dict.fromkeys(figures) if f.metric in METRICS and f.is_extreme]


def _local_extremes(
    coverage: Coverage, sampled: ModelResult, figures: Iterable[MetricKey]
) -> dict[MetricKey, Extreme]:
    starts = sampled_starts(coverage, sampled, _of_geometry(figures))
    half_s = min(coverage.span.step_s, coverage.end_s) / 2
    return refine(coverage, starts, spacing_deg(coverage, sampled.sites), half_s)


def _with_proof(
    coverage: Coverage,
    sampled: ModelResult,
    found: Mapping[MetricKey, Extreme],
    bounds: ProvedBounds,
) -> dict[MetricKey, Extreme]:
    """The extremes, refined again from the places that branch and bound has found."""
    known = {WORST_PDOP: bounds.pdop, LEAST_VISIBLE: bounds.visible}
    new = {f: e for f, e in known.items() if e not in (NO_PDOP, NO_COUNT, found.get(f))}
    # Where PDOP is worst or fewest satellites are visible, the other metrics are often worst too.
    starts = {figure: list(new.values()) for figure in found if figure != LEAST_VISIBLE}
    half_s = _POLISH * min(coverage.span.step_s, coverage.end_s)
    again = refine(coverage, starts, _POLISH * spacing_deg(coverage, sampled.sites), half_s)
    return {
        figure: _worse(figure, *(own[figure] for own in (found, again, new) if figure in own))
        for figure in {**found, **new}
    }


def _with_outages(
    coverage: Coverage,
    sampled: ModelResult,
    found: dict[MetricKey, Extreme],
    figures: Sequence[MetricKey],
) -> Outages | None:
    """Add the figures of the service to `found`, if they are wanted and there is an outage."""
    availability, wanted = sampled.figures.get(Availability.name), {f.metric for f in figures}
    only_the_share = wanted & set(SERVICE) == {Availability.name} and availability != 1
    is_out = found[WORST_PDOP].value > coverage.receiver.pdop_limit
    if not (is_out and wanted & set(SERVICE)) or only_the_share:
        return None
    outages = measure_outages(coverage, sampled, found[WORST_PDOP])
    if availability == 1:
        availability = 1 - outages.share
        found[MetricKey(Availability.name)] = outages.worst_site._replace(value=availability)
    # The region's mean is from the sample, whose epochs may have hit a brief outage by chance.
    least = min(outages.worst_site.value, availability or 0.0)
    found[MetricKey(WorstSiteAvailability.name)] = outages.worst_site._replace(value=least)
    found[MetricKey(LongestOutage.name)] = outages.longest
    return outages


def _no_better_than_sampled(
    found: Mapping[MetricKey, Extreme], sampled: ModelResult
) -> dict[MetricKey, Extreme]:
    """A refined extreme can differ from its sample by float32's rounding, and keeps the worse."""
    return {
        figure: _worse(figure, extreme, extreme._replace(value=sampled.figures[figure.name]))
        if figure.metric in METRICS and figure != WORST_PDOP and figure.name in sampled.figures
        else extreme
        for figure, extreme in found.items()
    }


def worst_case(
    coverage: Coverage,
    sampled: ModelResult,
    figures: Sequence[MetricKey],
    goal: ProofGoal,
    limit: WorkLimit,
) -> WorstCase:
    """Refine the extremes among some figures of the kernels, and settle a goal.

    `sampled` is a simulation of the same coverage, with those figures and with the PDOP.
    """
    found = _local_extremes(coverage, sampled, [WORST_PDOP, *figures])
    bounds = ProvedBounds(found[WORST_PDOP], found.get(LEAST_VISIBLE, NO_COUNT))
    if not bounds.settles(goal):
        bounds = branch_and_bound(coverage, goal, bounds, limit.most_cells, limit.progress)
        found = _with_proof(coverage, sampled, found, bounds)
    bounds = replace(bounds, pdop=found[WORST_PDOP])
    found = {f: e for f, e in found.items() if f in figures or f == WORST_PDOP}
    outages = _with_outages(coverage, sampled, found, figures)
    return WorstCase(
        _no_better_than_sampled(found, sampled), bounds, coverage.motion.unknown, outages
    )


def worst_case_after_loss(
    coverage: Coverage,
    site_blocks: SiteBlocks,
    losses: Mapping[MetricKey, Loss],
    goal: ProofGoal,
    limit: WorkLimit,
) -> WorstCase:
    """The same for some `fail1.` figures, given the loss that is worst for each on the sample.

    Branch and bound tries every loss. Refinement tries those that it and the sample pick.
    """
    goal, bounds = replace(goal, after_loss=True), ProvedBounds()
    if not bounds.settles(goal):
        bounds = branch_and_bound(coverage, goal, bounds, limit.most_cells, limit.progress)
    intact = {
        replace(f, after_loss=False): loss
        for f, loss in losses.items()
        if f.in_kernel and f.is_extreme
    }
    cases: dict[int, list[MetricKey]] = {}
    for figure, loss in intact.items():
        cases.setdefault(loss.satellite, []).append(figure)
    cases |= {e.lost: list(intact) for e in (bounds.pdop, bounds.visible) if e.lost is not None}
    extremes: dict[MetricKey, Extreme] = {}
    for lost, figures in cases.items():
        left = replace(coverage, satellites=ReducedConstellation(coverage.satellites, lost))
        simulation = Simulation(left.satellites, site_blocks, left.span, left.threads)
        sampled = simulation.result([WORST_PDOP, *figures])
        own = ProvedBounds(
            bounds.pdop if bounds.pdop.lost == lost else NO_PDOP,
            bounds.visible if bounds.visible.lost == lost else NO_COUNT,
        )
        found = _with_proof(
            left, sampled, _local_extremes(left, sampled, [WORST_PDOP, *figures]), own
        )
        _with_outages(left, sampled, found, figures)
        for figure, extreme in _no_better_than_sampled(found, sampled).items():
            if figure in figures:
                key, extreme = replace(figure, after_loss=True), extreme._replace(lost=lost)
                extremes[key] = _worse(figure, extreme, extremes.get(key, extreme))
    # A figure's sampled value stands if it is worse than all that were refined, as a mean can be.
    for key, loss in losses.items():
        if key in extremes and key.metric == Availability.name and loss.value < extremes[key].value:
            del extremes[key]
    return WorstCase(extremes, bounds, coverage.motion.unknown)


def _place(extreme: Extreme) -> dict[str, float]:
    return {
        "latitude_deg": extreme.latitude_deg,
        "longitude_deg": extreme.longitude_deg,
        "time_s": extreme.time_s,
    }


def worst_case_table(worst: WorstCase) -> dict[str, dict[str, Any]]:
    """The `worst_case` block of the JSON. A bound that is null or loose has a `note` on why."""
    bounds, table = worst.bounds, {}
    for name, extreme, bound, goal in (
        ("pdop", bounds.pdop, bounds.pdop_bound, ProofGoal(worst_pdop=True)),
        ("visible", bounds.visible, bounds.visible_bound, ProofGoal(least_visible=True)),
    ):
        if extreme == NO_COUNT:
            continue
        entry: dict[str, Any] = {"value": extreme.value, "bound": bound, **_place(extreme)}
        if worst.unproved:
            entry["bound"] = None
            entry["note"] = (
                f"{worst.unproved} computes its own positions, so its speed has no known bound"
            )
        elif bounds.ran_out and not bounds.settles(goal):
            entry["note"] = f"the work limit ran out after {bounds.cells:,} cells"
        elif not bounds.settles(goal):
            entry["note"] = "no tighter bound was sought or reached"
        table[name] = entry
    return table


def outage_table(outages: Outages) -> dict[str, dict[str, Any]]:
    """The `outages` block of the JSON. Each time is the middle of an outage."""
    return {
        "worst_site": {"availability": outages.worst_site.value, **_place(outages.worst_site)},
        "longest": {"duration_s": outages.longest.value, **_place(outages.longest)},
    }
