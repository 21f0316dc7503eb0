"""Designs side by side, with what several of their metrics share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from designer_core.astro.constants import RADIUS_KM
from designer_core.numerics.arrays import Array, Floats, Integers
from objectives.constellation import Group
from objectives.mission.launches import CostModel, wet_masses_kg
from objectives.mission.planes import plane_numbers
from objectives.mission.station_keeping import station_keeping_m_s
from plugins.calls import density_of, orbits_of
from plugins.density import radii_km
from plugins.orbit_type import OrbitType, is_two_body


class DesignBatch(ABC):
    """Some designs side by side, so that a search can compute a metric for all of them at once."""

    orbits: Floats
    """A row of elements for each satellite that has them, design by design."""
    firsts: Integers
    """Where each design's rows start, and where those of the last design end."""
    cost_model: CostModel | None
    """The [cost] table, if there is one."""

    @abstractmethod
    def groups(self) -> Sequence[Sequence[OrbitType]]:
        """Each design's groups."""

    @abstractmethod
    def row_counts(self) -> list[int]:
        """How many rows of `orbits` each group has, design by design."""

    @abstractmethod
    def density_apogees_km(self) -> Floats:
        """The greatest altitude of each design's groups that have a density only, or else 0."""

    def satellites(self) -> Floats:
        """Each design's number of satellites."""
        return np.array([sum(group.satellites for group in own) for own in self.groups()], float)

    def by_row(self, value_of: Callable[[OrbitType], float]) -> Array:
        """A value of each group, repeated for each of its rows of `orbits`."""
        values = [value_of(group) for own in self.groups() for group in own]
        return np.repeat(values, np.array(self.row_counts(), int))

    @cached_property
    def planes(self) -> Integers:
        """The number of each row's plane."""
        is_approximate = self.by_row(lambda group: not is_two_body(type(group))).astype(bool)
        return plane_numbers(self.orbits, self.firsts, is_approximate)

    def sum_over_planes(self, values: Floats | float) -> Floats:
        """Each design's sum, given a value for each plane."""
        designs = np.zeros(self.planes.max(initial=-1) + 1, np.int64)
        designs[self.planes] = np.repeat(np.arange(len(self.firsts) - 1), np.diff(self.firsts))
        return np.bincount(designs, np.full(len(designs), values), len(self.firsts) - 1).astype(
            float
        )

    @cached_property
    def yearly_m_s(self) -> Floats:
        """The Δv of each row's station-keeping."""
        return station_keeping_m_s(self.orbits, self.firsts)

    @cached_property
    def wet_masses_kg(self) -> Floats:
        """Each row's mass at launch."""
        model = self.cost_model or CostModel()
        dry_kg = self.by_row(lambda group: group.satellite_kg or model.satellite_kg)
        return wet_masses_kg(self.orbits, dry_kg, self.yearly_m_s, model)

    def greatest(self, values: Floats) -> Floats:
        """Each design's greatest value, given one for each row of `orbits`, or 0 if it has none."""
        greatest = np.maximum.reduceat(np.append(values, -np.inf), self.firsts[:-1])
        return np.where(self.firsts[1:] > self.firsts[:-1], greatest, 0.0)


class OneDesign(DesignBatch):
    def __init__(self, groups: Sequence[Group], cost_model: CostModel | None) -> None:
        self._groups, self.cost_model = groups, cost_model
        self._rows = [orbits_of(group.orbit) for group in groups]
        self.without_elements = [
            g for g, rows in zip(groups, self._rows, strict=True) if rows is None
        ]
        self.orbits = np.concatenate([np.empty((0, 6)), *(r for r in self._rows if r is not None)])
        self.firsts = np.array([0, len(self.orbits)])

    def groups(self) -> Sequence[Sequence[OrbitType]]:
        return [[group.orbit for group in self._groups]]

    def row_counts(self) -> list[int]:
        return [0 if rows is None else len(rows) for rows in self._rows]

    def density_apogees_km(self) -> Floats:
        radii = [radii_km(density_of(group.orbit)).max() for group in self.without_elements]
        return np.array([max(radii, default=RADIUS_KM) - RADIUS_KM])
