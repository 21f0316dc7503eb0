"""A rough estimate of a search's time, from the number of its trials."""

from designer_core.duration import give_estimate
from designer_core.numerics.arrays import WIDTH
from objectives.models.duration import cost_beside_dop
from objectives.models.passes import Pass
from optimiser.algorithm.effort import Effort
from optimiser.algorithm.epsilon_constraint import annealing_steps
from optimiser.algorithm.subproblems import continuous_objectives, discrete_objectives
from optimiser.evaluation.simulation import passes_for
from optimiser.space.problem import Problem

# These were measured on one core. A block is 16 sites, and a sky is one block at one epoch.
_PYTHON_A_STEP_S = 0.003
_SKIES_A_STEP = 15_000
_SKY_S, _SATELLITE_IN_A_SKY_S = 2e-7, 2e-8
_COST_OF_LOSSES = (1, 12, 100, 600)  # by the number of satellites lost


def _cost_of_a_sky(problem: Problem) -> float:
    """Return how many times the work of a PDOP the figures of one region take."""
    cost = _COST_OF_LOSSES[max(figure.after_loss for figure in problem.figures)]
    if Pass.SERVICE not in passes_for(problem):
        return cost
    return cost * cost_beside_dop(problem.receiver, [figure.metric for figure in problem.figures])


def expected_s(problem: Problem, effort: Effort) -> float:
    """The time of the annealing runs and the final scoring, if the runs agree early."""
    fewest, most = problem.space.size_range[0], problem.most_satellites
    bounds = min(most - fewest + 1, effort.max_bounds) if discrete_objectives(problem) else 1
    objectives, added = len(continuous_objectives(problem)), (fewest + most) / 2
    factors = {name: _cost_of_a_sky(own) for name, own in problem.by_region.items()}
    factor = sum(factors.values())
    sky_s = factor * (_SKY_S + _SATELLITE_IN_A_SKY_S * added)
    steps = annealing_steps(problem.space, round(added), effort.steps)
    runs = effort.agreeing_runs + 0.7 * objectives
    annealing_s = runs * steps * (_PYTHON_A_STEP_S + _SKIES_A_STEP * sky_s)
    base_s = factor * _SATELLITE_IN_A_SKY_S * problem.base_constellation.satellites
    blocks = sum(
        factors[a.name] / factor * -(-len(a.region.sample()) // WIDTH) for a in problem.areas
    )
    scoring_s = (2 * objectives - 1) * blocks * len(problem.span) * (sky_s + base_s)
    return bounds * (annealing_s + scoring_s)


def warn_if_long(problem: Problem, effort: Effort) -> None:
    """Give an estimate before a search that will take more than a few minutes."""
    advice = "It takes longer if its runs disagree, and less with a lower --effort."
    give_estimate("on one core, this search", expected_s(problem, effort), advice)
