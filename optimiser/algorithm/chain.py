"""One design as annealing moves it, held as arrays so that a kernel can make its trials."""

from typing import Any

import numpy as np

from designer_core.numerics.arrays import Floats, Integers
from optimiser.algorithm.element_jacobian import agree
from optimiser.algorithm.layouts import LayoutCache, VariableLayout
from optimiser.algorithm.perturbation import vary
from optimiser.evaluation.batch import in_clock_order
from optimiser.space.design_space import Candidate
from optimiser.space.problem import Problem

_MEMORY = 12  # accepted moves over which a chain's drift is taken


class Chain:
    """A design, its level, the way that it has come, and the best that it has been."""

    def __init__(
        self,
        problem: Problem,
        layouts: LayoutCache,
        candidate: Candidate,
        energy: float,
        miss: float,
    ) -> None:
        self._problem, self._layouts = problem, layouts
        self.best, self.best_rank = candidate, (True, np.inf)
        self._layout: VariableLayout | None = None
        self._trail = np.empty((0, 0))
        self.go(candidate, energy, miss)

    def go(self, candidate: Candidate, energy: float, miss: float) -> None:
        """Move to a design."""
        self.candidate, self.energy, self.miss = candidate, energy, miss
        if (rank := (miss > 0, energy + miss)) < self.best_rank:
            self.best, self.best_rank = candidate, rank
        layout = self._layouts.of(candidate)
        parts: Any = candidate
        row = [[parts[s].values[k] if is_real else 0.0 for s, k, is_real in layout.places]]
        earlier = [self._trail[1 - _MEMORY :]] if layout is self._layout else []
        self._trail = np.concatenate([*earlier, row], dtype=float)
        self._layout, self._orbits = layout, self._flat(candidate)

    def _flat(self, candidate: Candidate) -> Floats:
        parts = in_clock_order(self._problem, candidate)
        return np.frombuffer(bytearray().join([part.elements for _, part in parts]))

    def trials(self, reach: float, luck: Floats) -> tuple[Floats, Floats, Integers]:
        """For each row of luck, the values and orbits of a design nearby, and which kind it is."""
        assert self._layout is not None
        count, (places, genes, groups, rates) = len(luck), self._layout
        sizes = len(places), len(self._orbits)
        out = np.empty((count, sizes[0])), np.empty((count, sizes[1])), np.empty(count, np.int64)
        vary(genes, groups, rates, self._trail, self._orbits, reach, luck, out)
        return out

    def changes(self, values: Floats) -> dict[int, list[Any]]:
        """The values of each slot in which a trial differs."""
        assert self._layout is not None
        parts: Any = self.candidate
        changed: dict[int, list[Any]] = {}
        for (slot, index, is_real), value in zip(self._layout.places, values.tolist(), strict=True):
            if is_real and value != parts[slot].values[index]:
                changed.setdefault(slot, parts[slot].values.copy())[index] = value
        return changed

    def place_of(self, gene: int) -> tuple[int, int]:
        """A gene's slot, and its index there."""
        assert self._layout is not None
        return self._layout.places[gene][:2]

    def made(self, changes: dict[int, list[Any]]) -> Candidate | None:
        """The design with some slots' values changed, if the types accept them and it differs."""
        parts: list[Any] = list(self.candidate)
        moved = False
        for slot, values in changes.items():
            if (part := parts[slot].template.part(values)) is None:
                return None
            moved, parts[slot] = moved or part.key != parts[slot].key, part
        return tuple(parts) if moved else None

    def confirmed(self, values: Floats, orbits: Floats) -> Candidate | None:
        """A trial's real design, if it has the orbits that were assumed for it."""
        candidate = self.made(self.changes(values))
        if candidate is None or agree(self._flat(candidate), orbits):
            return candidate
        self._layouts.distrust(candidate)
        self.go(self.candidate, self.energy, self.miss)
        return None
