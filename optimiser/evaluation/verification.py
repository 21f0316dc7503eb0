"""Look hard at one design for the rare places and times that a working sample has missed."""

from dataclasses import dataclass, replace

import numpy as np

from designer_core.astro.span import Span
from designer_core.numerics.arrays import Floats
from designer_core.numerics.threads import SERIAL
from objectives.constellation import ClockedSatellites, ReducedConstellation
from objectives.kernels.site_blocks import SiteBlocks
from objectives.metrics.keys import MetricKey
from objectives.models.simulation import Simulation
from optimiser.evaluation.batch import Batch
from optimiser.evaluation.full_model import FullModelEvaluator
from optimiser.evaluation.samples import Sample
from optimiser.space.design_space import Candidate, groups_of
from optimiser.space.problem import Problem
from plugins.calls import PluginError

# A slightly higher mask widens a brief outage, which the epochs could otherwise step over.
MARGIN_DEG = 0.08
_SITES, _EDGE_SITES = 250, 200
_STEP_SHARE = 0.7813  # of the final step, so that no epoch is one of the final sample's
_WATCHED_SITES = 4
_LONGEST_WINDOW = 48
_AROUND_S = (-270, -90, 0, 90, 270)  # a small change to a design only shifts an outage in time


def audited_figures(problem: Problem) -> list[MetricKey]:
    """Those whose error on a small sample a search would exploit: constraints, and extremes."""
    bounded = {constraint.figure for constraint in problem.constraints}
    return [f for f in problem.figures if not f.of_design and (f in bounded or f.is_extreme)]


@dataclass(frozen=True)
class Findings:
    """A design's audited figures, and the satellites that gave each."""

    values: Floats
    satellites: dict[MetricKey, ClockedSatellites]


class ConstraintVerifier:
    """Simulates a month on many sites, the edge above all. None of it is the final sample."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.figures = problem, audited_figures(problem)
        self.margin_deg = MARGIN_DEG * any(figure.is_extreme for figure in self.figures)
        self._receiver = problem.receiver.with_margin(self.margin_deg)
        self._site_blocks = SiteBlocks(problem.region.sample(_SITES, _EDGE_SITES), self._receiver)
        step, end = problem.span.step_s * _STEP_SHARE, problem.span.last_s
        self._span = Span(problem.span.hours, step, min(step / 3, end)).within(end)
        if problem.by_density:  # it has no epochs to exploit, and only the sites are left
            self._site_blocks = SiteBlocks(problem.region.sample(), self._receiver)
        names = {figure.metric for figure in self.figures}
        measures = [measure for measure in problem.measures if measure.name in names]
        self._trial = FullModelEvaluator(
            problem, self.figures, measures, self._site_blocks, self._span, SERIAL
        )

    def audit(self, candidate: Candidate) -> Findings:
        """A row of values in which the audited figures and those of the design are known."""
        problem, values = self.problem, Batch.of(self.problem, [candidate]).values()[0]
        try:
            verdict = self._trial.of(groups_of(candidate))
        except PluginError as error:
            problem.space.faults.note(error)
            return Findings(values, {})
        satellites: dict[MetricKey, ClockedSatellites] = {}
        for figure in self.figures:
            values[problem.column(figure)] = verdict.result.figures.get(figure.name, np.nan)
            loss = verdict.losses.get(figure)
            satellites[figure] = (
                ReducedConstellation(verdict.whole, loss.satellite) if loss else verdict.whole
            )
        return Findings(values, satellites)

    def can_watch(self, figure: MetricKey) -> bool:
        """Whether the places and times at which a figure is worst can be found."""
        return figure.is_extreme and figure.in_kernel and not self.problem.by_density

    def watch(
        self, sample: Sample, figure: MetricKey, satellites: ClockedSatellites, seen: float
    ) -> Sample:
        """Add to a sample some of the sites and epochs at which an extreme is worse than `seen`."""
        intact = replace(figure, after_loss=False)
        simulation = Simulation(satellites, self._site_blocks, self._span, SERIAL)
        sign = -1 if figure.statistic == "min" or figure.metric == "availability" else 1
        by_site = np.nan_to_num(
            sign * simulation.result([intact]).by_site[intact.name], nan=-np.inf
        )
        worse = np.argsort(-by_site, kind="stable")[
            : max(1, np.count_nonzero(by_site > sign * seen))
        ]
        chosen = np.unique(worse[np.arange(_WATCHED_SITES) * len(worse) // _WATCHED_SITES])
        sites = self._site_blocks.sites[chosen]
        site_blocks = SiteBlocks(replace(sites, weight=np.ones(len(sites))), self._receiver)
        series, times = (
            replace(simulation, site_blocks=site_blocks).series(figure),
            self._span.times_s(),
        )
        if figure.metric != "longest_outage_s":
            worst = times[np.unique(np.nan_to_num(sign * series, nan=-np.inf).argmax(axis=1))]
            return sample.watching(sites, np.add.outer(worst, _AROUND_S).ravel().clip(0, times[-1]))
        start, length = _longest_run(series[by_site[chosen].argmax()] < 0.5)
        stride = 1 + 2 * length // _LONGEST_WINDOW
        window = times[max(start - length // 2 - 1, 0) : start + length + length // 2 + 1 : stride]
        return sample.watching(sites, window, stride * self._span.step_s)


def _longest_run(flags: Floats) -> tuple[int, int]:
    """Where the longest run of true flags starts, and its length."""
    changes = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    if len(changes) == 0:
        return 0, 0
    lengths = changes[1::2] - changes[::2]
    return int(changes[2 * lengths.argmax()]), int(lengths.max())
