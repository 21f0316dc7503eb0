"""Lay out a design's decision variables as the arrays that the `perturb` kernel takes."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from designer_core.numerics.arrays import Floats, Integers
from optimiser.algorithm.element_jacobian import discrete_key, element_jacobian, free_variables
from optimiser.evaluation.batch import in_clock_order
from optimiser.space.design_space import Candidate
from optimiser.space.domains import Interval
from optimiser.space.group_space import GroupSpace
from optimiser.space.problem import Problem
from plugins.objective import asked_by

_MAX_CACHED_NUMBERS = 2**21
_DISCRETE_ROW = [np.nan] * 5


class VariableLayout(NamedTuple):
    """Each variable's range, the first variable of each group, and the element Jacobian."""

    locations: list[tuple[int, int, bool]]
    """For each variable: its slot, its index within the group, and whether it is continuous."""
    variables: Floats
    group_starts: Integers
    jacobian: Floats


def _row(domain: Interval, default: Any) -> list[float]:
    valid_default = default if default in domain else np.nan
    return [domain.low, domain.high, domain.periodic, domain.scale, valid_default]


class LayoutCache:
    """Builds and caches the variable layouts of one run."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._cache: dict[Hashable, VariableLayout] = {}
        self._numbers = 0
        self._nonlinear: set[GroupSpace] = set()
        measures = problem.design_measures + problem.regional_measures
        # The density model and plugin objectives that read the design need each trial's real
        # groups, so linearised orbits cannot be used.
        if problem.by_density or any("design" in asked_by(measure) for measure in measures):
            self._nonlinear.update(problem.space.group_spaces)

    def mark_nonlinear(self, candidate: Candidate) -> None:
        """Stop linearising a design's orbit types, because one of them has proved nonlinear."""
        self._nonlinear.update(group.group_space for group in candidate if group)
        self._cache.clear()

    def of(self, candidate: Candidate) -> VariableLayout:
        """Return a design's layout. Designs that differ only in continuous values share it."""
        key = tuple([group and discrete_key(group) for group in candidate])
        if key not in self._cache:
            if self._numbers > _MAX_CACHED_NUMBERS:
                self._cache, self._numbers = {}, 0
            self._cache[key] = self._build(candidate)
            self._numbers += self._cache[key].jacobian.size
        return self._cache[key]

    def _build(self, candidate: Candidate) -> VariableLayout:
        locations, rows, group_starts, blocks, column = [], [], [0], [], 0
        for slot, group in in_clock_order(self._problem, candidate):
            jacobian = None if group.group_space in self._nonlinear else element_jacobian(group)
            variables = free_variables(group)
            if jacobian is not None:
                indices = [group_starts[-1] + index - 1 for index, domain in variables if domain]
                blocks.append((indices, column, jacobian))
            for index, domain in variables:
                locations.append((slot, index, domain is not None))
                row = (
                    _row(domain, group.group_space.variables[index].default)
                    if domain
                    else _DISCRETE_ROW
                )
                rows.append([*row, jacobian is not None])
            group_starts.append(len(locations))
            column += len(group.elements) // 8
        combined = np.zeros((max((indices[-1] + 1 for indices, *_ in blocks), default=0), column))
        for indices, first, jacobian in blocks:
            combined[indices, first : first + jacobian.shape[1]] = jacobian
        bounds = np.array(group_starts + [0] * (len(group_starts) == 1))
        return VariableLayout(locations, np.array(rows, float).reshape(-1, 6), bounds, combined)
