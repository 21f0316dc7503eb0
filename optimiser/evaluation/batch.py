"""Some candidates side by side, and what can be known of them without a region."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from designer_core.astro.constants import RADIUS_KM
from designer_core.numerics.arrays import Array, Floats, Integers
from objectives.metrics import orbit_limits
from objectives.metrics.design import OF_DESIGN, DesignBatch
from objectives.models.plugin_metrics import MeasureInputs
from optimiser.space.design_space import Candidate
from optimiser.space.group_space import GroupInstance
from optimiser.space.problem import Problem
from plugins.density import radii_km
from plugins.objective import Groups
from plugins.orbit_type import OrbitType

_ROW = 6 * 8  # the bytes of one satellite's elements


def in_clock_order(problem: Problem, candidate: Candidate) -> list[tuple[int, GroupInstance]]:
    """A candidate's groups with their slots, in the order in which the kernels take them."""
    found = [(slot, part) for slot, part in enumerate(candidate) if part]
    if problem.clocks > 1:
        found.sort(key=lambda pair: problem.clock_of[pair[1].template.system])
    return found


class Batch(DesignBatch):
    """All the candidates' orbits in one array, each candidate's in the order of its clocks."""

    def __init__(
        self, problem: Problem, parts: list[list[GroupInstance]], counts: Integers, orbits: Floats
    ) -> None:
        self.problem, self.parts, self.orbits, self._counts = problem, parts, orbits, counts
        """`counts` is [candidate, clock]. A group with a density only has no orbits to count."""
        self.bounds = np.zeros((len(parts), problem.clocks + 1), np.int64)
        self.bounds[:, 1:] = counts.cumsum().reshape(counts.shape)
        self.bounds[1:, 0] = self.bounds[:-1, -1]
        self.sizes = self.bounds[:, -1] - self.bounds[:, 0]
        self.firsts = np.zeros(len(parts) + 1, np.int64)
        self.firsts[1:] = self.bounds[:, -1]

    @classmethod
    def of(cls, problem: Problem, candidates: Sequence[Candidate]) -> "Batch":
        """Some candidates as they are."""
        if problem.clocks == 1:
            parts = [[part for part in candidate if part] for candidate in candidates]
            sizes = np.array([[sum([len(p.elements) for p in own])] for own in parts], np.int64)
        else:
            parts = [[part for _, part in in_clock_order(problem, c)] for c in candidates]
            sizes = np.zeros((len(parts), problem.clocks), np.int64)
            for index, own in enumerate(parts):
                for part in own:
                    sizes[index, problem.clock_of[part.template.system]] += len(part.elements)
        packed = bytearray().join([part.elements for own in parts for part in own])
        return cls(problem, parts, sizes // _ROW, np.frombuffer(packed).reshape(-1, 6))

    def only(self, chosen: Integers) -> "Batch":
        """Some of the candidates, whose places are given in rising order."""
        kept = np.zeros(len(self.parts), bool)
        kept[chosen] = True
        return self.picked(chosen, self.orbits[kept.repeat(self.sizes)])

    def picked(self, chosen: Integers, orbits: Floats) -> "Batch":
        """Candidates with the make-up of some of these, and with other orbits."""
        parts = self.parts
        return Batch(
            self.problem, [parts[k] for k in chosen.tolist()], self._counts[chosen], orbits
        )

    def groups(self) -> list[list[OrbitType]]:
        """Each candidate's groups."""
        return [[part.orbit for part in parts] for parts in self.parts]

    def density_apogees_km(self) -> Floats:
        """The greatest altitude of each candidate's groups that have a density only, or else 0."""
        return self._heights_km[:, 1]

    def satellites(self) -> Floats:
        """Each candidate's number of satellites."""
        return super().satellites() if self.problem.by_density else self.sizes.astype(float)

    @cached_property
    def _heights_km(self) -> Floats:
        """The lowest and the highest point of each candidate's groups that have a density only."""
        ends = np.tile([np.inf, 0.0], (len(self.parts), 1))
        for index, parts in enumerate(self.parts if self.problem.by_density else ()):
            if radii := [radii_km(part.density) for part in parts if not part.elements]:
                heights = np.concatenate(radii) - RADIUS_KM
                ends[index] = heights.min(), heights.max()
        return ends

    def design(self, index: int) -> Groups:
        """One candidate, as an objective is given it."""
        base = tuple(group.orbit for group in self.problem.base)
        return Groups(tuple(part.orbit for part in self.parts[index]), base)

    def systems(self, index: int) -> list[str]:
        """The system of each of the base's satellites, and then of one candidate's."""
        own = [part.template.system for part in self.parts[index] for _ in range(part.count)]
        return self.problem.base_constellation.systems + own

    def values(self) -> Floats:
        """The problem's figures as [candidate, figure], with NaN for those that need a model."""
        values = np.full((len(self.parts), len(self.problem.figures)), np.nan)
        for column, figure in enumerate(self.problem.figures):
            if figure.metric in OF_DESIGN:
                values[:, column] = OF_DESIGN[figure.metric].compute(self)
        for index in range(len(values) if (measures := self.problem.design_measures) else 0):
            self.problem.measure_into(values[index], measures, MeasureInputs(self.design(index)))
        return values

    def unflyable(self) -> Floats:
        """How far each breaks the limits on perigee and upkeep, relatively: 0 if it keeps them."""
        limits = self.problem.limits
        low = (
            limits.min_perigee_km - orbit_limits.ROUNDING_KM - orbit_limits.perigees_km(self.orbits)
        )
        dear = orbit_limits.upkeeps_m_s(self.orbits) - limits.max_upkeep_m_s
        shares = np.maximum(low / (limits.min_perigee_km + 1), dear / (limits.max_upkeep_m_s + 1))
        if not self.problem.by_density:
            return np.maximum(self.greatest(shares), 0.0)
        lowest = limits.min_perigee_km - orbit_limits.ROUNDING_KM - self._heights_km[:, 0]
        lowest_share: Floats = (lowest / (limits.min_perigee_km + 1)).clip(0)
        return np.maximum(self.greatest(shares), lowest_share)

    def too_close(self) -> Array:
        """Whether each has a satellite too near another of its own or of the base."""
        base, least = self.problem.orbits_to_avoid, self.problem.limits.min_separation_km
        orbits = np.concatenate([base, self.orbits])
        return orbit_limits.closest_approaches(orbits, self.firsts + len(base), least)[:, 0] < least
