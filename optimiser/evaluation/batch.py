"""A batch of candidates, and the figures that can be computed for it without a region."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from designer_core.astro.constants import RADIUS_KM
from designer_core.astro.propagator import CombinedPropagator, Propagator
from designer_core.numerics.arrays import Array, Floats, Integers
from objectives.metrics import orbit_limits
from objectives.metrics.design import DesignMetric
from objectives.metrics.design_batch import DesignBatch
from objectives.mission.station_keeping import upkeeps_m_s
from objectives.models.plugin_metrics import MeasureInputs
from objectives.transmitter import Transmitter
from optimiser.space.design_space import Candidate
from optimiser.space.group_space import GroupInstance
from optimiser.space.problem import Problem
from plugins.calls import propagator_of
from plugins.density import radii_km
from plugins.objective import Groups
from plugins.orbit_type import OrbitType

_ROW_BYTES = 6 * 8  # This is the size of one satellite's six elements.


class Batch(DesignBatch):
    """Holds the orbits of several candidates in one array, each candidate's sorted by clock."""

    def __init__(
        self,
        problem: Problem,
        instances: list[list[GroupInstance]],
        counts: Integers,
        orbits: Floats,
    ) -> None:
        self.problem, self.instances, self.orbits, self._counts = problem, instances, orbits, counts
        """`counts` is indexed as [candidate, clock]. A density-only group adds no orbits to it."""
        self.cost_model = problem.cost_model
        self.bounds = np.zeros((len(instances), problem.clocks + 1), np.int64)
        self.bounds[:, 1:] = counts.cumsum().reshape(counts.shape)
        self.bounds[1:, 0] = self.bounds[:-1, -1]
        self.sizes = self.bounds[:, -1] - self.bounds[:, 0]
        self.firsts = np.zeros(len(instances) + 1, np.int64)
        self.firsts[1:] = self.bounds[:, -1]

    @classmethod
    def of(cls, problem: Problem, candidates: Sequence[Candidate]) -> "Batch":
        """Build a batch from a list of candidates."""
        instances = [[instance for instance in candidate if instance] for candidate in candidates]
        if problem.clocks == 1:
            sizes = np.array([[sum([len(p.elements) for p in own])] for own in instances], np.int64)
        else:
            sizes, clock_of = np.zeros((len(instances), problem.clocks), np.int64), problem.clock_of
            for index, members in enumerate(instances):
                members.sort(key=lambda instance: clock_of[instance.group_space.system])
                for instance in members:
                    sizes[index, clock_of[instance.group_space.system]] += len(instance.elements)
        packed = bytearray().join(
            [instance.elements for members in instances for instance in members]
        )
        return cls(problem, instances, sizes // _ROW_BYTES, np.frombuffer(packed).reshape(-1, 6))

    def subset(self, chosen: Integers) -> "Batch":
        """Return a batch of the chosen candidates, whose indices must be in ascending order."""
        kept = np.zeros(len(self.instances), bool)
        kept[chosen] = True
        instances, orbits = (
            [self.instances[k] for k in chosen],
            self.orbits[kept.repeat(self.sizes)],
        )
        return Batch(self.problem, instances, self._counts[chosen], orbits)

    def groups(self) -> list[list[OrbitType]]:
        """Return the groups of each candidate."""
        return [[instance.orbit for instance in instances] for instances in self.instances]

    def drifts(self) -> Array | bool:
        """Return whether each row of `orbits` turns at J2's secular rates."""
        if not (kinds := self.problem.drifting):
            return False
        flags = [p.group_space.kind in kinds for members in self.instances for p in members]
        return any(flags) and np.repeat(flags, self.row_counts())

    def row_counts(self) -> list[int]:
        """Return how many rows of `orbits` each group has, candidate by candidate."""
        return [len(p.elements) // _ROW_BYTES for members in self.instances for p in members]

    def density_apogees_km(self) -> Floats:
        """Return the highest altitude of each candidate's density-only groups, or 0 if none."""
        return self._heights_km[:, 1]

    def satellites(self) -> Floats:
        """Return the number of satellites in each candidate."""
        return super().satellites() if self.problem.by_density else self.sizes.astype(float)

    @cached_property
    def _heights_km(self) -> Floats:
        """The lowest and the highest altitude of each candidate's density-only groups."""
        ends = np.tile([np.inf, 0.0], (len(self.instances), 1))
        for index, instances in enumerate(self.instances if self.problem.by_density else ()):
            if radii := [
                radii_km(instance.density) for instance in instances if not instance.elements
            ]:
                heights = np.concatenate(radii) - RADIUS_KM
                ends[index] = heights.min(), heights.max()
        return ends

    def design(self, index: int) -> Groups:
        """Return one candidate in the form that a plugin objective receives."""
        base = tuple(group.orbit for group in self.problem.base)
        return Groups(tuple(instance.orbit for instance in self.instances[index]), base)

    def transmitters(self, index: int) -> list[Transmitter]:
        """Return the signal of each of a candidate's own satellites."""
        return [
            t for instance in self.instances[index] for t in [instance.transmitter] * instance.count
        ]

    def propagator(self, index: int) -> Propagator:
        """Return the motion of the base's satellites, and then of a candidate's own."""
        drifting, base = self.problem.drifting, self.problem.base_constellation
        own = (
            propagator_of(g.orbit, g.group_space.kind in drifting) for g in self.instances[index]
        )
        return CombinedPropagator([base, *own])

    def for_region(self, problem: Problem) -> "Batch":
        """Return the same candidates for one of the problems in `by_region`."""
        counts = self._counts if problem.clocks > 1 else self._counts.sum(axis=1, keepdims=True)
        return Batch(problem, self.instances, counts, self.orbits)

    def values(self) -> Floats:
        """Return the figures as [candidate, figure], with NaN where a figure needs a model."""
        values = np.full((len(self.instances), self.problem.columns), np.nan)
        for column, figure in enumerate(self.problem.figures):
            if issubclass(figure.spec, DesignMetric):
                values[:, column] = figure.spec.compute(self)
        for index in range(len(values) if (measures := self.problem.design_measures) else 0):
            self.problem.measure_into(values[index], measures, MeasureInputs(self.design(index)))
        return values

    def orbit_limit_violation(self) -> Floats:
        """Return by how much each candidate breaks the limits on perigee, upkeep and mass, or 0."""
        limits = self.problem.limits
        perigee_deficit = (
            limits.min_perigee_km - orbit_limits.ROUNDING_KM - orbit_limits.perigees_km(self.orbits)
        )
        excess_upkeep = upkeeps_m_s(self.orbits) - limits.max_upkeep_m_s
        shares = np.maximum(
            perigee_deficit / (limits.min_perigee_km + 1),
            excess_upkeep / (limits.max_upkeep_m_s + 1),
        )
        if self.cost_model:
            shares = np.maximum(shares, np.log(self.wet_masses_kg / self.cost_model.launcher_kg))
        if not self.problem.by_density:
            return np.maximum(self.greatest(shares), 0.0)
        lowest = limits.min_perigee_km - orbit_limits.ROUNDING_KM - self._heights_km[:, 0]
        lowest_share: Floats = (lowest / (limits.min_perigee_km + 1)).clip(0)
        return np.maximum(self.greatest(shares), lowest_share)

    def too_close(self) -> Array:
        """Return whether each candidate has a satellite too near another, including the base's."""
        base, least = self.problem.orbits_to_avoid, self.problem.limits.min_separation_km
        orbits = np.concatenate([base, self.orbits])
        return orbit_limits.closest_approaches(orbits, self.firsts + len(base), least)[:, 0] < least
