"""A design's open values as the arrays that the kernel `vary` takes."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from designer_core.numerics.arrays import Floats, Integers
from optimiser.algorithm.element_jacobian import form_of, open_genes, rates_of
from optimiser.evaluation.batch import in_clock_order
from optimiser.space.design_space import Candidate
from optimiser.space.domains import Interval
from optimiser.space.group_space import GroupSpace
from optimiser.space.problem import Problem
from plugins.objective import asked_by

_KEPT_NUMBERS = 2**21
_OPTIONS = [np.nan] * 5


class VariableLayout(NamedTuple):
    """Each gene's range, where each group's genes start, and how the orbits follow them."""

    places: list[tuple[int, int, bool]]
    """Each one's slot, its index there, and whether it is continuous."""
    genes: Floats
    groups: Integers
    rates: Floats


def _row(domain: Interval, default: Any) -> list[float]:
    usual = default if default in domain else np.nan
    return [domain.low, domain.high, domain.periodic, domain.scale, usual]


class LayoutCache:
    """Makes and keeps the layouts of one run."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._known: dict[Hashable, VariableLayout] = {}
        self._numbers = 0
        self._bent: set[GroupSpace] = set()
        measures = problem.design_measures + problem.regional_measures
        # A density and a measure of the design need each trial's real groups.
        if problem.by_density or any("design" in asked_by(measure) for measure in measures):
            self._bent.update(problem.space.templates)

    def distrust(self, candidate: Candidate) -> None:
        """Make every later trial of a design's types for real: they are not linear after all."""
        self._bent.update(part.template for part in candidate if part)
        self._known.clear()

    def of(self, candidate: Candidate) -> VariableLayout:
        """The same object for designs that differ in their continuous values alone."""
        key = tuple([part and form_of(part) for part in candidate])
        if key not in self._known:
            if self._numbers > _KEPT_NUMBERS:
                self._known, self._numbers = {}, 0
            self._known[key] = self._made(candidate)
            self._numbers += self._known[key].rates.size
        return self._known[key]

    def _made(self, candidate: Candidate) -> VariableLayout:
        places, rows, groups, blocks, column = [], [], [0], [], 0
        for slot, part in in_clock_order(self._problem, candidate):
            rates = None if part.template in self._bent else rates_of(part)
            genes = open_genes(part)
            if rates is not None:
                own = [groups[-1] + index - 1 for index, domain in genes if domain]
                blocks.append((own, column, rates))
            for index, domain in genes:
                places.append((slot, index, domain is not None))
                row = _row(domain, part.template.genes[index].default) if domain else _OPTIONS
                rows.append([*row, rates is not None])
            groups.append(len(places))
            column += len(part.elements) // 8
        whole = np.zeros((max((own[-1] + 1 for own, *_ in blocks), default=0), column))
        for own, first, rates in blocks:
            whole[own, first : first + rates.shape[1]] = rates
        bounds = np.array(groups + [0] * (len(groups) == 1))
        return VariableLayout(places, np.array(rows, float).reshape(-1, 6), bounds, whole)
