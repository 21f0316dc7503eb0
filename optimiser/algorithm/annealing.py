"""Simulated annealing of several chains on one subproblem."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from random import Random
from threading import Event

import numpy as np

from designer_core.numerics.arrays import Floats
from optimiser.algorithm.chain import AnnealingChain
from optimiser.algorithm.layouts import LayoutCache
from optimiser.algorithm.perturbation import DRAWS_PER_TRIAL
from optimiser.algorithm.proposals import Proposals
from optimiser.algorithm.subproblems import Subproblem
from optimiser.evaluation.batch import Batch
from optimiser.evaluation.regional import Evaluator
from optimiser.space.design_space import Candidate
from optimiser.space.moves import Moves
from optimiser.space.problem import Problem

_State = tuple[Candidate, float, float]
# The worse half of the chains is dropped at each of these fractions of the run.
_HALVING_TIMES = (0.15, 0.3, 0.45, 0.6, 0.75)


@dataclass(frozen=True)
class CoolingSchedule:
    """The settings of an annealing run. Each pair gives the first and the last value."""

    steps: int
    trials: int
    """The number of trials in each step, which the chains share."""
    temperature: tuple[float, float]
    """The temperature as a fraction of a typical increase in cost, which suits any scale."""
    step_size: tuple[float, float]
    penalty: tuple[float, float]
    structural_fraction: float
    """The fraction of trials that change the design's structure."""
    until_feasible: bool = False
    """If true, the run stops as soon as every chain meets the subproblem's constraints."""


def _interpolate(ends: tuple[float, float], fraction: float) -> float:
    return float(ends[0] * (ends[1] / ends[0]) ** fraction)


def _running_median(typical_increase: float, increases: Floats) -> float:
    """Update the running median of the increase in cost that a worsening trial causes."""
    if not len(increases := increases[(increases > 0) & (increases < np.inf)]):
        return typical_increase
    typical = float(np.partition(increases, len(increases) // 2)[len(increases) // 2])
    return typical if typical_increase == 0 else 0.8 * typical_increase + 0.2 * typical


def _move(problem: Problem, accepted: Mapping[AnnealingChain, _State]) -> None:
    """Move each chain whose accepted design is flyable and keeps the minimum separation."""
    if accepted:
        real = Batch.of(problem, [trial for trial, _, _ in accepted.values()])
        refusals = real.too_close() | (real.orbit_limit_violation() > 0)
        for (chain, state), refused in zip(accepted.items(), refusals, strict=True):
            if not refused:
                chain.move_to(*state)


def anneal(
    subproblem: Subproblem,
    starts: Sequence[Candidate],
    evaluator: Evaluator,
    schedule: CoolingSchedule,
    random: Random,
    stop: Event,
) -> list[Candidate]:
    """Return the best design of each chain. If the starts are flyable, so are the results."""
    problem, generator = evaluator.problem, np.random.default_rng(random.getrandbits(64))
    moves, layouts = (
        Moves(problem.space, subproblem.most_satellites(problem), random),
        LayoutCache(problem),
    )
    states = zip(starts, *subproblem.score(problem, evaluator.values(starts)), strict=True)
    all_chains = chains = [AnnealingChain(problem, layouts, *state) for state in states]
    halvings, typical_increase = (
        {int(fraction * schedule.steps) for fraction in _HALVING_TIMES},
        0.0,
    )
    for step in range(schedule.steps):
        if stop.is_set() or (
            schedule.until_feasible and not any(chain.constraint_violation for chain in chains)
        ):
            break
        fraction = step / schedule.steps
        step_size, penalty = (
            _interpolate(schedule.step_size, fraction),
            _interpolate(schedule.penalty, fraction),
        )
        if step in halvings and len(chains) > 2:
            ranked = sorted(
                chains, key=lambda chain: chain.cost + penalty * chain.constraint_violation
            )
            chains = ranked[: (len(chains) + 1) // 2]
        trials_per_chain = max(schedule.trials // len(chains), 1)
        structural_counts = generator.binomial(
            trials_per_chain, schedule.structural_fraction, len(chains)
        ).tolist()
        uniform_draws = generator.random((len(chains), trials_per_chain, DRAWS_PER_TRIAL))
        trials = Proposals(chains, moves, step_size, structural_counts, uniform_draws)
        if not trials.owners:
            continue
        batch = trials.batch(problem)
        if not len(flyable := np.flatnonzero(batch.orbit_limit_violation() == 0)):
            continue
        owners = np.array(trials.owners)[flyable]
        costs, violations = subproblem.score(problem, evaluator.of_batch(batch.subset(flyable)))
        typical_increase = _running_median(
            typical_increase, costs - np.array([chain.cost for chain in chains])[owners]
        )

        # Each chain takes its best trial that passes the Metropolis test and that its orbit types
        # accept.
        slack = (
            typical_increase
            * _interpolate(schedule.temperature, fraction)
            * generator.exponential(1, len(chains))
        )
        thresholds = (
            np.array([chain.cost + penalty * chain.constraint_violation for chain in chains])
            + slack
        )
        merits = costs + penalty * violations
        passing = np.flatnonzero(merits < thresholds[owners])
        accepted: dict[AnnealingChain, _State] = {}
        for k in passing[np.argsort(merits[passing], kind="stable")].tolist():
            chain = chains[owners[k]]
            if chain not in accepted and (trial := trials.candidate(int(flyable[k]))) is not None:
                accepted[chain] = trial, float(costs[k]), float(violations[k])
        _move(problem, accepted)
    return [chain.best for chain in sorted(all_chains, key=lambda chain: chain.best_rank)]
