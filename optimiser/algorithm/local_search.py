"""Solve one subproblem by local search.

A run anneals on a coarse sample and then on a fine sample. It then verifies the best design on a
dense sample, and repairs any violations by constraint generation.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from random import Random
from threading import Event

import numpy as np

from designer_core.numerics.arrays import Floats
from objectives.metrics.constraints import Constraint
from optimiser.algorithm.annealing import CoolingSchedule, anneal
from optimiser.algorithm.subproblems import Subproblem
from optimiser.evaluation.python_lock import lock_released
from optimiser.evaluation.regional import Evaluator, Samples, Verifier, samples_of
from optimiser.evaluation.verification import verified_figures
from optimiser.space.design_space import Candidate, identity
from optimiser.space.problem import MEAN_PDOP, Problem, log_scale

# Each sample size is a number of blocks of 16 sites, and a number of epochs.
_COARSE_SAMPLE, _FINE_SAMPLE, _REFERENCE_SAMPLE = (2, 40), (5, 128), (16, 1500)
_COARSE_SCHEDULE = CoolingSchedule(
    0,
    64,
    temperature=(0.5, 0.03),
    step_size=(0.5, 0.15),
    penalty=(0.03, 3),
    structural_fraction=0.2,
)
_FINE_SCHEDULE = CoolingSchedule(
    0,
    32,
    temperature=(0.03, 0.003),
    step_size=(0.2, 0.03),
    penalty=(1, 30),
    structural_fraction=0.03,
)
# A repair moves a design as little as possible, because a large move causes outages elsewhere.
_REPAIR_SCHEDULE = CoolingSchedule(
    0, 24, (0.003, 0.003), (0.02, 0.1), penalty=(1, 30), structural_fraction=0, until_feasible=True
)
CHAINS = 16
_SURVIVORS = 4
# A base whose mean PDOP is below this value leaves no strip of the region without a fix.
_SAFE_BASE_PDOP = 3.0
_PROBES, _USUAL_NOISE, _MAX_EPOCH_FACTOR = 5, 0.01, 4.0
_MAX_VERIFICATIONS = 16
# Annealing on the fine sample is expected to lower the cost by at most this much.
_MAX_FINE_GAIN = 0.02
# An extreme objective may differ by this much between the working sample and the verification.
_EXTREME_TOLERANCE = 0.01
# A repair aims this fraction inside a bound that the verification found violated.
_BOUND_MARGIN = 0.002


@dataclass(frozen=True)
class ArchiveEntry:
    """A flyable design, with figures that are comparable between runs."""

    candidate: Candidate
    estimated: Floats
    """The figures on the reference sample, which all runs share."""
    values: Floats
    """The estimated figures, replaced by the verified figures where those exist."""


class LocalSearch:
    """Runs local searches for one problem. Runs share no mutable state, so they are thread-safe."""

    def __init__(self, problem: Problem, stop: Event) -> None:
        self.problem, self.stop = problem, stop
        by_density = problem.by_density
        self.reference_evaluator = Evaluator(
            problem, samples_of(problem, *_REFERENCE_SAMPLE, 0.37), by_density
        )
        self._probes = [
            Evaluator(problem, samples_of(problem, *_COARSE_SAMPLE, k / _PROBES), by_density)
            for k in range(_PROBES)
        ]
        self._weight_edge = set()
        for name, own in problem.by_region.items():
            plain = replace(own, objectives=(MEAN_PDOP,), constraints=())
            alone = Evaluator(plain, {"": self._probes[0].samples[name]}, by_density).values([()])
            if alone[0, plain.column(MEAN_PDOP)] > _SAFE_BASE_PDOP:
                self._weight_edge.add(name)
        self.verifier = Verifier(problem) if verified_figures(problem) else None

    def _evaluator(self, samples: Samples) -> Evaluator:
        # The mask margin is twice the verifier's, so that a design which is feasible here is likely
        # to pass verification.
        margin_deg = 2 * self.verifier.margin_deg if self.verifier else 0.0
        return Evaluator(self.problem, samples, self.problem.by_density, margin_deg)

    def _diverse_starts(
        self, subproblem: Subproblem, starts: Sequence[Candidate], evaluator: Evaluator
    ) -> list[Candidate]:
        """Pick the chains' starts: the best of each composition, then the next best, and so on.

        A composition is the type and the count of every group in a design.
        """
        if len(starts) <= CHAINS:
            return list(starts)
        cost, violation = subproblem.score(self.problem, evaluator.values(starts))
        occurrences: Counter[object] = Counter()
        places = {}
        for rank, k in enumerate(
            np.argsort(cost + _COARSE_SCHEDULE.penalty[0] * violation, kind="stable")
        ):
            composition = tuple(sorted((p.orbit.name, p.count) for p in starts[k] if p))
            places[occurrences[composition], rank] = starts[k]
            occurrences[composition] += 1
        return [places[place] for place in sorted(places)[:CHAINS]]

    def _epoch_factor(self, subproblem: Subproblem, incumbent: ArchiveEntry | None) -> float:
        """Return a factor on the number of epochs, which grows if outages make a mean noisy."""
        if incumbent is None:
            return 1.0
        values = np.concatenate([probe.values([incumbent.candidate]) for probe in self._probes])
        noise = float(np.std(subproblem.score(self.problem, values)[0]))
        return min(max(noise / _USUAL_NOISE, 1.0), _MAX_EPOCH_FACTOR)

    def _survivors(
        self,
        subproblem: Subproblem,
        starts: Sequence[Candidate],
        evaluator: Evaluator,
        cutoff: float,
    ) -> list[Candidate]:
        """Select the best feasible and the best nearly feasible designs for the fine sample."""
        starts = list({identity(start): start for start in starts}.values())
        values = evaluator.values(starts)
        cost, violation = subproblem.score(self.problem, values)
        by_merit = np.argsort(
            cost + _COARSE_SCHEDULE.penalty[0] * violation, kind="stable"
        ).tolist()
        order = dict.fromkeys(
            [*subproblem.ranking(self.problem, values)[: _SURVIVORS // 2], *by_merit]
        )
        return [starts[k] for k in list(order)[:_SURVIVORS] if cost[k] < cutoff]

    def run(
        self,
        subproblem: Subproblem,
        starts: Sequence[Candidate],
        steps: int,
        random: Random,
        coarse: bool,
        incumbent: ArchiveEntry | None,
    ) -> list[ArchiveEntry]:
        """Run one local search, and return the designs that it ends with.

        Designs that are far worse than the `incumbent`, the best design known, are abandoned.
        """
        problem, epoch_factor = self.problem, self._epoch_factor(subproblem, incumbent)

        def new_evaluator(blocks: int, epochs: int) -> Evaluator:
            return self._evaluator(
                samples_of(
                    problem,
                    blocks,
                    round(epoch_factor * epochs),
                    random.random(),
                    self._weight_edge,
                )
            )

        if coarse:
            evaluator = new_evaluator(*_COARSE_SAMPLE)
            starts = self._diverse_starts(subproblem, starts, evaluator)
            starts = anneal(
                subproblem,
                starts,
                evaluator,
                replace(_COARSE_SCHEDULE, steps=steps),
                random,
                self.stop,
            )
        evaluator, cutoff = new_evaluator(*_FINE_SAMPLE), np.inf
        if (
            incumbent
            and not problem.constraint_violations(
                incumbent.values[None], subproblem.constraints
            ).any()
        ):
            cutoff = (
                subproblem.score(problem, evaluator.values([incumbent.candidate]))[0][0]
                + _MAX_FINE_GAIN * epoch_factor
            )
        if not (starts := self._survivors(subproblem, starts, evaluator, cutoff)):
            return []
        ends = anneal(
            subproblem,
            starts,
            evaluator,
            replace(_FINE_SCHEDULE, steps=steps // 2 + 4),
            random,
            self.stop,
        )
        if self.verifier:
            return self._verify_and_repair(subproblem, ends[0], evaluator, steps // 4 + 8, random)
        return [
            ArchiveEntry(end, row, row)
            for end, row in zip(ends, self.reference_evaluator.values(ends), strict=True)
        ]

    def _verify_and_repair(
        self,
        subproblem: Subproblem,
        candidate: Candidate,
        evaluator: Evaluator,
        steps: int,
        random: Random,
    ) -> list[ArchiveEntry]:
        """Apply constraint generation to a design, and return every version that was verified.

        Each iteration verifies the design, adds the worst sites and epochs to the working sample,
        and repairs the design on that sample.
        """
        problem, verifier, entries = self.problem, self.verifier, []
        assert verifier is not None
        for _ in range(_MAX_VERIFICATIONS):
            with lock_released():
                found = verifier.verify(candidate, subproblem.constraints)
            sampled = evaluator.values([candidate])[0]
            estimated = self.reference_evaluator.values([candidate])[0]
            values = estimated.copy()
            columns = [problem.column(figure) for figure in verifier.figures]
            values[columns] = found.values[columns]
            entries.append(ArchiveEntry(candidate, estimated, values))

            violations = problem.constraint_violations(
                np.array([values, sampled]), subproblem.constraints
            )
            to_repair = {
                c.figure
                for c, violation in zip(subproblem.constraints, violations[0], strict=True)
                if violation
            }
            ends = log_scale(
                subproblem.objective,
                np.array([values, sampled])[:, problem.column(subproblem.objective)],
            )
            if (
                verifier.can_locate_worst_cases(subproblem.objective)
                and abs(ends[0] - ends[1]) > _EXTREME_TOLERANCE
            ):
                to_repair.add(subproblem.objective)
            beyond_repair = violations[1].sum() > 0.1 or found.failed
            if not to_repair & {*verifier.figures} or beyond_repair or self.stop.is_set():
                break
            samples = evaluator.samples
            for figure in verifier.figures:
                if figure in to_repair and verifier.can_locate_worst_cases(figure):
                    samples = verifier.add_worst_cases(
                        samples, figure, found, sampled[problem.column(figure)]
                    )
            evaluator = self._evaluator(samples)
            sampled = evaluator.values([candidate])[0]
            bounds = tuple(
                self._tightened(c, values, sampled) if c.figure in to_repair else c
                for c in subproblem.constraints
            )
            repair = replace(
                _REPAIR_SCHEDULE, steps=steps, until_feasible=subproblem.objective not in to_repair
            )
            candidate = anneal(
                replace(subproblem, constraints=bounds),
                [candidate],
                evaluator,
                repair,
                random,
                self.stop,
            )[0]
        return entries

    def _tightened(self, constraint: Constraint, verified: Floats, sampled: Floats) -> Constraint:
        """Tighten a constraint by the sampling bias, which is the working sample's optimism."""
        figure, column = constraint.figure, self.problem.column(constraint.figure)
        sampling_bias = max(
            float(np.nan_to_num(constraint.sign * (verified[column] - sampled[column]))), 0.0
        )
        scale = 1 - constraint.bound if figure.is_share else abs(constraint.bound)
        is_integer = figure.metric == "visible" and figure.statistic != "mean"
        shift = (
            0.0
            if is_integer or figure.of_design
            else min(sampling_bias + _BOUND_MARGIN * scale, scale)
        )
        return replace(constraint, bound=constraint.bound - constraint.sign * shift)
