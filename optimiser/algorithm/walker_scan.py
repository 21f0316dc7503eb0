"""List the patterns of a Walker shell, and find the best by successive halving.

A good pattern has poor neighbours, so no local move leads to it. Any type whose fields have options
that depend on its count is scanned in the same way.
"""

import itertools
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from optimiser.algorithm.halving import OFFSPRING, finely_improved, roughly_improved, screened
from optimiser.algorithm.local_search import FEWEST_SKIES, LocalSearch
from optimiser.algorithm.members import Member
from optimiser.algorithm.subproblems import meeting_design_constraints, usable
from optimiser.space.design_space import Candidate, DesignSpace, size
from optimiser.space.domains import Choices
from optimiser.space.group_space import GroupSpace
from optimiser.space.moves import Moves

_MOST_PHASINGS = 24  # A shell with more planes than this gets a random sample of its phasings.
_MOST_FAMILIES = 4  # With more sets of other options than this, each scan draws its own.
_FEWEST_SATELLITES = 9  # Smaller shells have so few patterns that random designs cover them.
# A scan ends if its first designs cost so much more than the best, as LEO does where MEO is needed.
_HOPELESS = 1.0


class PatternFamily(NamedTuple):
    """One family of patterns, such as the stars of one slot."""

    slot: int
    space_index: int
    family: int
    """The place among `_families` of the options that all its patterns share."""
    fewest: int
    """Smaller designs than this belong to another subproblem."""


def _families(space: GroupSpace) -> list[dict[int, Any]]:
    options = {
        k: variable.domain.values
        for k, variable in enumerate(space.variables)
        if k and isinstance(variable.domain, Choices)
    }
    if math.prod(map(len, options.values())) > _MOST_FAMILIES:
        return [{}]
    return [dict(zip(options, own, strict=True)) for own in itertools.product(*options.values())]


def scans_of(space: DesignSpace, fewest: int, most: int) -> list[PatternFamily]:
    """Return a scan for each family of shells that a design can be built around."""
    shells = {
        own: (slot, index)
        for slot, spaces in reversed(list(enumerate(space.slots)))
        for index, own in enumerate(spaces)
        if own.dependent and own.counts and min(own.counts[-1], most) >= _FEWEST_SATELLITES
    }
    required = {own: place for own, place in shells.items() if not space.optional(place[0])}
    return sorted(
        PatternFamily(*place, family, fewest)
        for own, place in (required or shells).items()
        for family in range(len(_families(own)))
    )


class PatternScan:
    """Runs one scan."""

    def __init__(self, search: LocalSearch, scan: PatternFamily) -> None:
        self._search, self._scan, self._problem = search, scan, search.problem
        self._space = search.problem.space.slots[scan.slot][scan.space_index]
        self._most = search.subproblem.most_satellites(search.problem)

    def _with(self, design: Candidate, values: list[Any]) -> Candidate | None:
        slot, group = self._scan.slot, self._space.instantiate(values)
        return (*design[:slot], group, *design[slot + 1 :]) if group else None

    def _usable(self, designs: list[Candidate | None]) -> list[Candidate]:
        problem = self._problem
        designs = [d for d in designs if d and problem.space.accepts(d, self._most)]
        return meeting_design_constraints(
            problem, usable(problem, self._search.subproblem, designs)
        )

    def _options(self, index: int, values: list[Any]) -> list[Any]:
        domain = self._space.domain(index, values)
        assert isinstance(domain, Choices)
        return list(domain.values)

    def _layouts(self, design: Candidate, values: list[Any]) -> Iterator[list[Any]]:
        """Yield the values for each count and number of planes that is allowed, largest first."""
        slot, first = self._scan.slot, self._space.dependent[0]
        others = size([group for k, group in enumerate(design) if k != slot])
        for count in reversed(self._space.counts):
            if self._scan.fewest <= count + others <= self._most:
                own = [count, *values[1:]]
                rows = [[*own[:first], n, *own[first + 1 :]] for n in self._options(first, own)]
                for kept in self._usable([self._with(design, row) for row in rows]):
                    group = kept[slot]
                    assert group is not None
                    yield group.values

    def _phasings(self, values: list[Any]) -> list[list[Any]]:
        rows, random = [values], self._search.random
        for index in self._space.dependent[1:]:
            rows = [[*r[:index], n, *r[index + 1 :]] for r in rows for n in self._options(index, r)]
            rows = random.sample(rows, min(len(rows), _MOST_PHASINGS))
        return rows

    def _first_designs(self) -> list[Candidate]:
        """Draw designs that have the shell at its largest, and as little else as they may."""
        space, random = self._space, self._search.random
        moves = Moves(self._problem.space, self._most, random)
        designs: list[Candidate | None] = []
        for _ in range(OFFSPRING):
            if rest := moves.smallest():
                values = space.random_values(space.counts[-1], random, random.random())
                for index, value in _families(space)[self._scan.family].items():
                    values[index] = value
                layouts = list(itertools.islice(self._layouts(rest, values), OFFSPRING // 3))
                designs += [
                    self._with(rest, random.choice(self._phasings(row)))
                    for row in random.sample(layouts, min(len(layouts), 1))
                ]
        return self._usable(designs)

    def run(self, most_satellites: int) -> list[Member]:
        """Return the best designs, from patterns that have about so many satellites in all.

        The patterns are compared at the inclination and altitude that suit a few random ones best.
        """
        search, problem = self._search, self._problem
        first = search.members(roughly_improved(search, self._first_designs())[:1])
        if not first:
            return []
        known = [member.estimated for member in (*first, search.incumbent) if member]
        costs = search.subproblem.score(problem, np.array(known))[0]
        template, listed = first[0].candidate, []
        group = template[self._scan.slot]
        assert group is not None
        if costs[0] > costs[-1] + _HOPELESS:
            return first
        for layout in self._layouts(template, group.values):
            listed += [d for row in self._phasings(layout) if (d := self._with(template, row))]
            if len(listed) * group.count > most_satellites:
                break
        return first + finely_improved(
            search, screened(search, listed, most_satellites * FEWEST_SKIES)
        )
