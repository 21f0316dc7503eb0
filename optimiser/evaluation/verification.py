"""Verify a design on a dense sample and by a proof, to find what a working sample misses."""

from dataclasses import dataclass, field, replace

import numpy as np

from designer_core.astro.span import Span
from designer_core.numerics.arrays import Floats
from designer_core.numerics.threads import Threads
from objectives.constellation import ClockedSatellites, ReducedConstellation
from objectives.kernels.site_blocks import SiteBlocks
from objectives.metrics.constraints import Constraint
from objectives.metrics.keys import MetricKey
from objectives.models.simulation import Simulation
from objectives.worst_case.branch_and_bound import Extreme
from objectives.worst_case.refinement import sites_of
from optimiser.evaluation.batch import Batch
from optimiser.evaluation.full_model import FullModelEvaluator
from optimiser.evaluation.proof import proof_goals, refined_result
from optimiser.evaluation.samples import WorstCases, with_plugin_sites
from optimiser.space.design_space import Candidate, groups_of
from optimiser.space.problem import Problem
from plugins.calls import PluginError

# A slightly higher mask lengthens a brief outage, which could otherwise fall between epochs.
MARGIN_DEG = 0.08
_SITES, _EDGE_SITES = 250, 200
# The step is this fraction of the holdout step, so that the two samples share no epoch.
_STEP_FRACTION = 0.7813
_ADDED_SITES = 4
# A proof that needs more cells than this is left to the final scoring.
_MOST_CELLS = 1_500_000
# Branch and bound comes close to a worst value long before its bound does.
_CELLS_FOR_A_VALUE = 400_000
_LONGEST_WINDOW = 48
# Nearby epochs are added too, because a small change to a design only shifts an outage in time.
_AROUND_S = (-270, -90, 0, 90, 270)


def verified_figures(problem: Problem) -> list[MetricKey]:
    """Return the constrained and extreme figures, whose sampling error a search would exploit."""
    bounded = {constraint.figure for constraint in problem.constraints}
    return [f for f in problem.figures if not f.of_design and (f in bounded or f.is_extreme)]


@dataclass(frozen=True)
class VerificationResult:
    """A design's verified figures, and the set of satellites that gave each figure."""

    values: Floats
    satellites: dict[MetricKey, ClockedSatellites]
    extremes: dict[MetricKey, Extreme] = field(default_factory=dict)
    """Where each extreme lies, if the sample alone did not already violate a constraint."""


class ConstraintVerifier:
    """Simulates a month on many sites, especially on the boundary.

    Its sample is separate from the holdout sample.
    """

    def __init__(self, problem: Problem, threads: Threads) -> None:
        self.problem, self.figures = problem, verified_figures(problem)
        self.margin_deg = MARGIN_DEG * any(figure.is_extreme for figure in self.figures)
        self._receiver = problem.receiver.with_margin(self.margin_deg)
        self._site_blocks = SiteBlocks(
            with_plugin_sites(problem, problem.region.sample(_SITES, _EDGE_SITES)), self._receiver
        )
        step, end = problem.span.step_s * _STEP_FRACTION, problem.span.last_s
        self._span = Span(problem.span.hours, step, min(step / 3, end)).within(end)
        # The density model has no epochs to exploit, so only the sites need verifying.
        if problem.by_density:
            self._site_blocks = SiteBlocks(problem.region.sample(), self._receiver)
        names = {figure.metric for figure in self.figures}
        measures = [measure for measure in problem.measures if measure.name in names]
        self._model = FullModelEvaluator(
            problem, self.figures, measures, self._site_blocks, self._span, threads
        )

    def verify(
        self, candidate: Candidate, constraints: tuple[Constraint, ...]
    ) -> VerificationResult:
        """Compute a candidate's verified figures and design figures. Other figures are NaN."""
        problem, values = self.problem, Batch.of(self.problem, [candidate]).values()[0]
        try:
            evaluation = self._model.of(groups_of(candidate, self.problem.motion))
        except PluginError as error:
            problem.space.plugin_failures.record(error)
            return VerificationResult(values, {})
        satellites: dict[MetricKey, ClockedSatellites] = {}
        for figure in self.figures:
            values[problem.column(figure)] = evaluation.result.figures.get(figure.name, np.nan)
            loss = evaluation.losses.get(figure)
            satellites[figure] = (
                ReducedConstellation(evaluation.constellation, loss.satellites)
                if loss
                else evaluation.constellation
            )
        if problem.most_cells is None or problem.by_density or not self.margin_deg:
            return VerificationResult(values, satellites)
        checked = tuple(c for c in constraints if c.figure in self.figures)
        if problem.constraint_violations(values[None], checked).any():
            return VerificationResult(values, satellites)
        with_bounds = replace(problem, constraints=checked)
        goals = proof_goals(with_bounds, close=False)
        has_limits = any(goal.pdop_limits or goal.visible_limits for goal in goals)
        most_cells = min(problem.most_cells, _MOST_CELLS if has_limits else _CELLS_FOR_A_VALUE)
        refined = refined_result(self._model, evaluation, goals, most_cells)
        for figure in self.figures:
            values[problem.column(figure)] = refined.figures.get(figure.name, np.nan)
        return VerificationResult(values, satellites, refined.extremes)

    def worst_cases(
        self, figure: MetricKey, found: VerificationResult, sampled: float
    ) -> WorstCases | None:
        """Return sites and epochs at which an extreme is worse than `sampled`."""
        if extreme := found.extremes.get(figure):
            return self._around(figure, extreme)
        if not figure.in_kernel:
            return None
        # A site's share of availability is what makes it the worst site.
        metric = "availability" if figure.is_share else figure.metric
        intact = replace(figure, metric=metric, after_loss=0)
        simulation = Simulation(
            found.satellites[figure], self._site_blocks, self._span, self._model.threads
        )
        sign = -1 if figure.statistic == "min" or figure.is_share else 1
        by_site = np.nan_to_num(
            sign * simulation.result([intact]).by_site[intact.name], nan=-np.inf
        )
        worse = np.argsort(-by_site, kind="stable")[
            : max(1, np.count_nonzero(by_site > sign * sampled))
        ]
        chosen = np.unique(worse[np.arange(_ADDED_SITES) * len(worse) // _ADDED_SITES])
        sites = self._site_blocks.sites[chosen]
        site_blocks = SiteBlocks(replace(sites, weight=np.ones(len(sites))), self._receiver)
        series, times = (
            replace(simulation, site_blocks=site_blocks).series(figure),
            self._span.times_s(),
        )
        if figure.metric != "longest_outage_s":
            series = np.abs(series) if figure.is_share else series
            worst = times[np.unique(np.nan_to_num(sign * series, nan=-np.inf).argmax(axis=1))]
            return WorstCases(sites, np.add.outer(worst, _AROUND_S).ravel().clip(0, times[-1]))
        start, length = _longest_run(series[by_site[chosen].argmax()] <= 0)
        stride = 1 + 2 * length // _LONGEST_WINDOW
        window = times[max(start - length // 2 - 1, 0) : start + length + length // 2 + 1 : stride]
        return WorstCases(sites, window, stride * self._span.step_s)

    def _around(self, figure: MetricKey, extreme: Extreme) -> WorstCases:
        """Return the site and the time at which a refined extreme lies."""
        site, end_s = sites_of([extreme]), self.problem.span.last_s
        if figure.metric != "longest_outage_s":
            return WorstCases(site, (extreme.time_s + np.array(_AROUND_S)).clip(0, end_s))
        step_s = 2 * extreme.value / _LONGEST_WINDOW
        window_s = extreme.time_s + step_s * (np.arange(_LONGEST_WINDOW) - _LONGEST_WINDOW // 2)
        return WorstCases(site, window_s.clip(0, end_s), step_s)


def _longest_run(flags: Floats) -> tuple[int, int]:
    """Return the start and the length of the longest run of true flags."""
    changes = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    if len(changes) == 0:
        return 0, 0
    lengths = changes[1::2] - changes[::2]
    return int(changes[2 * lengths.argmax()]), int(lengths.max())
