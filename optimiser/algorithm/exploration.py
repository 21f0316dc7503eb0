"""Stage 1: pymoo's NSGA-II explores the whole space on densities."""

from dataclasses import dataclass
from random import Random
from typing import Any

import numpy as np

from designer_core.numerics.arrays import Floats
from designer_core.numerics.threads import slices
from optimiser.algorithm.effort import Effort
from optimiser.algorithm.task_runner import TaskRunner
from optimiser.execution.progress import Meter, Progress
from optimiser.space.encoding import Encoding
from optimiser.space.moves import Moves
from optimiser.space.problem import Problem

STAGE = "Exploring on densities"
_POPULATION = 96
_FIRST_DRAWS = 5 * _POPULATION  # most random orbits are not flyable
_ROWS_A_TASK = 48
_UNFLYABLE = 1e4  # puts a design that cannot fly behind every one that can


@dataclass(frozen=True)
class Explored:
    """Every flyable design that the exploration tried, with its figures on densities."""

    rows: Floats
    values: Floats


def _algorithm(problem: Problem, first_rows: Floats, seed: int) -> Any:
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.config import Config
    from pymoo.core.problem import Problem as Shape
    from pymoo.core.termination import NoTermination
    from pymoo.operators.crossover.sbx import SBX
    from pymoo.operators.mutation.pm import PM

    Config.warnings["not_compiled"] = False
    shape = Shape(
        n_var=first_rows.shape[1], n_obj=len(problem.objectives), n_ieq_constr=1, xl=0.0, xu=1.0
    )
    # Most values pass to a child unchanged, since a flyable orbit may lie on a narrow ridge.
    algorithm = NSGA2(
        pop_size=_POPULATION,
        sampling=first_rows,
        crossover=SBX(prob_var=0.25, eta=15),
        mutation=PM(eta=8),
        eliminate_duplicates=False,
    )
    return algorithm.setup(shape, termination=NoTermination(), seed=seed)


def _first_rows(problem: Problem, genome: Encoding, random: Random) -> Floats:
    moves = Moves(problem.space, problem.most_satellites, random)
    totals = np.linspace(
        problem.space.size_range[0] - 0.49, problem.most_satellites + 0.49, _FIRST_DRAWS
    )
    drawn = (moves.draw(round(total)) or (None,) * len(problem.space.slots) for total in totals)
    return np.array([genome.encode(candidate, random) for candidate in drawn])


def candidates_in(effort: Effort) -> int:
    """How many the exploration tries."""
    return _FIRST_DRAWS + (effort.generations - 1) * _POPULATION


def explore(crew: TaskRunner, effort: Effort, random: Random, progress: Progress) -> Explored:
    """Run NSGA-II, and keep all that it saw."""
    problem, genome = crew.problem, crew.workshop.screen.genome
    algorithm = _algorithm(problem, _first_rows(problem, genome, random), random.getrandbits(32))
    meter = Meter(progress, STAGE, candidates_in(effort) // _ROWS_A_TASK)
    kept_rows, kept_values = [], []
    for _ in range(effort.generations):
        population = algorithm.ask()
        rows = population.get("X")
        tasks = [rows[piece].tolist() for piece in slices(len(rows), _ROWS_A_TASK)]
        scored = crew.round("explore", tasks, meter)
        values, breach = (np.concatenate(column) for column in zip(*scored, strict=True))
        miss = np.where(breach > 0, _UNFLYABLE + breach, problem.misses(values).sum(axis=1))
        population.set("F", problem.costs(values), "G", miss[:, None])
        algorithm.tell(infills=population)
        kept_rows.append(rows[breach == 0])
        kept_values.append(values[breach == 0])
    return Explored(np.concatenate(kept_rows), np.concatenate(kept_values))
