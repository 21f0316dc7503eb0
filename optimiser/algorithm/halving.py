"""Successive halving: each stage gives fewer designs more trials on a larger sample."""

import math
from dataclasses import replace

import numpy as np

from optimiser.algorithm.annealing import Schedule, variable_count
from optimiser.algorithm.annealing_kernel import Cooling
from optimiser.algorithm.local_search import FEWEST_SKIES, MOST_GROWTH, LocalSearch
from optimiser.algorithm.members import Member
from optimiser.algorithm.repair import fitted_to_reference
from optimiser.space.design_space import Candidate, size

_RATE = 3  # Each stage keeps one design in so many, as Hyperband does (Li et al. 2018).
OFFSPRING, _SEMIFINALISTS, _FINALISTS = _RATE**3, _RATE**2, _RATE
# From stage to stage the steps and the temperature fall, so that a design first chooses its valley
# and then settles in it. The penalty rises, so that at first it may cross a constraint.
_COARSE = Schedule(FEWEST_SKIES, 6, Cooling((0.1, 0.03), (0.5, 0.3), (0.03, 0.3)))
_MEDIUM = Schedule(512, 16, Cooling((0.1, 0.01), (0.5, 0.1), (0.1, 3.0)))
_FINE = Schedule(2048, 16, Cooling((0.01, 0.003), (0.2, 0.03), (1.0, 30.0)))
_POLISH = Schedule(8192, 20, Cooling((0.003, 0.001), (0.1, 0.02), (3.0, 30.0)), batch_share=0.5)
# Walker patterns differ far more in cost than in violation, so they are compared at a high penalty.
_PATTERNS = Schedule(1024, 16, _MEDIUM.cooling._replace(penalty=_FINE.cooling.penalty))
# A plugin's figure may have a sharp optimum. In a few variables, a few more trials close in on it.
_FEW_VARIABLES, _CLOSING_TRIALS, _CLOSING_STEPS = range(1, 5), 100, (0.1, 0.0005)
_MOST_FINE_GAIN = 0.02  # The fine stage seldom lowers a cost by more than this.


def roughly_improved(search: LocalSearch, starts: list[Candidate]) -> list[Candidate]:
    """Return the best few of some designs after the coarse and the medium stage."""
    return search.anneal(search.anneal(starts, _COARSE, _SEMIFINALISTS), _MEDIUM, _FINALISTS)


def screened(search: LocalSearch, starts: list[Candidate], work: float) -> list[Candidate]:
    """Return the best few of a long list of patterns.

    A round may take `work` pairs of a satellite and a sky. If that pays for annealing, each design
    is compared at values that suit it, and otherwise at the values that it has.
    """
    while len(starts) > _SEMIFINALISTS and not search.stop.is_set():
        keep, skies = max(len(starts) // _RATE, _SEMIFINALISTS), work / sum(map(size, starts))
        needed = _PATTERNS.trials * variable_count(starts[0]) * _MEDIUM.skies
        if len(starts) <= OFFSPRING or (search.is_compiled and skies > needed):
            starts = search.anneal(starts, _PATTERNS, keep)
        else:
            sample = search.evaluator(float(np.clip(skies, FEWEST_SKIES, _FINE.skies)))
            starts = search.best(starts, sample, max(keep, OFFSPRING), _MEDIUM.cooling.penalty[1])
    return search.anneal(starts, _PATTERNS, _SEMIFINALISTS)


def _ends(search: LocalSearch, starts: list[Candidate], schedule: Schedule) -> list[Member]:
    return [
        m for end in search.anneal(starts, schedule, 1) for m in fitted_to_reference(search, end)
    ]


def finely_improved(search: LocalSearch, starts: list[Candidate]) -> list[Member]:
    """Evaluate designs, given best first, and refine the first that may beat the incumbent."""
    problem, subproblem, best = search.problem, search.subproblem, math.inf
    if not (found := search.members(starts)):
        return []
    if search.incumbent:
        best = subproblem.merits(problem, search.incumbent.estimated[None])[0]
    costs, _ = subproblem.score(problem, np.array([member.estimated for member in found]))
    hopeful = np.flatnonzero(costs < best + _MOST_FINE_GAIN * search.growth)
    return found + _ends(search, [starts[k] for k in hopeful[:1]], _FINE)


def polished(search: LocalSearch, member: Member) -> list[Member]:
    """Anneal a design a little on a large sample, and return its end if it has one."""
    schedule = replace(_POLISH, skies=round(search.samples.skies / MOST_GROWTH))
    if not search.is_compiled and (count := variable_count(member.candidate)) in _FEW_VARIABLES:
        cooling = schedule.cooling._replace(step_size=_CLOSING_STEPS)
        schedule = replace(schedule, trials=_CLOSING_TRIALS / count, cooling=cooling)
    return _ends(search, [member.candidate], schedule)
