"""Stage 1: explore the whole design space on densities, with pymoo's NSGA-II."""

from dataclasses import dataclass
from random import Random
from typing import Any

import numpy as np

from designer_core.numerics.arrays import Floats
from designer_core.numerics.threads import slices
from optimiser.algorithm.effort import Effort
from optimiser.algorithm.task_runner import TaskRunner
from optimiser.execution.progress import Progress, ProgressCounter
from optimiser.space.encoding import Encoding
from optimiser.space.moves import Moves
from optimiser.space.problem import Problem

STAGE = "Exploring on densities"
_POPULATION = 96
# The first generation is larger, because most random orbits are not flyable.
_INITIAL_DRAWS = 5 * _POPULATION
_ROWS_PER_TASK = 48
_UNFLYABLE_PENALTY = 1e4  # This penalty ranks an unflyable design behind every flyable design.


@dataclass(frozen=True)
class ExplorationResult:
    """Every flyable design that the exploration tried, with its surrogate figures."""

    rows: Floats
    values: Floats


def _algorithm(problem: Problem, initial_rows: Floats, seed: int) -> Any:
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.config import Config
    from pymoo.core.problem import Problem as PymooProblem
    from pymoo.core.termination import NoTermination
    from pymoo.operators.crossover.sbx import SBX
    from pymoo.operators.mutation.pm import PM

    Config.warnings["not_compiled"] = False
    pymoo_problem = PymooProblem(
        n_var=initial_rows.shape[1],
        n_obj=len(problem.objectives),
        n_ieq_constr=1,
        xl=0.0,
        xu=1.0,
    )
    # A child inherits most values unchanged, because flyable orbits may lie on a narrow ridge.
    algorithm = NSGA2(
        pop_size=_POPULATION,
        sampling=initial_rows,
        crossover=SBX(prob_var=0.25, eta=15),
        mutation=PM(eta=8),
        eliminate_duplicates=False,
    )
    return algorithm.setup(pymoo_problem, termination=NoTermination(), seed=seed)


def _initial_rows(problem: Problem, encoding: Encoding, random: Random) -> Floats:
    moves = Moves(problem.space, problem.most_satellites, random)
    totals = np.linspace(
        problem.space.size_range[0] - 0.49, problem.most_satellites + 0.49, _INITIAL_DRAWS
    )
    drawn = (moves.draw(round(total)) or (None,) * len(problem.space.slots) for total in totals)
    return np.array([encoding.encode(candidate, random) for candidate in drawn])


def candidates_in(effort: Effort) -> int:
    """Return the number of candidates that the exploration evaluates."""
    return _INITIAL_DRAWS + (effort.generations - 1) * _POPULATION


def explore(
    runner: TaskRunner, effort: Effort, random: Random, progress: Progress
) -> ExplorationResult:
    """Run NSGA-II, and return every flyable design that it evaluated."""
    problem, encoding = runner.problem, runner.context.surrogate.encoding
    algorithm = _algorithm(
        problem, _initial_rows(problem, encoding, random), random.getrandbits(32)
    )
    counter = ProgressCounter(progress, STAGE, candidates_in(effort) // _ROWS_PER_TASK)
    kept_rows, kept_values = [], []
    for _ in range(effort.generations):
        population = algorithm.ask()
        rows = population.get("X")
        tasks = [rows[piece].tolist() for piece in slices(len(rows), _ROWS_PER_TASK)]
        scored = runner.run_round("explore", tasks, counter)
        values, limit_violation = (np.concatenate(column) for column in zip(*scored, strict=True))
        violation = np.where(
            limit_violation > 0,
            _UNFLYABLE_PENALTY + limit_violation,
            problem.constraint_violations(values).sum(axis=1),
        )
        population.set("F", problem.costs(values), "G", violation[:, None])
        algorithm.tell(infills=population)
        kept_rows.append(rows[limit_violation == 0])
        kept_values.append(values[limit_violation == 0])
    return ExplorationResult(np.concatenate(kept_rows), np.concatenate(kept_values))
