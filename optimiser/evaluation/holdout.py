"""Evaluate a design on the holdout sample, which the search never uses."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from designer_core.astro.span import Span
from designer_core.numerics.threads import Threads
from objectives.constellation import Group
from objectives.kernels.site_blocks import SiteBlocks
from objectives.metrics.constraints import Constraint
from objectives.metrics.design import OF_DESIGN, design_figures
from objectives.metrics.keys import MetricKey, parse_key
from objectives.models.result import ModelResult, area_mean, improvement_percent
from objectives.worst_case.extremes import WORST_PDOP, outage_table, worst_case_table
from optimiser.evaluation.full_model import FullModelEvaluator
from optimiser.evaluation.proof import (
    BROKEN,
    PROVED,
    REFINED,
    SAMPLED,
    RefinedResult,
    proof_goal,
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
GAIN = "pdop_gain_percent"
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


class HoldoutEvaluator:
    """Computes the figures that `evaluate` gives for a saved design, and proves its constraints."""

    def __init__(self, problem: Problem, threads: Threads) -> None:
        self.problem = problem
        always = [f for f in ALWAYS if not (problem.by_density and f.needs_positions)]
        asked = [f for f in dict.fromkeys([*always, *problem.figures]) if f.metric not in OF_DESIGN]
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
            self.base, refined = self._result([])
            if refined and not refined.intact.unproved:
                self._base_bound = refined.intact.bounds.pdop_bound

    def _result(self, groups: Sequence[Group]) -> tuple[ModelResult, RefinedResult | None]:
        problem, sampled, refined = self.problem, self._model.of(groups), None
        if problem.most_cells is not None and not problem.by_density:
            goals = [proof_goal(problem, after_loss, close=True) for after_loss in (False, True)]
            if self._base_bound > (limit := problem.receiver.pdop_limit):
                goals[0] = replace(goals[0], pdop_limits=(*goals[0].pdop_limits, limit))
            refined = refined_result(self._model, sampled, goals, problem.most_cells)
            bounds = refined.intact.bounds
            bounds = replace(bounds, pdop_bound=min(bounds.pdop_bound, self._base_bound))
            refined = replace(refined, intact=replace(refined.intact, bounds=bounds))
        figures = refined.figures if refined else sampled.result.figures
        found = {f.name: figures.get(f.name, math.nan) for f in self._figures}
        return replace(sampled.result, figures=found), refined

    def _checks(self, figures: dict[str, float], refined: RefinedResult | None) -> dict[str, str]:
        """Return how the PDOP limit and each constrained figure of the region were checked."""
        limit, ways = self.problem.receiver.pdop_limit, [PROVED, REFINED, SAMPLED]
        kept = (
            SAMPLED
            if not refined
            else PROVED
            if refined.intact.proves(WORST_PDOP, limit)
            else REFINED
        )
        checks = {"pdop_limit": BROKEN if figures[WORST_PDOP.name] > limit else kept}
        for constraint in self.problem.constraints:
            if not (figure := constraint.figure).of_design:
                way = refined.check_of(constraint, limit) if refined else SAMPLED
                checks[figure.name] = max(way, checks.get(figure.name, way), key=ways.index)
        return checks

    def score(self, candidate: Candidate) -> dict[str, Any] | None:
        """Return a design's `figures`, `checks`, `worst_case` and `outages`, or None on a failure.

        The figures' order is: satellite count, the model's figures, PDOP gain, and the rest.
        """
        groups = groups_of(candidate)
        try:
            (result, refined), of_design = self._result(groups), design_figures(groups)
        except PluginError as error:
            self.problem.space.plugin_failures.record(error)
            return None
        if any(f.from_plugin and math.isnan(result.figures[f.name]) for f in self.problem.figures):
            return None
        figures = {"satellites": of_design["satellites"], **result.figures}
        if self.base:
            gains = improvement_percent("pdop", self.base, result)
            figures[GAIN] = float(area_mean(gains, result.sites.weight))
        outages = refined.intact.outages if refined else None
        return {
            "figures": figures | of_design,
            "checks": self._checks(figures, refined),
            "worst_case": worst_case_table(refined.intact) if refined else {},
            "outages": outage_table(outages) if outages else {},
        }
