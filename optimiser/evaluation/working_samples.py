"""The samples on which a search compares designs. None shares a site and time with the holdout."""

from functools import cached_property
from random import Random

import numpy as np

from designer_core.numerics.arrays import WIDTH, Floats
from designer_core.numerics.threads import Threads
from objectives.metrics.design import Cost, PlaneCount, SatelliteCount
from objectives.models.duration import cost_beside_dop
from objectives.models.passes import Pass
from optimiser.evaluation.batch import Batch
from optimiser.evaluation.monte_carlo import MonteCarloEvaluator, is_compiled
from optimiser.evaluation.regional import Evaluator, Verifier, samples_of
from optimiser.evaluation.simulation import passes_for
from optimiser.evaluation.verification import verified_figures
from optimiser.space.design_space import Candidate
from optimiser.space.log_scale import UNDEFINED
from optimiser.space.problem import MEAN_PDOP, PLANES, WORST, Problem

_REFERENCE_SKIES = 2**15  # These give a mean to about 0.1%, unless outages rule it.
_ENLARGEMENT = 4  # This halves the error of a figure that outages rule.
_REFERENCE_SHIFT = 0.37  # Any shift serves that keeps its epochs off the holdout's.
# A grid has the error of a quasi-Monte Carlo sample that is so many times smaller.
_GRID_FACTOR = 2.5
_SKIES_A_GRID_BLOCK = 640  # A grid of n times so many skies has about 2√n blocks of sites.
# A base whose mean PDOP is below this value leaves no strip of the region without a fix.
_SAFE_BASE_PDOP = 3.0
_MARGIN_FACTOR = 1.25  # A mask a little higher than the verifier's makes a design likely to pass.
_COST_OF_LOSSES = (1, 12, 100, 600)  # by the number of satellites lost


def cost_of_a_sky(problem: Problem) -> float:
    """Return how many times the work of a PDOP the figures of one region take."""
    cost: float = _COST_OF_LOSSES[max(figure.after_loss for figure in problem.figures)]
    cost *= max([1.0, *(measure.relative_cost for measure in problem.regional_measures)])
    if Pass.SERVICE not in passes_for(problem):
        return cost
    return cost * cost_beside_dop(problem.receiver, [figure.metric for figure in problem.figures])


def has_compiled_figures(problem: Problem) -> bool:
    """Return whether a quasi-Monte Carlo sample gives every figure of the region."""
    if problem.by_density or problem.space.has_own_motion or problem.areas[0].name:
        return False
    return all(f.of_design or is_compiled(f, problem.receiver) for f in problem.figures)


def is_all_compiled(problem: Problem) -> bool:
    """Return whether the kernel also knows all that a continuous variable can change."""
    constant = (SatelliteCount, Cost)
    optimised = [f.spec for f in problem.objectives if f.of_design]
    bounded = [c.figure.spec for c in problem.constraints if c.figure.of_design]
    return (
        has_compiled_figures(problem)
        and not problem.cost_model
        and all(spec in (*constant, PlaneCount) for spec in optimised + bounded)
    )


class WorkingSamples:
    """Builds a problem's evaluators. It holds no state that changes, so threads can share it."""

    def __init__(self, problem: Problem, threads: Threads, skies: int = _REFERENCE_SKIES) -> None:
        self.problem, self._threads, self.skies = problem, threads, skies
        self.cost = max(map(cost_of_a_sky, problem.by_region.values()))
        self.verifier = Verifier(problem, threads) if verified_figures(problem) else None
        self._margin_deg = _MARGIN_FACTOR * self.verifier.margin_deg if self.verifier else 0.0
        self.by_region = [
            MonteCarloEvaluator.of(own, skies, self._margin_deg)
            for own in problem.by_region.values()
            if not problem.by_density
            if not any(space.kind.may_be_absent for space in problem.space.group_spaces)
        ]
        """The evaluators that the kernel can use. They take every satellite as Kepler's."""
        self._weak_bases = {
            name
            for name, own in zip(problem.by_region, self.by_region, strict=False)
            if own.filled([(None,)])[0, own.problem.column(MEAN_PDOP)] > _SAFE_BASE_PDOP
        }
        self.reference: MonteCarloEvaluator | Evaluator
        if self.by_region and has_compiled_figures(problem):
            self.reference = self.by_region[0]
        else:
            self.reference = self.grid(skies / self.cost**0.5, _REFERENCE_SHIFT)

    @cached_property
    def enlarged(self) -> "WorkingSamples":
        """The same with a larger reference sample, for the last steps on a noisy figure."""
        return WorkingSamples(self.problem, self._threads, _ENLARGEMENT * self.skies)

    def grid(self, skies: float, shift: float) -> Evaluator:
        """Return an evaluator of any figure, about as accurate as a sample of so many skies."""
        problem, skies = self.problem, _GRID_FACTOR * skies
        blocks = round(2 * (skies / _SKIES_A_GRID_BLOCK) ** 0.4)
        epochs = round(skies / blocks / WIDTH)
        samples = samples_of(problem, blocks, epochs, shift, self._weak_bases)
        return Evaluator(problem, samples, self._margin_deg)

    def window(self, skies: float, random: Random) -> MonteCarloEvaluator | Evaluator:
        """Return the fastest evaluator of the problem's figures on a new sample."""
        if isinstance(self.reference, MonteCarloEvaluator):
            return self.reference.window(round(skies), random.random())
        return self.grid(skies, random.random())

    def estimates(self, candidates: list[Candidate]) -> Floats:
        """Return the values on the reference sample, with those that break ties."""
        values = self.reference.values(candidates)
        if not self.problem.by_density:
            values[:, PLANES] = PlaneCount.compute(Batch.of(self.problem, candidates))
        if self.by_region and self.reference is not self.by_region[0]:
            values[:, WORST] = np.max([e.filled(candidates)[:, WORST] for e in self.by_region], 0)
        return values

    def values_if_flyable(self, candidates: list[Candidate | None]) -> tuple[Floats, Floats]:
        """Return the estimates of the flyable designs, and by how much each design is not so."""
        values = np.full((len(candidates), self.problem.columns), np.nan)
        violations = np.full(len(candidates), UNDEFINED)
        if valid := {k: c for k, c in enumerate(candidates) if c is not None}:
            batch = Batch.of(self.problem, [*valid.values()])
            measured = batch.orbit_limit_violation() + batch.too_close()
            violations[[*valid]] = np.minimum(measured, UNDEFINED)
        if flyable := [k for k in valid if violations[k] == 0]:
            values[flyable] = self.estimates([valid[k] for k in flyable])
        failed = np.isnan(values[:, self.problem.column(MEAN_PDOP)]) & (violations == 0)
        return values, np.where(failed, UNDEFINED, violations)
