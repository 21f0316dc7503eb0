"""Improve designs for one subproblem, by annealing with successive halving.

Each stage gives fewer designs more trials on a larger sample. Extremes are then handled by
constraint generation: the worst skies join the sample, and the design is repaired.
"""

import os
from collections.abc import Sequence
from dataclasses import replace
from random import Random
from threading import Event

import numpy as np

from designer_core.numerics.arrays import Floats
from designer_core.numerics.threads import slices
from objectives.metrics.constraints import Constraint
from objectives.metrics.keys import MetricKey
from optimiser.algorithm.annealing import (
    CompiledAnnealing,
    Schedule,
    anneal_in_batches,
    variable_count,
)
from optimiser.algorithm.annealing_kernel import Cooling
from optimiser.algorithm.members import EXTREME_TOLERANCE, Member, ranked
from optimiser.algorithm.subproblems import Subproblem, Term, usable
from optimiser.evaluation.monte_carlo import MonteCarloEvaluator, is_compiled
from optimiser.evaluation.regional import Evaluator
from optimiser.evaluation.working_samples import WorkingSamples, cost_of_a_sky, is_all_compiled
from optimiser.space.design_space import Candidate, size
from optimiser.space.log_scale import log_scale
from optimiser.space.problem import MEAN_PDOP, SHORTFALL


def P(name, default):
    return float(os.environ.get(name, default))


T = P("T", 1)
HALVING_RATE = 3  # Each stage keeps one design in so many, as Hyperband does (Li et al. 2018).
OFFSPRING = int(P("N", 27))
_SEMIFINALISTS, _FINALISTS = OFFSPRING // HALVING_RATE, OFFSPRING // HALVING_RATE**2
_COARSE = Schedule(256, P("C", 6), Cooling((0.1 * T, 0.03 * T), (0.5, 0.3), (0.03, 0.3)))
_MEDIUM = Schedule(512, P("M", 16), Cooling((0.1 * T, 0.01 * T), (0.5, 0.1), (0.1, 3.0)))
# Patterns differ far more in cost than in violation, so they are compared at a high penalty.
_PATTERNS = Schedule(1024, 16, _MEDIUM.cooling._replace(penalty=(1.0, 30.0)))
_FINE = Schedule(2048, P("F", 16), Cooling((0.01 * T, 0.003 * T), (0.2, 0.03), (1.0, 30.0)))
_POLISH = Schedule(8192, P("PO", 20), Cooling((0.003 * T, 0.001 * T), (0.1, 0.02), (3.0, 30.0)))
# A repair moves a design as little as possible, because a large move causes outages elsewhere.
_REPAIR = Schedule(2048, 12, Cooling((0.003 * T, 0.003 * T), (0.02, 0.1), (1.0, 30.0)), True)
_BATCH_SHARE = 0.15  # A trial in Python takes several times as long, so fewer are made.
_LEAST_BATCH_PENALTY = (
    3.0  # So few trials cannot bring a design back from far outside a constraint.
)
_SCREENED_AT_ONCE = 256
# Samples grow by up to this factor if a figure's scatter between them is over the usual.
_PROBES, _USUAL_NOISE, _MOST_GROWTH = 5, 0.01, 4.0
_MOST_FINE_GAIN = 0.02  # The fine stage seldom lowers a cost by more than this.
_ROUNDS_ON_REFERENCE = 4
# A repair aims this fraction inside a violated bound, and twice as far after each failure.
_BOUND_MARGIN, _MOST_BOUND_MARGIN = 0.002, 0.03
_OPTIMISING_REPAIRS = int(
    P("OR", 4)
)  # Later repairs stop at the first feasible design, so that they end.
_BEYOND_REPAIR = 0.1  # No small move mends a larger violation than this.


class LocalSearch:
    """One task's work on one subproblem."""

    def __init__(
        self,
        samples: WorkingSamples,
        subproblem: Subproblem,
        incumbent: Member | None,
        random: Random,
        stop: Event,
    ) -> None:
        self.samples, self.problem, self.subproblem = samples, samples.problem, subproblem
        self.incumbent, self.random, self._stop = incumbent, random, stop
        self.evaluations = self.verifications = 0
        self._is_compiled = is_all_compiled(self.problem) and bool(samples.by_region)
        self._growth = self._sample_growth(incumbent.candidate) if incumbent else 1.0

    def _sample_growth(self, candidate: Candidate) -> float:
        probes = (self.samples.window(_MEDIUM.skies, self.random) for _ in range(_PROBES))
        values = np.concatenate([probe.values([candidate]) for probe in probes])
        noise = float(np.std(sum(self.subproblem.score(self.problem, values))))
        return float(np.clip(np.nan_to_num(noise / _USUAL_NOISE), 1.0, _MOST_GROWTH))

    def _best(
        self,
        starts: Sequence[Candidate],
        evaluator: MonteCarloEvaluator | Evaluator,
        keep: int,
        penalty: float,
    ) -> list[Candidate]:
        parts = [evaluator.values(starts[some]) for some in slices(len(starts), _SCREENED_AT_ONCE)]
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
        window = own.window(round(schedule.skies * self._growth), self.random.random())
        return CompiledAnnealing(guide, window, schedule).best(starts, len(starts), self.random)[0]

    def _anneal(
        self,
        starts: Sequence[Candidate],
        schedule: Schedule,
        keep: int,
        evaluator: MonteCarloEvaluator | Evaluator | None = None,
        subproblem: Subproblem | None = None,
    ) -> list[Candidate]:
        """Return the best few ends. Without an evaluator, it draws a new sample."""
        if not starts or self._stop.is_set():
            return []
        problem, random, subproblem = self.problem, self.random, subproblem or self.subproblem
        skies, is_new = schedule.skies * self._growth, evaluator is None
        self.evaluations += round(schedule.trials * sum(map(variable_count, starts)))
        evaluator = evaluator or self._evaluator(schedule)
        if isinstance(evaluator, MonteCarloEvaluator):
            annealing = CompiledAnnealing(subproblem, evaluator, schedule)
            ends, is_exact = annealing.best(starts, keep, random)
            if is_exact or not is_new:
                return self._within_bound(ends)
            self._is_compiled, evaluator = False, self.samples.grid(skies, random.random())
        first, last = schedule.cooling.penalty
        cooling = schedule.cooling._replace(penalty=(first, max(last, _LEAST_BATCH_PENALTY)))
        if is_new:
            both = [*starts, *self._within_bound(self._guided(starts, schedule))]
            starts = self._best(both, evaluator, min(len(starts), 2 * keep), cooling.penalty[1])
        cost = max(map(cost_of_a_sky, problem.by_region.values()))
        share = 1.0 if len(starts) == 1 else _BATCH_SHARE
        share /= 1.0 if schedule.until_feasible else cost**0.25
        schedule = replace(schedule, trials=schedule.trials * share, cooling=cooling)
        return anneal_in_batches(subproblem, starts, evaluator, schedule, random, self._stop)[:keep]

    def _evaluator(self, schedule: Schedule) -> MonteCarloEvaluator | Evaluator:
        skies = schedule.skies * self._growth
        if self._is_compiled:
            return self.samples.window(skies, self.random)
        cost = max(map(cost_of_a_sky, self.problem.by_region.values()))
        return self.samples.grid(max(skies / cost**0.25, _COARSE.skies), self.random.random())

    def _within_bound(self, candidates: list[Candidate]) -> list[Candidate]:
        return usable(self.problem, self.subproblem, candidates, checked=True)

    def members(self, candidates: list[Candidate]) -> list[Member]:
        """Evaluate designs on the reference sample."""
        self.evaluations += len(candidates)
        return (
            list(map(Member, candidates, self.samples.estimates(candidates))) if candidates else []
        )

    def screened(self, starts: list[Candidate], work: float) -> list[Candidate]:
        """Halve a long list until it is short enough for the fine stage.

        A round may take `work` pairs of a satellite and a sky. If that pays for annealing, each
        design is compared at values that suit it, and otherwise at the values that it has.
        """
        while len(starts) > _SEMIFINALISTS and not self._stop.is_set():
            keep = max(len(starts) // HALVING_RATE, _SEMIFINALISTS)
            skies, trials = (
                work / sum(map(size, starts)),
                _PATTERNS.trials * variable_count(starts[0]),
            )
            if len(starts) <= OFFSPRING or (self._is_compiled and skies > trials * _MEDIUM.skies):
                starts = self._anneal(starts, _PATTERNS, keep)
            else:
                window = self._evaluator(
                    replace(_COARSE, skies=int(np.clip(skies, _COARSE.skies, _FINE.skies)))
                )
                starts = self._best(
                    starts, window, max(keep, OFFSPRING), _MEDIUM.cooling.penalty[1]
                )
        return self._anneal(starts, _PATTERNS, _SEMIFINALISTS)

    def roughly_improved(self, starts: list[Candidate]) -> list[Candidate]:
        """Return the best few of some designs after the coarse and the medium stage."""
        starts = self._anneal(starts, _COARSE, _SEMIFINALISTS)
        return self._anneal(starts, _MEDIUM, _FINALISTS)

    def finely_improved(self, starts: list[Candidate]) -> list[Member]:
        """Evaluate some designs, and give the fine stage to those that may beat the incumbent."""
        problem, subproblem = self.problem, self.subproblem
        if not (found := self.members(starts)):
            return []
        cost, _ = subproblem.score(problem, np.array([m.estimated for m in found]))
        best = (
            subproblem.merits(problem, self.incumbent.estimated[None])[0]
            if self.incumbent
            else np.inf
        )
        margin = _MOST_FINE_GAIN * self._growth
        hopeful = [m.candidate for m, own in zip(found, cost, strict=True) if own < best + margin]
        ends = [self._fitted(end) for end in self._anneal(hopeful[: int(P("H", 2))], _FINE, 2)]
        return found + self.members(ends)

    def enlarge_if_noisy(self, members: list[Member]) -> list[Member]:
        """Go on with a larger reference sample if outages make it noisy, and estimate anew."""
        if self._growth == 1 or not self._is_compiled or self.subproblem.extremes:
            return members
        self.samples = self.samples.enlarged
        return self.members([member.candidate for member in members])

    def _to_repair(self, values: Floats, sampled: Floats) -> list[MetricKey]:
        """Return the figures on which a larger sample disagrees with the working sample."""
        problem, constraints = self.problem, self.subproblem.constraints
        violations = problem.constraint_violations(np.array([values, sampled]), constraints)
        if violations[1].sum() > _BEYOND_REPAIR:
            return []
        figures = [c.figure for c, own in zip(constraints, violations[0], strict=True) if own]
        for figure in self.subproblem.extremes:
            ends = log_scale(figure, np.array([values, sampled])[:, problem.column(figure)])
            figures += [figure] * bool(abs(ends[0] - ends[1]) > EXTREME_TOLERANCE)
        return [figure for figure in dict.fromkeys(figures) if not figure.of_design]

    def _repaired(
        self,
        candidate: Candidate,
        evaluator: MonteCarloEvaluator | Evaluator,
        figures: list[MetricKey],
        values: Floats,
        failures: int | None = None,
    ) -> Candidate:
        """Anneal within tighter bounds. `failures` counts the repairs that a proof has refuted."""
        sampled = evaluator.values([candidate])[0]
        margin = min(_BOUND_MARGIN * 2 ** (failures or 0), _MOST_BOUND_MARGIN)
        bounds = tuple(
            self._tightened(c, values, sampled, margin) if c.figure in figures else c
            for c in self.subproblem.constraints
        )
        optimises = bool(set(figures) & {*self.subproblem.objectives}) or (
            self._is_compiled and failures is not None and failures < _OPTIMISING_REPAIRS
        )
        schedule = replace(_REPAIR, until_feasible=not optimises)
        subproblem = replace(self.subproblem, constraints=bounds)
        return [*self._anneal([candidate], schedule, 1, evaluator, subproblem), candidate][0]

    def _fitted(self, candidate: Candidate) -> Candidate:
        """Apply constraint generation with the reference sample, which costs far less than a proof."""
        reference = self.samples.reference
        if not (self._is_compiled and self.samples.verifier):
            return candidate
        assert isinstance(reference, MonteCarloEvaluator)
        window = reference.window(round(_REPAIR.skies * self._growth), self.random.random())
        versions = []
        for _ in range(_ROUNDS_ON_REFERENCE):
            versions += self.members([candidate])
            values = versions[-1].estimated
            if not (figures := self._to_repair(values, window.values([candidate])[0])):
                break
            for figure in figures:
                if figure.statistic in ("min", "max") or figure.is_share:
                    window = window.with_skies(*reference.worst_skies(candidate, figure))
            candidate = self._repaired(candidate, window, figures, values)
        else:
            versions += self.members([candidate])
        return ranked(versions, self.subproblem, self.problem)[0][1].candidate

    def polished(self, member: Member) -> list[Member]:
        """Anneal a design a little on a large sample, and return its end if it has one."""
        schedule = replace(_POLISH, skies=round(self.samples.skies / _MOST_GROWTH))
        return self.members(
            [self._fitted(c) for c in self._anneal([member.candidate], schedule, 1)]
        )

    def verified(self, member: Member, most_verifications: int) -> list[Member]:
        """Verify and repair a design by turns, and return each version of it."""
        if (verifier := self.samples.verifier) is None:
            return [replace(member, verified=member.estimated)]
        problem, evaluator, versions = (
            self.problem,
            self._evaluator(_POLISH if self._is_compiled else _REPAIR),
            [],
        )
        while not self._stop.is_set():
            found, self.verifications = (
                verifier.verify(member.candidate, self.subproblem.constraints),
                self.verifications + 1,
            )
            values, columns = member.estimated.copy(), [problem.column(f) for f in verifier.figures]
            values[columns], values[SHORTFALL] = found.values[columns], 0.0
            versions.append(replace(member, verified=values))
            sampled = evaluator.values([member.candidate])[0]
            figures = self._to_repair(values, sampled)
            if not figures or found.failed or len(versions) >= most_verifications:
                break
            for figure in filter(verifier.can_locate_worst_cases, figures):
                worst = verifier.worst_cases(figure, found, sampled[problem.column(figure)])
                evaluator = evaluator.extended(*worst) if worst else evaluator
            candidate = self._repaired(
                member.candidate, evaluator, figures, values, len(versions) - 1
            )
            if candidate == member.candidate:
                break
            (member,) = self.members([candidate])
        return versions

    def _tightened(
        self, constraint: Constraint, verified: Floats, sampled: Floats, margin: float
    ) -> Constraint:
        """Tighten a constraint by the sampling bias, which is the working sample's optimism."""
        figure, column = constraint.figure, self.problem.column(constraint.figure)
        if figure.metric == "visible" and figure.statistic != "mean":
            return constraint
        bias = max(float(np.nan_to_num(constraint.sign * (verified[column] - sampled[column]))), 0)
        scale = 1 - constraint.bound if figure.is_share else abs(constraint.bound)
        shift = min(bias + margin * scale, scale)
        return replace(constraint, bound=constraint.bound - constraint.sign * shift)
