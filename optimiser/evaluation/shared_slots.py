"""Find where a study states a slot that a satellite of the base already holds."""

from dataclasses import replace
from random import Random

import numpy as np

from designer_core.astro.propagator import TwoBody
from designer_core.errors import warn
from objectives.constellation import Constellation
from optimiser.evaluation.batch import Batch
from optimiser.space.moves import Moves
from optimiser.space.problem import Problem

_DRAWS = 40
_TIMES_S = np.array([0.0, 7e3, 3e4, 1e6])


def _stated_orbits(problem: Problem) -> set[tuple[float, ...]]:
    """Those that every design has, whatever the search chooses."""
    moves = Moves(problem.space, problem.most_satellites, Random(0))
    drawn = (moves.draw(problem.space.size_range[0]) for _ in range(_DRAWS))
    each = [set(map(tuple, Batch.of(problem, [d]).orbits.tolist())) for d in drawn if d is not None]
    return set.intersection(*each) if each else set()


def sharing_slots(problem: Problem) -> Problem:
    """The problem, with such a pair excused from the limit on separation, and a warning.

    No search could part them, and operators do keep two satellites in one slot. Paths that
    cross get no such excuse.
    """
    stated = _stated_orbits(problem) if problem.base else set()
    if not stated:
        return problem
    base = problem.base_constellation
    planned = Constellation(
        [g for g in base.groups if not g.flown and g not in base.without_positions]
    )
    theirs = TwoBody(planned.orbits).positions_km(_TIMES_S)
    ours = TwoBody(np.array(sorted(stated))).positions_km(_TIMES_S)
    shared: set[int] = set()
    for k in range(len(stated)):
        farthest_km = np.linalg.norm(theirs - ours[:, k, None], axis=2).max(axis=0)
        shared.update(np.flatnonzero(farthest_km < problem.limits.min_separation_km).tolist())
    for row in sorted(shared):
        warn(
            f"the study puts a satellite in the very slot of {planned.names[row]}, so no design "
            f"keeps min_separation_km = {problem.limits.min_separation_km:g} from that one. "
            "The two are taken as co-located. Move the slot if that is not meant."
        )
    return replace(problem, shared_slots=tuple(sorted(shared)))
