"""Simulated annealing of a few designs towards one goal."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from random import Random
from threading import Event

import numpy as np

from designer_core.numerics.arrays import Floats
from optimiser.algorithm.chain import Chain
from optimiser.algorithm.layouts import LayoutCache
from optimiser.algorithm.perturbation import LUCK
from optimiser.algorithm.proposals import Proposals
from optimiser.algorithm.subproblems import Subproblem
from optimiser.evaluation.batch import Batch
from optimiser.evaluation.simulation import Evaluator
from optimiser.space.design_space import Candidate
from optimiser.space.moves import Moves
from optimiser.space.problem import Problem

_State = tuple[Candidate, float, float]
_CULLS = (0.15, 0.3, 0.45, 0.6, 0.75)  # when the worse half of the chains is dropped


@dataclass(frozen=True)
class CoolingSchedule:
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


def _between(ends: tuple[float, float], share: float) -> float:
    return float(ends[0] * (ends[1] / ends[0]) ** share)


def _updated(harm: float, rises: Floats) -> float:
    """A running median of the harm that a trial does."""
    if not len(rises := rises[(rises > 0) & (rises < np.inf)]):
        return harm
    typical = float(np.partition(rises, len(rises) // 2)[len(rises) // 2])
    return typical if harm == 0 else 0.8 * harm + 0.2 * typical


def _move(problem: Problem, taken: Mapping[Chain, _State]) -> None:
    """Move each chain whose real design is flyable and keeps its distance."""
    if taken:
        real = Batch.of(problem, [trial for trial, _, _ in taken.values()])
        refusals = real.too_close() | (real.unflyable() > 0)
        for (chain, state), refused in zip(taken.items(), refusals, strict=True):
            if not refused:
                chain.go(*state)


def anneal(
    goal: Subproblem,
    starts: Sequence[Candidate],
    judge: Evaluator,
    schedule: CoolingSchedule,
    random: Random,
    stop: Event,
) -> list[Candidate]:
    """The best design of each chain. Flyable starts give flyable designs."""
    problem, generator = judge.problem, np.random.default_rng(random.getrandbits(64))
    moves, layouts = (
        Moves(problem.space, goal.most_satellites(problem), random),
        LayoutCache(problem),
    )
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
        luck = generator.random((len(chains), each, LUCK))
        trials = Proposals(chains, moves, reach, reshapes, luck)
        if not trials.owners:
            continue
        batch = trials.batch(problem)
        if not len(flyable := np.flatnonzero(batch.unflyable() == 0)):
            continue
        owners = np.array(trials.owners)[flyable]
        energies, misses = goal.score(problem, judge.of_batch(batch.only(flyable)))
        harm = _updated(harm, energies - np.array([chain.energy for chain in chains])[owners])

        # Each chain takes its best trial that passes Metropolis's test and that its types accept.
        slack = harm * _between(schedule.temperature, share) * generator.exponential(1, len(chains))
        bars = np.array([chain.energy + penalty * chain.miss for chain in chains]) + slack
        totals = energies + penalty * misses
        passing = np.flatnonzero(totals < bars[owners])
        taken: dict[Chain, _State] = {}
        for k in passing[np.argsort(totals[passing], kind="stable")].tolist():
            chain = chains[owners[k]]
            if chain not in taken and (trial := trials.candidate(int(flyable[k]))) is not None:
                taken[chain] = trial, float(energies[k]), float(misses[k])
        _move(problem, taken)
    return [chain.best for chain in sorted(everyone, key=lambda chain: chain.best_rank)]
