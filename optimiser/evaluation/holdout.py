"""Evaluate a design on the holdout sample, which the search never uses."""

import math
from collections.abc import Sequence
from dataclasses import replace

from designer_core.astro.span import Span
from designer_core.numerics.threads import Threads
from objectives.constellation import Group
from objectives.kernels.site_blocks import SiteBlocks
from objectives.metrics.constraints import Constraint
from objectives.metrics.design import OF_DESIGN, design_figures
from objectives.metrics.keys import MetricKey, parse_key
from objectives.models.result import ModelResult, area_mean, improvement_percent
from optimiser.evaluation.full_model import FullModelEvaluator
from optimiser.space.design_space import Candidate, groups_of
from optimiser.space.problem import MEAN_PDOP, Problem
from plugins.calls import PluginError

# With this step, the epochs fall at different times on each day.
MONTH = Span(hours=720.0, step_s=1297.0)
ALWAYS = (
    MEAN_PDOP,
    MetricKey("pdop", "max"),
    MetricKey("availability"),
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
    """Computes the same figures that `evaluate` gives for a saved design."""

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
        self.base = self._result([]) if problem.base_constellation.satellites else None

    def _result(self, groups: Sequence[Group]) -> ModelResult:
        result = self._model.of(groups).result
        found = {f.name: result.figures.get(f.name, math.nan) for f in self._figures}
        return replace(result, figures=found)

    def figures(self, candidate: Candidate) -> dict[str, float] | None:
        """Return all the figures of a design, or None if a plugin fails.

        The order is: satellite count, the model's figures, PDOP gain, and other design figures.
        """
        groups = groups_of(candidate)
        try:
            result, of_design = self._result(groups), design_figures(groups)
        except PluginError as error:
            self.problem.space.plugin_failures.record(error)
            return None
        if any(f.from_plugin and math.isnan(result.figures[f.name]) for f in self.problem.figures):
            return None
        figures = {"satellites": of_design["satellites"], **result.figures}
        if self.base:
            gains = improvement_percent("pdop", self.base, result)
            figures[GAIN] = float(area_mean(gains, result.sites.weight))
        return figures | of_design
