"""Find the orbital slots that a study fixes and that a base satellite already occupies."""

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
    """Return the orbits that every design has, whatever the search chooses."""
    moves = Moves(problem.space, problem.most_satellites, Random(0))
    drawn = (moves.draw(problem.space.size_range[0]) for _ in range(_DRAWS))
    each = [set(map(tuple, Batch.of(problem, [d]).orbits.tolist())) for d in drawn if d is not None]
    return set.intersection(*each) if each else set()


def with_shared_slots(problem: Problem) -> Problem:
    """Exempt satellites that share a fixed slot from the minimum separation, and warn of them.

    No search could separate such a pair, and operators do keep two satellites in one slot.
    Satellites whose paths merely cross are not exempt.
    """
    stated = _stated_orbits(problem) if problem.base else set()
    if not stated:
        return problem
    base = problem.base_constellation
    planned = Constellation(
        [g for g in base.groups if not g.flown and g not in base.without_positions]
    )
    base_km = TwoBody(planned.orbits).positions_km(_TIMES_S)
    stated_km = TwoBody(np.array(sorted(stated))).positions_km(_TIMES_S)
    shared: set[int] = set()
    for k in range(len(stated)):
        farthest_km = np.linalg.norm(base_km - stated_km[:, k, None], axis=2).max(axis=0)
        shared.update(np.flatnonzero(farthest_km < problem.limits.min_separation_km).tolist())
    for row in sorted(shared):
        warn(
            f"the study puts a satellite in the very slot of {planned.names[row]}, so no design "
            f"keeps min_separation_km = {problem.limits.min_separation_km:g} from that one. "
            "The two are taken as co-located. Move the slot if that is not meant."
        )
    return replace(problem, shared_slots=tuple(sorted(shared)))
