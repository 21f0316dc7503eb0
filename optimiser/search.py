"""Run a search: a pymoo algorithm, the verification of its designs, and their final scoring."""

import math
from dataclasses import dataclass, replace
from random import Random

import numpy as np
from pymoo.core.algorithm import Algorithm

from designer_core.errors import DesignerError, warn
from designer_core.numerics.threads import Threads
from objectives.metrics.design import launch_breaches
from objectives.metrics.orbit_limits import breaches
from objectives.models.losses import check_can_lose
from objectives.regions.site_list import SiteList
from optimiser.algorithm.effort import Effort
from optimiser.algorithm.encoded import last_population
from optimiser.algorithm.final_scoring import ScoredDesign, front_of, score_finalists, values_of
from optimiser.algorithm.memetic import MemeticAlgorithm
from optimiser.algorithm.task_runner import TaskRunner
from optimiser.evaluation.proof import implied_bounds
from optimiser.evaluation.samples import MOST_PLUGIN_SITES
from optimiser.evaluation.shared_slots import with_shared_slots
from optimiser.execution.checkpoint import Stopped, TaskResultStore
from optimiser.execution.progress import Progress
from optimiser.space.design_space import groups_of
from optimiser.space.moves import Moves
from optimiser.space.problem import SATELLITES, Problem
from plugins.calls import words_for
from plugins.objective import is_timed

MOST_SATELLITES_TO_SEARCH = 5000


@dataclass(frozen=True)
class Front:
    """A Pareto front, with the figures of the base constellation for comparison."""

    designs: list[ScoredDesign]
    base: dict[str, float] | None
    history: list[dict[str, float]]
    by_density: bool
    converged: bool
    """Whether every subproblem had stopped gaining before its runs were spent."""


def check_size(most: int) -> None:
    """Raise an error if a design could have more satellites than the search can handle."""
    if most > MOST_SATELLITES_TO_SEARCH:
        raise DesignerError(
            f"a search adds at most {MOST_SATELLITES_TO_SEARCH:,} satellites, and this one could "
            f"add {most:,}. Lower the counts."
        )


def check(problem: Problem) -> None:
    """Raise an error if the limits on the number of satellites leave nothing to search."""
    fewest, most = problem.space.size_range[0], problem.most_satellites
    if most < fewest:
        caps = [f'"{c}"' for c in problem.constraints if c.figure == SATELLITES and c.sign > 0]
        raise DesignerError(
            f"no design meets {' and '.join(caps) or 'the counts'}: the closest has "
            f"satellites = {fewest}. Raise the limit, or change the groups' counts."
        )
    check_size(most)
    shown = [figure for area in problem.areas for figure in area.shown]
    for lost in {figure.after_loss for figure in (*problem.figures, *shown)} - {0}:
        check_can_lose(most + problem.base_constellation.satellites, lost)


def _no_flyable_design_error(problem: Problem) -> DesignerError:
    moves = Moves(problem.space, problem.most_satellites, Random(0))
    for _ in range(100):
        drawn = moves.draw(problem.space.size_range[0])
        groups = groups_of(drawn or (), problem.motion)
        broken = breaches(groups, problem.limits, problem.base)
        if broken := broken + launch_breaches(groups, problem.cost_model):
            return DesignerError(
                f"no flyable design was found. In one that was tried, {'; '.join(broken)}. "
                "Change or widen that group's values, or ease the limit in the [limits] table."
            )
    return DesignerError("no values within the groups' ranges make a valid design. Widen them.")


def _no_feasible_design_error(scored: list[ScoredDesign], problem: Problem) -> DesignerError:
    values = values_of(scored, problem)
    violations = problem.constraint_violations(values)
    row = int(np.argmin(violations.sum(axis=1)))
    violated = [
        c for c, violation in zip(problem.constraints, violations[row], strict=True) if violation
    ]
    words = " + ".join(words_for(g.orbit) for g in scored[row].candidate if g) or "the base alone"
    shortfalls = [
        f'{c.figure.name} = {values[row, problem.column(c.figure)]:.5g} against "{c}"'
        for c in violated
    ]
    return DesignerError(
        f"no design that was found meets the constraints. The closest is {words}, with "
        f"{' and '.join(shortfalls)}. Ease that, allow more satellites, widen the ranges "
        "or raise --effort."
    )


def _front(
    runner: TaskRunner,
    effort: Effort,
    seed: int,
    progress: Progress,
    algorithm: str | Algorithm | None,
) -> Front:
    problem = runner.problem
    check(problem)
    found = last_population(algorithm, runner, effort, seed, progress) if algorithm else None
    (memetic := MemeticAlgorithm(runner, effort, seed, progress, found)).run()
    relevant = memetic.agenda.relevant
    converged = all(status.has_converged for status in relevant)
    scored = score_finalists(memetic.members, [s.subproblem for s in relevant], runner, progress)
    if not scored:
        failure = problem.space.plugin_failures.first
        raise DesignerError(failure) if failure else _no_flyable_design_error(problem)
    if not (designs := front_of(scored, problem)):
        raise _no_feasible_design_error(scored, problem)
    base_figures = runner.context.holdout.base_figures
    base = {name: value for name, value in base_figures.items() if not math.isnan(value)}
    return Front(designs, base or None, memetic.convergence, problem.by_density, converged)


def _split_by_model(problem: Problem) -> list[Problem]:
    """Split a problem between designs that can be simulated and designs with a density only."""
    space, base = problem.space, problem.base_constellation.without_positions
    lacking = [
        *(g.label for g in base),
        *(t.kind.name for t in space.group_spaces if t.density_only),
    ]
    if not lacking:
        return [problem]
    simulable = None if base else space.simulable()
    problems = [replace(problem, space=simulable)] if simulable else []
    if timed := [figure.name for figure in problem.figures if figure.needs_positions]:
        cannot = f"{lacking[0]} has a density only, which cannot give {timed[0]}"
        if not problems:
            raise DesignerError(f"{cannot}. Give it positions, or do without that figure.")
        warn(f"{cannot}, so it is left out.")
        return problems
    warn(
        f"{lacking[0]} has a density only. Designs with it get density figures, whose DOP is too "
        "hopeful, and are not ranked against simulated ones."
    )
    space = replace(space, with_density_only=not base)
    measures = tuple(measure for measure in problem.measures if not is_timed(measure))
    return [*problems, replace(problem, space=space, measures=measures, by_density=True)]


def _with_implied_constraints(problem: Problem) -> Problem:
    """Add bounds on extremes where no outage is allowed, since a repair can follow those."""
    implied = [
        bound
        for area in problem.areas
        for c in problem.constraints
        if c.figure.applies_to(area.name)
        for bound in implied_bounds(
            replace(c, figure=replace(c.figure, region=area.name)), area.receiver
        )
    ]
    constraints = dict.fromkeys([*problem.constraints, *implied])
    return replace(problem, constraints=tuple(constraints))


def _warn_of_thinned_sites(problem: Problem) -> None:
    region, measures = problem.region, problem.regional_measures
    if measures and isinstance(region, SiteList) and len(region.sites) > MOST_PLUGIN_SITES:
        warn(
            f"the list has over {MOST_PLUGIN_SITES} sites, so during the search "
            f"{measures[0].name!r} sees a sample of them, with up to {MOST_PLUGIN_SITES} of those "
            "of weight 0. The front is scored on all of them."
        )


def problems_by_model(problem: Problem) -> list[Problem]:
    """Return the problems that are searched, with the one that can be simulated first."""
    for own in problem.by_region.values():
        _warn_of_thinned_sites(own)
    return _split_by_model(with_shared_slots(_with_implied_constraints(problem)))


def search(
    problem: Problem,
    effort: Effort,
    seed: int,
    threads: Threads,
    store: TaskResultStore,
    progress: Progress,
    algorithm: str | Algorithm | None = None,
) -> list[Front]:
    """Return a Pareto front for each model, with the simulated front first.

    The fronts depend on the seed, and not on the number of threads or workers.
    """
    fronts, failures = [], []
    for model_problem in problems_by_model(problem):
        try:
            runner = TaskRunner(model_problem, threads, store)
            fronts.append(_front(runner, effort, seed, progress, algorithm))
        except Stopped:
            raise
        except DesignerError as error:
            failures.append((model_problem, error))
    if not fronts:
        raise failures[0][1]
    for model_problem, failure in failures:
        which = "a density only" if model_problem.by_density else "positions"
        warn(f"among the designs with {which}, {failure}")
    problem.space.plugin_failures.warn_all()
    return fronts
