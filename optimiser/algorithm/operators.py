"""The structural moves as pymoo's operators. Each of pymoo's variables is one slot's group."""

from collections.abc import Sequence
from random import Random
from typing import Any

import numpy as np
from pymoo.core.crossover import Crossover
from pymoo.core.duplicate import DuplicateElimination
from pymoo.core.mating import Mating
from pymoo.core.mutation import Mutation
from pymoo.core.population import Population
from pymoo.core.problem import Problem as PymooProblem
from pymoo.core.selection import Selection

from designer_core.numerics.arrays import Array
from optimiser.algorithm.subproblems import Subproblem, meeting_design_constraints, usable
from optimiser.space.design_space import Candidate, identity, size
from optimiser.space.moves import Moves
from optimiser.space.problem import Problem

# Most children get a new structure, since annealing tunes the values of any that does not.
_CROSSOVER_PROBABILITY, _MUTATION_PROBABILITY = 0.4, 0.8
_FILL_PROBABILITY = 0.7  # More satellites mostly help, so most children get all that they may have.
_MOST_ROUNDS = 8  # Many children are not flyable, so they are made in rounds until enough are.


def group_problem(problem: Problem) -> PymooProblem:
    """Return the problem as the default algorithm sees it."""
    return PymooProblem(len(problem.space.slots), len(problem.objectives), 1, vtype=object)


def as_rows(candidates: Sequence[Candidate | None], slots: int) -> Array:
    """Return designs as pymoo's rows. A move that failed gives a row of empty slots."""
    return np.array([c or (None,) * slots for c in candidates], object).reshape(-1, slots)


class WeightedSelection(Selection):  # type: ignore[misc]
    """Draws parents in proportion to their `weight`."""

    def _do(self, problem: Any, pop: Any, n_select: int, n_parents: int, **kwargs: Any) -> Any:
        weights, generator = pop.get("weight"), kwargs["random_state"]
        return generator.choice(len(pop), (n_select, n_parents), p=weights / weights.sum())


class GroupCrossover(Crossover):  # type: ignore[misc]
    """Copies one or two groups from one parent into the other."""

    def __init__(self, moves: Moves) -> None:
        super().__init__(n_parents=2, n_offsprings=1, prob=1.0)
        self._moves = moves

    def _do(self, problem: Any, parents: Array, **kwargs: Any) -> Array:
        moves = self._moves  # pymoo's own probability would cross every pair and discard most
        children = [
            moves.crossover(tuple(one), tuple(two))
            if moves.random.random() < _CROSSOVER_PROBABILITY
            else tuple(one)
            for one, two in zip(*parents, strict=True)
        ]
        return as_rows(children, problem.n_var)[None]


class StructuralMutation(Mutation):  # type: ignore[misc]
    """Fits a design to the bound on its size, and then changes a group's structure or timing."""

    def __init__(self, moves: Moves) -> None:
        super().__init__(prob=1.0)
        self._moves = moves

    def _mutant(self, parent: Candidate) -> Candidate | None:
        moves, chance = self._moves, self._moves.random.random
        fills = size(parent) > moves.most or chance() < _FILL_PROBABILITY
        child = moves.resized(parent, moves.most if fills else size(parent))
        is_new = child != parent
        if (
            child is None
            or (is_new and chance() > _MUTATION_PROBABILITY / 2)
            or chance() > _MUTATION_PROBABILITY
        ):
            return child
        return moves.mutate_structure(child)

    def _do(self, problem: Any, rows: Array, **kwargs: Any) -> Array:
        return as_rows([self._mutant(tuple(row)) for row in rows], problem.n_var)


class UnusableElimination(DuplicateElimination):  # type: ignore[misc]
    """Removes the children that repeat another, and those that a subproblem cannot use."""

    def __init__(self, problem: Problem, subproblem: Subproblem) -> None:
        super().__init__()
        self._problem, self._subproblem = problem, subproblem
        self._seen: set[object] = {()}

    def do(self, pop: Any, *others: Any, **kwargs: Any) -> Any:
        """Return the children that are kept."""
        problem = self._problem
        children = [c for c in map(tuple, pop.get("X")) if identity(c) not in self._seen]
        self._seen.update(map(identity, children))
        kept = meeting_design_constraints(problem, usable(problem, self._subproblem, children))
        return Population.new("X", as_rows(kept, len(problem.space.slots)))


def offspring(
    problem: Problem,
    subproblem: Subproblem,
    parents: Sequence[tuple[Candidate, float]],
    count: int,
    random: Random,
) -> list[Candidate]:
    """Return up to so many usable children of some parents, each of which has a weight."""
    moves = Moves(problem.space, subproblem.most_satellites(problem), random)
    mating = Mating(
        WeightedSelection(),
        GroupCrossover(moves),
        StructuralMutation(moves),
        eliminate_duplicates=UnusableElimination(problem, subproblem),
        n_max_iterations=_MOST_ROUNDS,
    )
    candidates, weights = zip(*parents, strict=True)
    rows = as_rows(candidates, len(problem.space.slots))
    population = Population.new("X", rows, "weight", np.array(weights))
    generator = np.random.default_rng(random.getrandbits(64))
    children = mating.do(group_problem(problem), population, count, random_state=generator)
    return [tuple(child.X) for child in children]


def random_designs(
    problem: Problem, subproblem: Subproblem, count: int, random: Random
) -> list[Candidate]:
    """Return up to so many usable random designs, most of them as large as they may be."""
    fewest, most = problem.space.size_range[0], subproblem.most_satellites(problem)
    moves, flyable, found = Moves(problem.space, most, random), [], []
    for _ in range(_MOST_ROUNDS**2 if most >= fewest else 0):
        totals = (
            most if random.random() < _FILL_PROBABILITY else random.randint(fewest, most)
            for _ in range(count)
        )
        flyable += (drawn := usable(problem, subproblem, map(moves.draw, totals)))
        found += meeting_design_constraints(problem, drawn)
        if len(found) >= count or len(flyable) >= _MOST_ROUNDS * count:
            break
    return list({identity(c): c for c in found or flyable}.values())[:count]
