"""Simulated annealing of a few designs towards one goal."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from random import Random
from threading import Event

import numpy as np

from optimiser.batch import Batch
from optimiser.chain import Chain, Layouts
from optimiser.goals import Goal
from optimiser.judge import AnyJudge
from optimiser.kernels.vary import LUCK, PLACED, UNPLACED
from optimiser.moves import Moves
from optimiser.problem import Problem
from optimiser.space import Candidate
from plugins.arrays import Floats

_CULLS = (0.15, 0.3, 0.45, 0.6, 0.75)  # when the worse half of the chains is dropped


@dataclass(frozen=True)
class Schedule:
    """How a run cools. Each pair is at the start and at the end."""

    steps: int
    trials: int
    """In each step, shared among the chains."""
    temperature: tuple[float, float]
    """As a share of the harm that a typical trial does, which suits any problem's scale."""
    reach: tuple[float, float]
    penalty: tuple[float, float]
    reshape: float
    """The share of trials that change the design's structure."""
    until_met: bool = False
    """Stop as soon as every chain meets the goal's constraints."""


class _Trials:
    """One step's trials. Those that the kernel has placed come first, as arrays alone."""

    def __init__(
        self, chains: Sequence[Chain], moves: Moves, reach: float, reshapes: list[int], luck: Floats
    ) -> None:
        self._placed: list[tuple[Floats, Floats, int]] = []
        self._made: list[Candidate] = []
        self._chains, self._orbits = chains, []
        placers: list[int] = []
        makers: list[int] = []
        for number, (chain, count) in enumerate(zip(chains, reshapes, strict=True)):
            values, orbits, kinds = chain.trials(reach, luck[number, count:])
            made = [moves.reshape(chain.candidate) for _ in range(count)]
            for row, kind in enumerate(kinds.tolist()):
                if kind == PLACED:
                    self._placed.append((values, orbits, row))
                    placers.append(number)
                elif kind == UNPLACED or (
                    kind >= 0 and moves.is_due(chain.candidate, *chain.place_of(kind))
                ):
                    changes = chain.changes(values[row])
                    if kind >= 0:
                        moves.choose(chain.candidate, changes, *chain.place_of(kind), reach)
                    made.append(chain.made(changes))
            self._orbits.append(orbits[kinds == PLACED])
            self._made += [trial for trial in made if trial is not None]
            makers += [number] * (len(self._made) - len(makers))
        self.owners = placers + makers
        """Each trial's chain."""

    def batch(self, problem: Problem) -> Batch:
        """A placed trial has its chain's groups, with the orbits that the kernel gave it."""
        chains, placers = len(self._chains), self.owners[: len(self._placed)]
        real = Batch.of(problem, [chain.candidate for chain in self._chains] + self._made)
        orbits = np.concatenate([*self._orbits, real.orbits[real.bounds[chains - 1, -1] :]], None)
        chosen = np.array([*placers, *range(chains, len(real.parts))])
        return real.picked(chosen, orbits.reshape(-1, 6))

    def candidate(self, index: int) -> Candidate | None:
        """A trial's real design."""
        if index >= len(self._placed):
            return self._made[index - len(self._placed)]
        values, orbits, row = self._placed[index]
        return self._chains[self.owners[index]].confirmed(values[row], orbits[row])


def _between(ends: tuple[float, float], share: float) -> float:
    return float(ends[0] * (ends[1] / ends[0]) ** share)


def _updated(harm: float, rises: Floats) -> float:
    """A running median of the harm that a trial does."""
    if not len(rises := rises[(rises > 0) & (rises < np.inf)]):
        return harm
    typical = float(np.partition(rises, len(rises) // 2)[len(rises) // 2])
    return typical if harm == 0 else 0.8 * harm + 0.2 * typical


def anneal(
    goal: Goal,
    starts: Sequence[Candidate],
    judge: AnyJudge,
    schedule: Schedule,
    random: Random,
    stop: Event,
) -> list[Candidate]:
    """The best design of each chain. Flyable starts give flyable designs."""
    problem, generator = judge.problem, np.random.default_rng(random.getrandbits(64))
    moves, layouts = Moves(problem.space, goal.most_satellites(problem), random), Layouts(problem)
    states = zip(starts, *goal.score(problem, judge.values(starts)), strict=True)
    everyone = chains = [Chain(problem, layouts, *state) for state in states]
    culls, harm = {int(share * schedule.steps) for share in _CULLS}, 0.0
    for step in range(schedule.steps):
        if stop.is_set() or (schedule.until_met and not any(chain.miss for chain in chains)):
            break
        share = step / schedule.steps
        reach, penalty = _between(schedule.reach, share), _between(schedule.penalty, share)
        if step in culls and len(chains) > 2:
            ranked = sorted(chains, key=lambda chain: chain.energy + penalty * chain.miss)
            chains = ranked[: (len(chains) + 1) // 2]
        each = max(schedule.trials // len(chains), 1)
        reshapes = generator.binomial(each, schedule.reshape, len(chains)).tolist()
        trials = _Trials(
            chains, moves, reach, reshapes, generator.random((len(chains), each, LUCK))
        )
        if not trials.owners:
            continue
        batch = trials.batch(problem)
        if not len(flyable := np.flatnonzero(batch.unflyable() == 0)):
            continue
        owners = np.array(trials.owners)[flyable]
        energies, misses = goal.score(problem, judge.of_batch(batch.only(flyable)))
        harm = _updated(harm, energies - np.array([chain.energy for chain in chains])[owners])
        temperature = harm * _between(schedule.temperature, share)

        # Each chain takes its best trial, if that passes Metropolis's test and keeps its distance.
        totals = energies + penalty * misses
        order = np.argsort(totals, kind="stable")[::-1]
        passed = []
        for owner, index in dict(zip(owners[order].tolist(), order.tolist(), strict=True)).items():
            chain, slack = chains[owner], -temperature * math.log(1 - random.random())
            if totals[index] < chain.energy + penalty * chain.miss + slack and (
                (trial := trials.candidate(int(flyable[index]))) is not None
            ):
                passed.append((chain, trial, float(energies[index]), float(misses[index])))
        if passed:
            real = Batch.of(problem, [trial for _, trial, *_ in passed])
            refusals = real.too_close() | (real.unflyable() > 0)
            for (chain, trial, energy, miss), refused in zip(passed, refusals, strict=True):
                if not refused:
                    chain.go(trial, energy, miss)
    return [chain.best for chain in sorted(everyone, key=lambda chain: chain.best_rank)]
