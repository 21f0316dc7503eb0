"""One task's work on one subproblem: its samples, and annealing in the kernel or in batches."""

from collections.abc import Sequence
from dataclasses import replace
from random import Random
from threading import Event

import numpy as np

from designer_core.numerics.threads import slices
from objectives.metrics.keys import MetricKey
from optimiser.algorithm.annealing import (
    CompiledAnnealing,
    Schedule,
    anneal_in_batches,
    variable_count,
)
from optimiser.algorithm.members import Member
from optimiser.algorithm.subproblems import Subproblem, Term, usable
from optimiser.evaluation.monte_carlo import MonteCarloEvaluator, is_compiled
from optimiser.evaluation.regional import Evaluator
from optimiser.evaluation.working_samples import WorkingSamples, is_all_compiled
from optimiser.space.design_space import Candidate
from optimiser.space.problem import MEAN_PDOP

AnyEvaluator = MonteCarloEvaluator | Evaluator
FEWEST_SKIES = 256  # A smaller sample than this ranks designs little better than chance.
# So few trials cannot bring a design back from far outside a constraint.
_LEAST_BATCH_PENALTY = 3.0
_EVALUATED_AT_ONCE = 256
# Samples grow by up to this factor if a figure's scatter between some probes is over the usual.
MOST_GROWTH = 4.0
_PROBES, _PROBE_SKIES, _USUAL_NOISE = 5, 512, 0.01


class LocalSearch:
    """`incumbent` is the subproblem's best design so far."""

    def __init__(
        self,
        samples: WorkingSamples,
        subproblem: Subproblem,
        incumbent: Member | None,
        random: Random,
        stop: Event,
    ) -> None:
        self.samples, self.problem, self.subproblem = samples, samples.problem, subproblem
        self.incumbent, self.random, self.stop = incumbent, random, stop
        self.evaluations = self.verifications = 0
        self.is_compiled = is_all_compiled(self.problem) and bool(samples.by_region)
        self.growth = self._sample_growth(incumbent.candidate) if incumbent else 1.0

    def _sample_growth(self, candidate: Candidate) -> float:
        probes = (self.samples.window(_PROBE_SKIES, self.random) for _ in range(_PROBES))
        values = np.concatenate([probe.values([candidate]) for probe in probes])
        noise = float(np.std(sum(self.subproblem.score(self.problem, values))))
        return float(np.clip(np.nan_to_num(noise / _USUAL_NOISE), 1.0, MOST_GROWTH))

    def evaluator(self, skies: float) -> AnyEvaluator:
        """Draw a new sample. A costly figure divides its cost between fewer skies and trials."""
        skies *= self.growth
        if self.is_compiled:
            return self.samples.window(skies, self.random)
        skies = max(skies / self.samples.cost**0.25, FEWEST_SKIES)
        return self.samples.grid(skies, self.random.random())

    def best(
        self, starts: Sequence[Candidate], evaluator: AnyEvaluator, keep: int, penalty: float
    ) -> list[Candidate]:
        """Return the best few of some designs as they are."""
        parts = [evaluator.values(starts[some]) for some in slices(len(starts), _EVALUATED_AT_ONCE)]
        cost, violation = self.subproblem.score(self.problem, np.concatenate(parts))
        self.evaluations += len(starts)
        return [starts[k] for k in np.argsort(cost + penalty * violation, kind="stable")[:keep]]

    def _guided(self, starts: Sequence[Candidate], schedule: Schedule) -> list[Candidate]:
        """Anneal in the kernel on what it can compute, with mean PDOP in place of the rest."""
        if not self.samples.by_region:
            return []
        own = self.random.choice(self.samples.by_region)

        def is_known(figure: MetricKey) -> bool:
            return figure in own.problem.figures and is_compiled(figure, own.receiver)

        terms, constraints = self.subproblem.terms, self.subproblem.constraints
        guide = Subproblem(
            terms if all(is_known(term.figure) for term in terms) else (Term(MEAN_PDOP, 1.0),),
            constraints=tuple(c for c in constraints if is_known(c.figure)),
        )
        window = own.window(round(schedule.skies * self.growth), self.random.random())
        ends, _ = CompiledAnnealing(guide, window, schedule).best(starts, len(starts), self.random)
        return usable(self.problem, self.subproblem, ends, checked=True)

    def anneal(
        self,
        starts: Sequence[Candidate],
        schedule: Schedule,
        keep: int,
        evaluator: AnyEvaluator | None = None,
        subproblem: Subproblem | None = None,
    ) -> list[Candidate]:
        """Return the best few ends. Without an evaluator, it draws a new sample."""
        if not starts or self.stop.is_set():
            return []
        random, subproblem, is_new = self.random, subproblem or self.subproblem, evaluator is None
        self.evaluations += round(schedule.trials * sum(map(variable_count, starts)))
        evaluator = evaluator or self.evaluator(schedule.skies)
        if isinstance(evaluator, MonteCarloEvaluator):
            annealing = CompiledAnnealing(subproblem, evaluator, schedule)
            ends, is_exact = annealing.best(starts, keep, random)
            if is_exact or not is_new:
                return usable(self.problem, subproblem, ends, checked=True)
            self.is_compiled = False
            evaluator = self.evaluator(schedule.skies)
        first, last = schedule.cooling.penalty
        cooling = schedule.cooling._replace(penalty=(first, max(last, _LEAST_BATCH_PENALTY)))
        share = 1.0 if schedule.until_feasible else schedule.batch_share / self.samples.cost**0.25
        assert isinstance(evaluator, Evaluator)
        if is_new:
            both = [*starts, *self._guided(starts, schedule)]
            starts = self.best(both, evaluator, min(len(starts), 2 * keep), cooling.penalty[1])
        schedule = replace(schedule, trials=schedule.trials * share, cooling=cooling)
        return anneal_in_batches(subproblem, starts, evaluator, schedule, random, self.stop)[:keep]

    def members(self, candidates: list[Candidate]) -> list[Member]:
        """Evaluate designs on the reference sample."""
        self.evaluations += len(candidates)
        values = self.samples.estimates(candidates) if candidates else ()
        return list(map(Member, candidates, values))
