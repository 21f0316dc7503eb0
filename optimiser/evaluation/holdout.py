"""Evaluate a design on the holdout sample, which the search never uses."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from designer_core.astro.span import Span
from designer_core.numerics.threads import Threads
from objectives.constellation import Group
from objectives.kernels.site_blocks import SiteBlocks
from objectives.metrics.constraints import Constraint
from objectives.metrics.design import DesignMetric, design_figures
from objectives.metrics.keys import MetricKey, parse_key
from objectives.metrics.regional import GAIN, joined_figures, prefixed
from objectives.models.result import ModelResult, area_mean, improvement_percent
from objectives.worst_case.extremes import LEAST_VISIBLE, WORST_PDOP, required_extremes
from objectives.worst_case.tables import (
    outage_table,
    outages_of_regions,
    worst_case_table,
    worst_of_regions,
)
from optimiser.evaluation.full_model import FullModelEvaluator
from optimiser.evaluation.proof import (
    BROKEN,
    PROVED,
    REFINED,
    SAMPLED,
    RefinedResult,
    proof_goals,
    refined_result,
)
from optimiser.space.design_space import Candidate, groups_of
from optimiser.space.problem import MEAN_PDOP, Problem
from plugins.calls import PluginError

# With this step, the epochs fall at different times on each day.
MONTH = Span(hours=720.0, step_s=1297.0)
ALWAYS = (
    MEAN_PDOP,
    MetricKey("pdop", "max"),
    MetricKey("availability"),
    MetricKey("worst_site_availability"),
    MetricKey("visible", "mean"),
)
_STEPS_IN_AN_OUTAGE = 5
_SHORTEST_STEP_S = 29


def _non_repeating_step(step_s: float) -> float:
    """Shorten a step to a whole number of seconds whose epochs do not repeat from day to day."""
    step = max(int(step_s), _SHORTEST_STEP_S)
    while math.gcd(step, 86400 * 86164) > 1:
        step -= 1
    return float(step)


def final_span(
    constraints: Sequence[Constraint], hours: float | None, step_s: float | None, covered_s: float
) -> Span:
    """Return the time span of the holdout sample.

    The span is a month or more. If orbit files limit it, the span is all that they cover, in as
    many epochs as a month has. The step is well below any limit on the length of an outage.
    """
    steps = [MONTH.step_s, step_s or math.inf]
    steps += [
        _non_repeating_step(constraint.bound / _STEPS_IN_AN_OUTAGE)
        for constraint in constraints
        if constraint.figure.metric == "longest_outage_s" and constraint.sign > 0
    ]
    if math.isinf(covered_s):
        return Span(max(MONTH.hours, hours or 0), min(steps))
    step = min(*steps, _non_repeating_step(covered_s / len(MONTH)))
    return Span((covered_s + 2 * step) / 3600, step).within(covered_s)


class _RegionHoldout:
    """Scores designs for a problem that has one region."""

    def __init__(self, problem: Problem, threads: Threads) -> None:
        self.problem = problem
        usual = [*ALWAYS, *problem.areas[0].shown]
        always = [f for f in usual if not (problem.by_density and f.needs_positions)]
        asked = [
            f
            for f in dict.fromkeys([*always, *problem.figures])
            if not issubclass(f.spec, DesignMetric)
        ]
        shown = [parse_key(m.name) for m in problem.measures]
        self._figures = [*asked, *(f for f in shown if f.metric not in {a.metric for a in asked})]
        site_blocks = SiteBlocks(problem.region.sample(), problem.receiver)
        self._model = FullModelEvaluator(
            problem, self._figures, problem.measures, site_blocks, problem.span, threads
        )
        self._base_bound = math.inf
        """A proved bound on the base's PDOP, which holds with any satellites added."""
        self.base: ModelResult | None = None
        if problem.base_constellation.satellites:
            self.base, _, refined = self._result([])
            if refined and not refined.intact.unproved:
                self._base_bound = refined.intact.bounds.pdop_bound

    def _result(
        self, groups: Sequence[Group]
    ) -> tuple[ModelResult, dict[str, float], RefinedResult | None]:
        """Return the figures to report, all the figures that were found, and their proofs."""
        problem, sampled, refined = self.problem, self._model.of(groups), None
        if problem.most_cells is not None and not problem.by_density:
            goals = proof_goals(problem, close=True)
            if self._base_bound > (
                limit := required_extremes(problem.receiver).get(WORST_PDOP, math.inf)
            ):
                goals[0] = replace(goals[0], pdop_limits=(*goals[0].pdop_limits, limit))
            refined = refined_result(self._model, sampled, goals, problem.most_cells)
            bounds = refined.intact.bounds
            bounds = replace(bounds, pdop_bound=min(bounds.pdop_bound, self._base_bound))
            refined = replace(refined, intact=replace(refined.intact, bounds=bounds))
        figures = refined.figures if refined else sampled.result.figures
        found = {f.name: figures.get(f.name, math.nan) for f in self._figures}
        return replace(sampled.result, figures=found), figures, refined

    def _checks(self, figures: dict[str, float], refined: RefinedResult | None) -> dict[str, str]:
        """Return how the requirement and each constrained figure of the region were checked."""
        receiver = self.problem.receiver
        limits = required_extremes(receiver).items()
        kept = REFINED if refined else SAMPLED
        if any(f.sign * (figures.get(f.name, math.nan) - limit) > 0 for f, limit in limits):
            kept = BROKEN
        elif refined and all(
            f in (WORST_PDOP, LEAST_VISIBLE) and refined.intact.proves(f, limit)
            for f, limit in limits
        ):
            kept = PROVED
        checks = {"requirement" if receiver.service.require else "pdop_limit": kept}
        for constraint in self.problem.constraints:
            if not (figure := constraint.figure).of_design:
                way = refined.check_of(constraint, receiver) if refined else SAMPLED
                checks[figure.name] = _weakest([way, checks.get(figure.name, way)])
        return checks

    def score(self, groups: Sequence[Group]) -> dict[str, Any]:
        """Return the region's part of a score."""
        result, every_figure, refined = self._result(groups)
        figures = dict(result.figures)
        if self.base:
            gains = improvement_percent("pdop", self.base, result)
            figures[GAIN] = float(area_mean(gains, result.sites.weight))
        outages = refined.intact.outages if refined else None
        return {
            "figures": figures,
            "checks": self._checks(every_figure, refined),
            "worst_case": worst_case_table(refined.intact) if refined else {},
            "outages": outage_table(outages) if outages else {},
        }


def _weakest(ways: Iterable[str]) -> str:
    return max(ways, key=[PROVED, REFINED, SAMPLED, BROKEN].index)


class HoldoutEvaluator:
    """Computes the figures that `evaluate` gives for a saved design, and proves its constraints."""

    def __init__(self, problem: Problem, threads: Threads) -> None:
        self.problem = problem
        self._by_region = {n: _RegionHoldout(own, threads) for n, own in problem.by_region.items()}

    @property
    def base_figures(self) -> dict[str, float]:
        """The figures of the base alone, if there is one."""
        found = {name: own.base.figures for name, own in self._by_region.items() if own.base}
        return joined_figures(found)

    def _joined(self, scores: dict[str, Any]) -> dict[str, Any]:
        """Return the scores of several regions as one, in which each region's name is a prefix."""
        figures, checks, worst_cases, outages = (
            {name: score[key] for name, score in scores.items()}
            for key in ("figures", "checks", "worst_case", "outages")
        )
        ways = {
            f"{name}.{key}": way
            for name, own in checks.items()
            for key, way in own.items()
            if key in ("requirement", "pdop_limit")
        }
        for figure in (c.figure for c in self.problem.constraints if not c.figure.of_design):
            own = (checks[name][figure.local.name] for name in checks if figure.applies_to(name))
            ways[figure.name] = _weakest(own)
        return {
            "figures": joined_figures(figures),
            "checks": ways,
            "worst_case": worst_of_regions(worst_cases) | prefixed(worst_cases),
            "outages": outages_of_regions(outages) | prefixed(outages),
        }

    def score(self, candidate: Candidate) -> dict[str, Any] | None:
        """Return a design's `figures`, `checks`, `worst_case` and `outages`, or None on a failure.

        The figures' order is: satellite count, the model's figures, PDOP gain, and the rest.
        """
        groups = groups_of(candidate, self.problem.motion)
        try:
            scores = {name: own.score(groups) for name, own in self._by_region.items()}
            of_design = design_figures(groups, self.problem.cost_model)
        except PluginError as error:
            self.problem.space.plugin_failures.record(error)
            return None
        score = scores.get("") or self._joined(scores)
        if any(math.isnan(score["figures"][f.name]) for f in self.problem.figures if f.from_plugin):
            return None
        return score | {
            "figures": {"satellites": of_design["satellites"]} | score["figures"] | of_design
        }
