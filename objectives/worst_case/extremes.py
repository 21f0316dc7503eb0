"""Replace a simulation's sampled extremes by the worst case over all places and times."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from objectives.constellation import ReducedConstellation
from objectives.kernels.site_blocks import SiteBlocks
from objectives.metrics.geometry import (
    SERVICE,
    Availability,
    LongestOutage,
    WorstSiteAvailability,
)
from objectives.metrics.keys import MetricKey
from objectives.models.losses import Loss
from objectives.models.result import ModelResult
from objectives.models.simulation import Simulation
from objectives.receiver import Receiver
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


def required_extremes(receiver: Receiver) -> dict[MetricKey, float]:
    """The extremes that tell whether a requirement is ever broken, each with its tightest limit."""
    limits: dict[MetricKey, float] = {}
    for metric, limit in receiver.requirements:
        key = LEAST_VISIBLE if metric == LEAST_VISIBLE.metric else MetricKey(metric, "max")
        limits[key] = key.sign * min(key.sign * limit, key.sign * limits.get(key, limit))
    return limits


def figures_to_sample(receiver: Receiver, figures: Sequence[MetricKey]) -> list[MetricKey]:
    """What a simulation must give, so that the worst case of some figures can be found from it."""
    needs_outages = any(figure.metric in SERVICE for figure in figures)
    return [WORST_PDOP, *figures, *(required_extremes(receiver) if needs_outages else ())]


def _of_geometry(figures: Iterable[MetricKey]) -> list[MetricKey]:
    return [f for f in dict.fromkeys(figures) if f.of_sky and f.is_extreme]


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
    """The extremes, refined again from the worst places that are known."""
    known = {WORST_PDOP: bounds.pdop, LEAST_VISIBLE: bounds.visible}
    known = {f: e for f, e in known.items() if e not in (NO_PDOP, NO_COUNT)}
    new = {f: e for f, e in known.items() if e != found.get(f)}
    # Where PDOP is worst or fewest satellites are visible, the other metrics are often worst too.
    starts = {
        figure: list((new if figure == WORST_PDOP else known).values())
        for figure in found
        if figure != LEAST_VISIBLE
    }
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
    if not wanted & set(SERVICE) or only_the_share:
        return None
    limits = required_extremes(coverage.receiver).items()
    broken = next((found[f] for f, limit in limits if f.sign * (found[f].value - limit) > 0), None)
    # With an outage probability, some place is the least served even if no sky ever fails.
    if not broken and (coverage.region.is_discrete or not coverage.receiver.service.has_outages):
        return None
    outages = measure_outages(coverage, sampled, broken)
    if availability == 1 and outages.worst_site.value < 1:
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
        if figure.of_sky and figure != WORST_PDOP and figure.name in sampled.figures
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

    `sampled` is a simulation of the same coverage, with the `figures_to_sample`.
    """
    found = _local_extremes(coverage, sampled, figures_to_sample(coverage.receiver, figures))
    bounds = ProvedBounds(found[WORST_PDOP], found.get(LEAST_VISIBLE, NO_COUNT))
    if not bounds.settles(goal):
        bounds = branch_and_bound(coverage, goal, bounds, limit.most_cells, limit.progress)
    found = _with_proof(coverage, sampled, found, bounds)
    bounds = replace(bounds, pdop=found[WORST_PDOP])
    outages = _with_outages(coverage, sampled, found, figures)
    kept = figures_to_sample(coverage.receiver, figures)
    found = {f: e for f, e in found.items() if f in kept or f.metric in SERVICE}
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
    """The same for some figures after a loss, given the loss that is worst for each on the sample.

    All lose `goal.after_loss` satellites. Branch and bound tries every such loss. Refinement tries
    those that it and the sample pick.
    """
    bounds = ProvedBounds()
    if not bounds.settles(goal):
        bounds = branch_and_bound(coverage, goal, bounds, limit.most_cells, limit.progress)
    intact = {f.intact: loss for f, loss in losses.items() if f.in_kernel and f.is_extreme}
    cases: dict[tuple[int, ...], list[MetricKey]] = {}
    for figure, loss in intact.items():
        cases.setdefault(loss.satellites, []).append(figure)
    cases |= {e.lost: list(intact) for e in (bounds.pdop, bounds.visible) if e.lost}
    extremes: dict[MetricKey, Extreme] = {}
    for lost, figures in cases.items():
        left = replace(coverage, satellites=ReducedConstellation(coverage.satellites, lost))
        simulation = Simulation(left.satellites, site_blocks, left.span, left.threads)
        sampled = simulation.result(needed := figures_to_sample(left.receiver, figures))
        own = ProvedBounds(
            bounds.pdop if bounds.pdop.lost == lost else NO_PDOP,
            bounds.visible if bounds.visible.lost == lost else NO_COUNT,
        )
        found = _with_proof(left, sampled, _local_extremes(left, sampled, needed), own)
        _with_outages(left, sampled, found, figures)
        for figure, extreme in _no_better_than_sampled(found, sampled).items():
            if figure in figures:
                key, extreme = (
                    replace(figure, after_loss=goal.after_loss),
                    extreme._replace(lost=lost),
                )
                extremes[key] = _worse(figure, extreme, extremes.get(key, extreme))
    # A figure's sampled value stands if it is worse than all that were refined, as a mean can be.
    for key, loss in losses.items():
        if key in extremes and key.metric == Availability.name and loss.value < extremes[key].value:
            del extremes[key]
    return WorstCase(extremes, bounds, coverage.motion.unknown)
