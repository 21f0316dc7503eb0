"""One run towards one goal: roam on a coarse sample, settle on a fine one, and pass the audit."""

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
from optimiser.evaluation.density import DensityEvaluator
from optimiser.evaluation.python_lock import passed_on
from optimiser.evaluation.samples import Sample
from optimiser.evaluation.simulation import Evaluator, SimulationEvaluator
from optimiser.evaluation.verification import ConstraintVerifier, audited_figures
from optimiser.space.design_space import Candidate, identity
from optimiser.space.problem import MEAN_PDOP, Problem, level

# Blocks of 16 sites, and epochs.
_COARSE, _FINE, _REFEREE = (2, 40), (5, 128), (16, 1500)
_ROAM = CoolingSchedule(
    0, 64, temperature=(0.5, 0.03), reach=(0.5, 0.15), penalty=(0.03, 3), reshape=0.2
)
_SETTLE = CoolingSchedule(
    0, 32, temperature=(0.03, 0.003), reach=(0.2, 0.03), penalty=(1, 30), reshape=0.03
)
# A mend moves a design as little as it can, since a long way brings outages elsewhere.
_MEND = CoolingSchedule(
    0, 24, (0.003, 0.003), (0.02, 0.1), penalty=(1, 30), reshape=0, until_met=True
)
CHAINS = 16
_SURVIVORS = 4
_SAFE_BASE_PDOP = 3.0  # a base with a mean under this leaves no strip without a fix
_PROBES, _USUAL_NOISE, _MOST_PATIENCE = 5, 0.01, 4.0
_AUDITS = 16
_HOPE = 0.02  # the most that settling is expected to gain
_CLOSE_ENOUGH = 0.01  # between an extreme objective as the run sees it and as the audit does
_HEADROOM = 0.002  # kept inside a bound that the audit found broken


@dataclass(frozen=True)
class ArchiveEntry:
    """A flyable design, with figures that can be set beside those of any other run."""

    candidate: Candidate
    hoped: Floats
    """On the referee's sample."""
    values: Floats
    """The same, but with the audit's figures where it has them."""


class LocalSearch:
    """Makes runs for one problem. Runs share nothing that changes, so threads can make them."""

    def __init__(self, problem: Problem, stop: Event) -> None:
        self.problem, self.stop = problem, stop
        self._kind = DensityEvaluator if problem.by_density else SimulationEvaluator
        self.referee = self._kind(problem, Sample.of(problem, *_REFEREE, shift=0.37))
        self._probes = [
            self._kind(problem, Sample.of(problem, *_COARSE, k / _PROBES)) for k in range(_PROBES)
        ]
        plain = replace(problem, objectives=(MEAN_PDOP,), constraints=())
        alone = self._kind(plain, self._probes[0].sample).values([()])[0]
        self._guard = bool(alone[plain.column(MEAN_PDOP)] > _SAFE_BASE_PDOP)
        self.auditor = ConstraintVerifier(problem) if audited_figures(problem) else None

    def _judge(self, sample: Sample) -> Evaluator:
        # Twice the audit's margin, so that a design which passes here has room to pass there.
        return self._kind(
            self.problem, sample, 2 * self.auditor.margin_deg if self.auditor else 0.0
        )

    def _screened(
        self, goal: Subproblem, starts: Sequence[Candidate], judge: Evaluator
    ) -> list[Candidate]:
        """The best start of each make-up, and then the next best, to fill the chains."""
        if len(starts) <= CHAINS:
            return list(starts)
        energy, miss = goal.score(self.problem, judge.values(starts))
        met: Counter[object] = Counter()
        places = {}
        for rank, k in enumerate(np.argsort(energy + _ROAM.penalty[0] * miss, kind="stable")):
            make_up = tuple(sorted((p.orbit.name, p.count) for p in starts[k] if p))
            places[met[make_up], rank] = starts[k]
            met[make_up] += 1
        return [places[place] for place in sorted(places)[:CHAINS]]

    def _patience(self, goal: Subproblem, leader: ArchiveEntry | None) -> float:
        """How many times the usual epochs a run needs: more where outages make a mean noisy."""
        if leader is None:
            return 1.0
        values = np.concatenate([probe.values([leader.candidate]) for probe in self._probes])
        noise = float(np.std(goal.score(self.problem, values)[0]))
        return min(max(noise / _USUAL_NOISE, 1.0), _MOST_PATIENCE)

    def _survivors(
        self, goal: Subproblem, starts: Sequence[Candidate], judge: Evaluator, bar: float
    ) -> list[Candidate]:
        """Those worth settling: the best that meet the constraints, and the best that nearly do."""
        starts = list({identity(start): start for start in starts}.values())
        values = judge.values(starts)
        energy, miss = goal.score(self.problem, values)
        lenient = np.argsort(energy + _ROAM.penalty[0] * miss, kind="stable").tolist()
        order = dict.fromkeys([*goal.ranking(self.problem, values)[: _SURVIVORS // 2], *lenient])
        return [starts[k] for k in list(order)[:_SURVIVORS] if energy[k] < bar]

    def climb(
        self,
        goal: Subproblem,
        starts: Sequence[Candidate],
        steps: int,
        random: Random,
        roam: bool,
        leader: ArchiveEntry | None,
    ) -> list[ArchiveEntry]:
        """The designs that one run ends with. It gives up on those far behind the `leader`."""
        problem, patience = self.problem, self._patience(goal, leader)

        def judge_of(blocks: int, epochs: int) -> Evaluator:
            return self._judge(
                Sample.of(problem, blocks, round(patience * epochs), random.random(), self._guard)
            )

        if roam:
            judge = judge_of(*_COARSE)
            starts = self._screened(goal, starts, judge)
            starts = anneal(goal, starts, judge, replace(_ROAM, steps=steps), random, self.stop)
        judge, bar = judge_of(*_FINE), np.inf
        if leader and not problem.misses(leader.values[None], goal.constraints).any():
            bar = goal.score(problem, judge.values([leader.candidate]))[0][0] + _HOPE * patience
        if not (starts := self._survivors(goal, starts, judge, bar)):
            return []
        ends = anneal(
            goal, starts, judge, replace(_SETTLE, steps=steps // 2 + 4), random, self.stop
        )
        if self.auditor:
            return self._pass_audit(goal, ends[0], judge, steps // 4 + 8, random)
        return [
            ArchiveEntry(end, row, row)
            for end, row in zip(ends, self.referee.values(ends), strict=True)
        ]

    def _pass_audit(
        self, goal: Subproblem, candidate: Candidate, judge: Evaluator, steps: int, random: Random
    ) -> list[ArchiveEntry]:
        """Audit a design, teach the sample what it missed, mend the design, and so on."""
        problem, auditor, entries = self.problem, self.auditor, []
        assert auditor is not None
        for _ in range(_AUDITS):
            with passed_on():
                found = auditor.audit(candidate)
            seen = judge.values([candidate])[0]
            hoped = self.referee.values([candidate])[0]
            values = hoped.copy()
            columns = [problem.column(figure) for figure in auditor.figures]
            values[columns] = found.values[columns]
            entries.append(ArchiveEntry(candidate, hoped, values))

            missed = problem.misses(np.array([values, seen]), goal.constraints)
            wrong = {c.figure for c, miss in zip(goal.constraints, missed[0], strict=True) if miss}
            ends = level(goal.aim, np.array([values, seen])[:, problem.column(goal.aim)])
            if auditor.can_watch(goal.aim) and abs(ends[0] - ends[1]) > _CLOSE_ENOUGH:
                wrong.add(goal.aim)
            hopeless = missed[1].sum() > 0.1 or not found.satellites
            if not wrong & {*auditor.figures} or hopeless or self.stop.is_set():
                break
            sample = judge.sample
            for figure in auditor.figures:
                if figure in wrong and auditor.can_watch(figure):
                    sample = auditor.watch(
                        sample, figure, found.satellites[figure], seen[problem.column(figure)]
                    )
            judge = self._judge(sample)
            seen = judge.values([candidate])[0]
            bounds = tuple(
                self._tightened(c, values, seen) if c.figure in wrong else c
                for c in goal.constraints
            )
            mend = replace(_MEND, steps=steps, until_met=goal.aim not in wrong)
            candidate = anneal(
                replace(goal, constraints=bounds), [candidate], judge, mend, random, self.stop
            )[0]
        return entries

    def _tightened(self, constraint: Constraint, audited: Floats, seen: Floats) -> Constraint:
        """The bound, moved in by as much as the working sample flatters the design."""
        figure, column = constraint.figure, self.problem.column(constraint.figure)
        flattery = max(
            float(np.nan_to_num(constraint.sign * (audited[column] - seen[column]))), 0.0
        )
        room = 1 - constraint.bound if figure.metric == "availability" else abs(constraint.bound)
        whole = figure.metric == "visible" and figure.statistic != "mean"
        shift = 0.0 if whole or figure.of_design else min(flattery + _HEADROOM * room, room)
        return replace(constraint, bound=constraint.bound - constraint.sign * shift)
