"""A rough estimate of a search's time, from the number of its trials."""

import math

from designer_core.duration import give_estimate
from optimiser.algorithm.effort import Effort
from optimiser.algorithm.subproblems import continuous_objectives, counted_objectives
from optimiser.evaluation.working_samples import cost_of_a_sky, is_all_compiled
from optimiser.space.problem import Problem

# These were measured on one core, for designs of a few groups.
_RUN_S, _SATELLITE_IN_A_RUN_S = 0.04, 0.001
_BATCH_RUN_FACTOR = 5.0
_SKY_S, _SATELLITE_IN_A_SKY_S = 1.2e-8, 1.2e-9
_RUNS_A_PATIENCE = 2.0  # A subproblem's last gain usually comes after about as many runs again.


def expected_s(problem: Problem, effort: Effort) -> float:
    """The time of the runs and the final scoring, if the subproblems converge early."""
    fewest, most = problem.space.size_range[0], problem.most_satellites
    bounds = min(most - fewest + 1, effort.most_bounds) if counted_objectives(problem) else 1
    objectives, added = len(continuous_objectives(problem)), (fewest + most) / 2
    costs = {name: cost_of_a_sky(own) for name, own in problem.by_region.items()}
    run_s = _RUN_S + _SATELLITE_IN_A_RUN_S * added
    if not is_all_compiled(problem):
        run_s *= _BATCH_RUN_FACTOR * sum(math.sqrt(cost) for cost in costs.values())
    runs = _RUNS_A_PATIENCE * effort.patience * (1 + objectives) / 2
    sky_s = _SKY_S + _SATELLITE_IN_A_SKY_S * (added + problem.base_constellation.satellites)
    skies = len(problem.span) * sum(costs[a.name] * len(a.region.sample()) for a in problem.areas)
    return bounds * (runs * run_s + objectives * skies * sky_s)


def warn_if_long(problem: Problem, effort: Effort) -> None:
    """Give an estimate before a search that will take more than a few minutes."""
    advice = "It takes longer if it is slow to converge, and less with a lower --effort."
    give_estimate("on one core, this search", expected_s(problem, effort), advice)
