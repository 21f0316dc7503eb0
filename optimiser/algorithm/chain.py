"""The state of one annealing chain, held as arrays so that a kernel can generate its trials."""

from typing import Any

import numpy as np

from designer_core.numerics.arrays import Floats, Integers
from optimiser.algorithm.element_jacobian import elements_agree
from optimiser.algorithm.layouts import LayoutCache, VariableLayout
from optimiser.algorithm.perturbation import perturb
from optimiser.evaluation.batch import in_clock_order
from optimiser.space.design_space import Candidate
from optimiser.space.problem import Problem

# A chain's direction of travel is measured over up to this many accepted moves.
_HISTORY_LENGTH = 12


class AnnealingChain:
    """A current design with its cost, its recent history and the best design visited so far."""

    def __init__(
        self,
        problem: Problem,
        layouts: LayoutCache,
        candidate: Candidate,
        cost: float,
        violation: float,
    ) -> None:
        self._problem, self._layouts = problem, layouts
        self.best, self.best_rank = candidate, (True, np.inf)
        self._layout: VariableLayout | None = None
        self._history = np.empty((0, 0))
        self.move_to(candidate, cost, violation)

    def move_to(self, candidate: Candidate, cost: float, violation: float) -> None:
        """Make a design the current state of the chain."""
        self.candidate, self.cost, self.constraint_violation = candidate, cost, violation
        if (rank := (violation > 0, cost + violation)) < self.best_rank:
            self.best, self.best_rank = candidate, rank
        layout = self._layouts.of(candidate)
        groups: Any = candidate
        row = [
            [
                groups[s].values[k] if is_continuous else 0.0
                for s, k, is_continuous in layout.locations
            ]
        ]
        earlier = [self._history[1 - _HISTORY_LENGTH :]] if layout is self._layout else []
        self._history = np.concatenate([*earlier, row], dtype=float)
        self._layout, self._orbits = layout, self._flat_elements(candidate)

    def _flat_elements(self, candidate: Candidate) -> Floats:
        groups = in_clock_order(self._problem, candidate)
        return np.frombuffer(bytearray().join([group.elements for _, group in groups]))

    def trials(self, step_size: float, uniform_draws: Floats) -> tuple[Floats, Floats, Integers]:
        """Return the values, orbits and kind of a nearby trial for each row of uniform draws."""
        assert self._layout is not None
        count, (locations, variables, group_starts, jacobian) = len(uniform_draws), self._layout
        sizes = len(locations), len(self._orbits)
        out = np.empty((count, sizes[0])), np.empty((count, sizes[1])), np.empty(count, np.int64)
        perturb(
            variables,
            group_starts,
            jacobian,
            self._history,
            self._orbits,
            step_size,
            uniform_draws,
            out,
        )
        return out

    def changes(self, values: Floats) -> dict[int, list[Any]]:
        """Return the new values of each slot in which a trial differs from the current design."""
        assert self._layout is not None
        groups: Any = self.candidate
        changed: dict[int, list[Any]] = {}
        for (slot, index, is_continuous), value in zip(
            self._layout.locations, values.tolist(), strict=True
        ):
            if is_continuous and value != groups[slot].values[index]:
                changed.setdefault(slot, groups[slot].values.copy())[index] = value
        return changed

    def locate(self, variable: int) -> tuple[int, int]:
        """Return a variable's slot and its index within that slot's group."""
        assert self._layout is not None
        return self._layout.locations[variable][:2]

    def build_candidate(self, changes: dict[int, list[Any]]) -> Candidate | None:
        """Apply changes to the current design. Return None if it is invalid or unchanged."""
        groups: list[Any] = list(self.candidate)
        moved = False
        for slot, values in changes.items():
            if (group := groups[slot].group_space.instantiate(values)) is None:
                return None
            moved, groups[slot] = moved or group.key != groups[slot].key, group
        return tuple(groups) if moved else None

    def confirm(self, values: Floats, orbits: Floats) -> Candidate | None:
        """Build a linearised trial's design, and return it if its orbits are as predicted."""
        candidate = self.build_candidate(self.changes(values))
        if candidate is None or elements_agree(self._flat_elements(candidate), orbits):
            return candidate
        self._layouts.mark_nonlinear(candidate)
        self.move_to(self.candidate, self.cost, self.constraint_violation)
        return None
