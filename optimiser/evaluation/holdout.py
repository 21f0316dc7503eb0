"""Give a design its figures on a sample that the search never saw."""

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

MONTH = Span(hours=720.0, step_s=1297.0)  # a step that does not repeat daily
ALWAYS = (
    MEAN_PDOP,
    MetricKey("pdop", "max"),
    MetricKey("availability"),
    MetricKey("visible", "mean"),
)
GAIN = "pdop_gain_percent"
_STEPS_IN_AN_OUTAGE = 5
_SHORTEST_STEP_S = 29


def _unrepeating(step_s: float) -> float:
    """A whole number of seconds, a little shorter, whose epochs do not repeat from day to day."""
    step = max(int(step_s), _SHORTEST_STEP_S)
    while math.gcd(step, 86400 * 86164) > 1:
        step -= 1
    return float(step)


def final_span(
    constraints: Sequence[Constraint], hours: float | None, step_s: float | None, covered_s: float
) -> Span:
    """A month or more, or all that the orbit files cover, in as many epochs as a month has.

    The step is well below any limit on the length of an outage.
    """
    steps = [MONTH.step_s, step_s or math.inf]
    steps += [
        _unrepeating(constraint.bound / _STEPS_IN_AN_OUTAGE)
        for constraint in constraints
        if constraint.figure.metric == "longest_outage_s" and constraint.sign > 0
    ]
    if math.isinf(covered_s):
        return Span(max(MONTH.hours, hours or 0), min(steps))
    step = min(*steps, _unrepeating(covered_s / len(MONTH)))
    return Span((covered_s + 2 * step) / 3600, step).within(covered_s)


class HoldoutEvaluator:
    """Gives the figures that `evaluate` gives for a saved design."""

    def __init__(self, problem: Problem, threads: Threads) -> None:
        self.problem = problem
        always = [f for f in ALWAYS if not (problem.by_density and f.needs_positions)]
        asked = [f for f in dict.fromkeys([*always, *problem.figures]) if f.metric not in OF_DESIGN]
        shown = [parse_key(m.name) for m in problem.measures]
        self._figures = [*asked, *(f for f in shown if f.metric not in {a.metric for a in asked})]
        site_blocks = SiteBlocks(problem.region.sample(), problem.receiver)
        self._trial = FullModelEvaluator(
            problem, self._figures, problem.measures, site_blocks, problem.span, threads
        )
        self.base = self._result([]) if problem.base_constellation.satellites else None

    def _result(self, groups: Sequence[Group]) -> ModelResult:
        result = self._trial.of(groups).result
        found = {f.name: result.figures.get(f.name, math.nan) for f in self._figures}
        return replace(result, figures=found)

    def figures(self, candidate: Candidate) -> dict[str, float] | None:
        """A design's count, its model's figures, its gain and the rest. None if a plugin fails."""
        groups = groups_of(candidate)
        try:
            result, own = self._result(groups), design_figures(groups)
        except PluginError as error:
            self.problem.space.faults.note(error)
            return None
        if any(f.from_plugin and math.isnan(result.figures[f.name]) for f in self.problem.figures):
            return None
        figures = {"satellites": own["satellites"], **result.figures}
        if self.base:
            gains = improvement_percent("pdop", self.base, result)
            figures[GAIN] = float(area_mean(gains, result.sites.weight))
        return figures | own
