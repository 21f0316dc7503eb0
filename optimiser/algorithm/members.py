"""The members of a population, and their order for a subproblem."""

import math
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from designer_core.numerics.arrays import Floats
from optimiser.algorithm.subproblems import Subproblem
from optimiser.space.design_space import Candidate
from optimiser.space.problem import PLANES, WORST, Problem

TIE = 0.002  # Designs whose objectives differ by less than this are as good as each other.
EXTREME_TOLERANCE = 0.01  # No sample knows an extreme better than this.
_WORST_TIE = 0.02  # A sample cannot tell worst cases that are closer than this.
# Orbits are of one kind if they are about this close in the logarithm of the axis, e and i.
_AXIS_STEP, _E_STEP, _TILT_STEP_DEG = 0.2, 0.25, 25.0


@dataclass(frozen=True, eq=False)
class Member:
    """A flyable design, with figures that are comparable between runs."""

    candidate: Candidate
    estimated: Floats
    """Its values on the reference sample, which all runs share."""
    verified: Floats | None = None
    """The same after the last step, in which a proof or a dense sample replaces some of them."""

    @cached_property
    def composition(self) -> Hashable:
        """A key that is equal for designs with the same patterns and much the same kinds of orbit.

        It does not depend on the types' names, since a GEO is also an IGSO with no inclination.
        """
        kinds: Counter[Hashable] = Counter()
        for group in filter(None, self.candidate):
            axis_km, e, tilt_deg = np.frombuffer(group.elements or bytes(24))[:3].tolist()
            shape = (
                round(math.log(axis_km + 1) / _AXIS_STEP),
                round(e / _E_STEP),
                round(tilt_deg / _TILT_STEP_DEG),
            )
            space = group.group_space
            pattern = [group.values[k] for k in space.discrete if space.dependent or not axis_km]
            kinds[repr(pattern) if pattern else shape] += group.count
        return frozenset(kinds.items())


def preferred(worst_pdops: Floats, planes: Floats) -> int:
    """Choose among tied designs, given best first: by the worst PDOP, and then by the planes."""
    worst = np.nan_to_num(worst_pdops, nan=np.inf)
    return int(np.lexsort([np.nan_to_num(planes), worst > worst.min() * (1 + _WORST_TIE)])[0])


def ranked(
    members: Sequence[Member], subproblem: Subproblem, problem: Problem, verified: bool = False
) -> list[tuple[float, Member]]:
    """Return the members within a subproblem's epsilon bound with their merits, best first."""
    members = [member for member in members if not verified or member.verified is not None]
    if not members:
        return []
    values = np.array([member.verified if verified else member.estimated for member in members])
    merits = subproblem.merits(problem, values)
    order = np.argsort(merits, kind="stable").tolist()
    return [(float(merits[k]), members[k]) for k in order if np.isfinite(merits[k])]


def choice_of(ranking: Sequence[tuple[float, Member]]) -> Member:
    """Return the preferred member among those that tie with the first of a ranking."""
    tied = [member for merit, member in ranking if merit <= ranking[0][0] + TIE]
    values = np.array([m.estimated if m.verified is None else m.verified for m in tied])
    return tied[preferred(values[:, WORST], values[:, PLANES])]


def shell_count(member: Member) -> int:
    """Return how many of a member's groups have patterns to choose from, as Walker shells do."""
    return sum(bool(group and group.group_space.dependent) for group in member.candidate)
