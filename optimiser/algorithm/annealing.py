"""Anneal the continuous variables of several designs, in the kernel or else in batches."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from random import Random
from threading import Event
from typing import Any, NamedTuple

import numpy as np

from designer_core.numerics.arrays import Floats
from objectives.metrics.orbit_limits import ROUNDING_KM
from optimiser.algorithm.annealing_kernel import (
    BEST,
    Chain,
    Cooling,
    anneal,
    interpolated,
    running_median,
)
from optimiser.algorithm.linearisation import (
    continuous_values,
    jacobian_of,
    predicts,
    variables_of,
    with_values,
)
from optimiser.algorithm.perturbation import perturb_once
from optimiser.algorithm.subproblems import Subproblem
from optimiser.evaluation.batch import Batch
from optimiser.evaluation.monte_carlo import MonteCarloEvaluator, statistics_of
from optimiser.evaluation.regional import Evaluator
from optimiser.space.design_space import Candidate
from optimiser.space.log_scale import log_scale, offset_of

_TRIALS_A_BATCH = 32  # With so many, NumPy's overhead is less than that of building the designs.


@dataclass(frozen=True)
class Schedule:
    """The settings of one run of annealing."""

    skies: int
    """The size of its sample."""
    trials: float
    """The number of trials for each continuous variable."""
    cooling: Cooling
    batch_share: float = 0.15
    """A trial in Python takes several times as long, so only this share of them is made."""
    until_feasible: bool = False
    """If true, the run stops as soon as the constraints are met."""


def variable_count(candidate: Candidate) -> int:
    """Return the number of a design's continuous variables."""
    return sum(len(variables_of(group).indices) for group in candidate if group)


class ChainRun(NamedTuple):
    """What the kernel made of one design."""

    merit: float
    start: Candidate
    chain: Chain
    kept_apart: bool

    def end(self) -> tuple[Candidate, bool]:
        """Build the best design, and tell whether it has the orbits that were scored."""
        end, is_exact, spans = list(self.start), True, pairwise(self.chain.firsts)
        for slot, group in enumerate(self.start):
            if group:
                own = slice(*next(spans))
                if (moved := with_values(group, self.chain.values[BEST, own].tolist())) is None:
                    return self.start, False
                jacobian, end[slot] = self.chain.jacobian[own, : 6 * group.count], moved
                is_exact = is_exact and (moved is group or predicts(jacobian, group, moved))
        return tuple(end), is_exact


class CompiledAnnealing:
    """Anneals designs in the kernel, for a subproblem whose terms the kernel can compute."""

    def __init__(
        self, subproblem: Subproblem, evaluator: MonteCarloEvaluator, schedule: Schedule
    ) -> None:
        self._evaluator, self._schedule = evaluator, schedule
        terms = subproblem.terms
        bounds = [c for c in subproblem.constraints if not c.figure.of_design]
        figures = list(dict.fromkeys([t.figure for t in terms] + [c.figure for c in bounds]))
        rows: list[tuple[Any, ...]]
        rows = [(t.figure, t.figure.sign, t.reference, t.weight, t.tie_weight, 0) for t in terms]
        rows += [(c.figure, c.sign, c.sign * log_scale(c.figure, c.limit), 0, 0, 1) for c in bounds]
        self._goal = (
            statistics_of(figures, bounds, evaluator.receiver),
            np.array([[figures.index(f), offset_of(f), *rest] for f, *rest in rows], float),
        )

    def _chain(self, start: Candidate, avoided: Floats) -> Chain:
        groups = [group for group in start if group]
        orbits, arrays = self._evaluator.arrays_of(start)
        parts = [jacobian_of(group) for group in groups]
        firsts = np.cumsum([0, *map(len, parts)])
        jacobian = np.empty((firsts[-1], max([0, *(part.shape[1] for part in parts)])))
        for first, part in zip(firsts, parts, strict=False):
            jacobian[first : first + len(part), : part.shape[1]] = part
        orbits = np.concatenate([avoided, orbits])
        return Chain(
            np.concatenate([np.empty((0, 5)), *(variables_of(group).table for group in groups)]),
            firsts,
            jacobian,
            np.array(
                [[value for group in groups for value in continuous_values(group)]] * 4, float
            ),
            np.array([orbits] * 3),
            arrays._replace(firsts=arrays.firsts + len(avoided)),
            np.empty((len(orbits), 12)),
            np.empty(len(orbits)),
        )

    def runs(self, starts: Sequence[Candidate], random: Random, keep_apart: bool) -> list[ChainRun]:
        """Anneal each design, with or without the check of close approaches."""
        evaluator, schedule, problem = self._evaluator, self._schedule, self._evaluator.problem
        avoided = problem.orbits_to_avoid if keep_apart else np.empty((0, 6))
        limits = (
            problem.limits.min_perigee_km - ROUNDING_KM,
            float(problem.limits.max_upkeep_m_s),
            float(problem.limits.min_separation_km * keep_apart),
        )
        work, runs = evaluator.workspace(starts, self._goal[0]), []
        for start in starts:
            chain = self._chain(start, avoided)
            trials = round(schedule.trials * len(chain.variables))
            run = schedule.cooling, trials, random.getrandbits(32), schedule.until_feasible
            space = chain.groups.firsts[[0, -1]], np.empty(128), np.empty((1, 3))
            merit = anneal(evaluator.skies, chain, self._goal, limits, run, work, space)
            runs.append(ChainRun(merit, start, chain, keep_apart))
        return runs

    def best(
        self, starts: Sequence[Candidate], keep: int, random: Random
    ) -> tuple[list[Candidate], bool]:
        """Return the best flyable ends, and whether their types gave the orbits that were scored.

        Close approaches are rare and slow to find, so only a run that ends in one is made again
        with that check.
        """
        runs, all_exact = self.runs(starts, random, keep_apart=False), True
        found: list[Candidate] = []
        while runs and len(found) < keep:
            runs.sort(key=lambda run: run.merit)
            some, runs = runs[: keep - len(found)], runs[keep - len(found) :]
            ends, are_exact = zip(*(run.end() for run in some), strict=True)
            batch, all_exact = Batch.of(self._evaluator.problem, ends), all_exact and all(are_exact)
            refusals = batch.too_close() | (batch.orbit_limit_violation() > 0)
            for run, end, refused in zip(some, ends, refusals, strict=True):
                if not refused:
                    found.append(end)
                elif not run.kept_apart:
                    runs += self.runs([run.start], random, keep_apart=True)
        return found, all_exact


def _trial(candidate: Candidate, step_size: float, random: Random) -> Candidate | None:
    sizes = [len(variables_of(group).indices) if group else 0 for group in candidate]
    group = candidate[slot := random.choices(range(len(sizes)), sizes)[0]]
    assert group is not None
    values = np.array(continuous_values(group), float)
    perturb_once(variables_of(group).table, step_size, values, random.getrandbits(32))
    moved = with_values(group, values.tolist())
    if moved is None or moved.key == group.key:
        return None
    return (*candidate[:slot], moved, *candidate[slot + 1 :])


def anneal_in_batches(
    subproblem: Subproblem,
    starts: Sequence[Candidate],
    evaluator: Evaluator,
    schedule: Schedule,
    random: Random,
    stop: Event,
) -> list[Candidate]:
    """Return the best design of each chain, best first, for any figure and any orbit type.

    In each step a chain takes the best of its trials that passes the Metropolis test.
    """
    problem, cooling, median = evaluator.problem, schedule.cooling, 0.0
    current, best = list(starts), list(starts)
    cost, violation = subproblem.score(problem, evaluator.values(starts))
    best_merits = cost + cooling.penalty[1] * violation
    trials = [schedule.trials * variable_count(start) for start in starts]
    width = max(min(_TRIALS_A_BATCH // len(starts), round(max(trials) ** 0.5 / 2)), 1)
    for step in range(steps := round(max(trials) / width)):
        if stop.is_set() or (schedule.until_feasible and not violation.any()):
            break
        temperature, step_size, penalty = (interpolated(ends, step / steps) for ends in cooling)
        drawn = [
            (k, trial)
            for k, candidate in enumerate(current)
            for _ in range(width if trials[k] else 0)
            if (trial := _trial(candidate, step_size, random))
        ]
        if not drawn:
            continue
        batch = Batch.of(problem, [trial for _, trial in drawn])
        if not len(flyable := np.flatnonzero(batch.orbit_limit_violation() == 0)):
            continue
        owners = np.array([k for k, _ in drawn])[flyable]
        costs, violations = subproblem.score(problem, evaluator.of_batch(batch.subset(flyable)))
        increases = costs - cost[owners] + penalty * (violations - violation[owners])
        accepted: dict[int, int] = {}
        for row, (k, increase) in enumerate(zip(owners.tolist(), increases.tolist(), strict=True)):
            median = running_median(median, increase)
            if increase <= median * temperature * random.expovariate(1):
                accepted[k] = min(accepted.get(k, row), row, key=increases.__getitem__)
        moves = [(k, row, drawn[flyable[row]][1]) for k, row in accepted.items()]
        if not moves:
            continue
        too_close = Batch.of(problem, [move[2] for move in moves]).too_close()
        for (k, row, trial), refused in zip(moves, too_close, strict=True):
            if not refused:
                current[k], cost[k], violation[k] = trial, costs[row], violations[row]
                if (merit := cost[k] + cooling.penalty[1] * violation[k]) < best_merits[k]:
                    best[k], best_merits[k] = trial, merit
    return [best[k] for k in np.argsort(best_merits, kind="stable")]
