"""The metrics that follow from a design's own orbits, and so need no region."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from itertools import pairwise
from typing import ClassVar

import numpy as np

from designer_core.astro.constants import RADIUS_KM
from designer_core.numerics.arrays import Floats, Integers
from objectives.constellation import Constellation, Group
from objectives.metrics.builtin_spec import BuiltinMetric
from objectives.metrics.orbit_limits import apogees_km, upkeeps_m_s
from plugins.calls import density_of, orbits_of
from plugins.density import radii_km
from plugins.orbit_type import OrbitType


class DesignBatch(ABC):
    """Some designs side by side, so that a search can compute a metric for all of them at once."""

    orbits: Floats
    """A row of elements for each satellite that has them, design by design."""
    firsts: Integers
    """Where each design's rows start, and where those of the last design end."""

    @abstractmethod
    def groups(self) -> Sequence[Sequence[OrbitType]]:
        """Each design's groups."""

    @abstractmethod
    def density_apogees_km(self) -> Floats:
        """The greatest altitude of each design's groups that have a density only, or else 0."""

    def satellites(self) -> Floats:
        """Each design's number of satellites."""
        return np.array([sum(group.satellites for group in own) for own in self.groups()], float)

    def greatest(self, values: Floats) -> Floats:
        """Each design's greatest value, given one for each row of `orbits`, or 0 if it has none."""
        greatest = np.maximum.reduceat(np.append(values, -np.inf), self.firsts[:-1])
        return np.where(self.firsts[1:] > self.firsts[:-1], greatest, 0.0)


class DesignMetric(BuiltinMetric):
    """A metric of a design's own satellites."""

    better = "lower"
    counted: ClassVar[bool] = False
    """It goes in steps, so a search solves one subproblem for each of its values."""
    needs_elements: ClassVar[bool] = False
    """It has no value for a design in which some group has a density only."""

    @staticmethod
    def compute(designs: DesignBatch) -> Floats:
        """The metric's value for each design."""
        raise NotImplementedError


class SatelliteCount(DesignMetric):
    """Number of the design's own satellites."""

    name, label, decimals, counted, log_offset = "satellites", "satellites", 0, True, 0.5

    @staticmethod
    def compute(designs: DesignBatch) -> Floats:
        return designs.satellites()


class PlaneCount(DesignMetric):
    """Number of its orbital planes."""

    name, label, decimals, counted, log_offset = "planes", "orbital planes", 0, True, 0.5
    needs_elements = True

    @staticmethod
    def compute(designs: DesignBatch) -> Floats:
        tilts, nodes = designs.orbits[:, 2].round(4), (designs.orbits[:, 3] % 360).round(4) % 360
        nodes = np.where(tilts % 180 == 0, 0, nodes)  # all equatorial orbits share one plane
        planes = list(zip(tilts.tolist(), nodes.tolist(), strict=True))
        return np.array([len(set(planes[a:b])) for a, b in pairwise(designs.firsts)], float)


class Cost(DesignMetric):
    """Sum of its satellites' unit costs."""

    name, label, unit, counted, log_offset = "cost", "cost", "cost units", True, 1e-6

    @staticmethod
    def compute(designs: DesignBatch) -> Floats:
        costs = [sum(g.satellites * g.unit_cost for g in own) for own in designs.groups()]
        return np.array(costs, float)


class Upkeep(DesignMetric):
    """Greatest yearly cost of holding a perigee in place."""

    name, label, unit, decimals = "upkeep_m_s", "greatest upkeep", "m/s a year", 1
    needs_elements, log_offset = True, 10.0

    @staticmethod
    def compute(designs: DesignBatch) -> Floats:
        return designs.greatest(upkeeps_m_s(designs.orbits))


class Apogee(DesignMetric):
    """Altitude of its highest point."""

    name, label, unit, decimals, log_offset = "apogee_km", "highest apogee", "km", 0, 100.0

    @staticmethod
    def compute(designs: DesignBatch) -> Floats:
        return np.maximum(
            designs.greatest(apogees_km(designs.orbits)), designs.density_apogees_km()
        )


OF_DESIGN = {spec.name: spec for spec in DesignMetric.__subclasses__()}
COUNTED = tuple(name for name, spec in OF_DESIGN.items() if spec.counted)


class _OneDesign(DesignBatch):
    def __init__(self, groups: Sequence[Group]) -> None:
        self._groups, whole = groups, Constellation(groups)
        self.without_elements = whole.without_positions
        flown = (orbits_of(group.orbit) for group in groups if group.flown)
        self.orbits = np.concatenate([whole.orbits, *(rows for rows in flown if rows is not None)])
        self.firsts = np.array([0, len(self.orbits)])

    def groups(self) -> Sequence[Sequence[OrbitType]]:
        return [[group.orbit for group in self._groups]]

    def density_apogees_km(self) -> Floats:
        radii = [radii_km(density_of(group.orbit)).max() for group in self.without_elements]
        return np.array([max(radii, default=RADIUS_KM) - RADIUS_KM])


def design_figures(groups: Sequence[Group]) -> dict[str, float]:
    """Every design metric of some groups. One that a density cannot give is NaN."""
    design, figures = _OneDesign(groups), {}
    for name, spec in OF_DESIGN.items():
        unknown = spec.needs_elements and design.without_elements
        figures[name] = np.nan if unknown else float(spec.compute(design)[0])
    if any(group.flown for group in groups):  # no two real satellites share a plane exactly
        figures[PlaneCount.name] = np.nan
    counts = (SatelliteCount.name, PlaneCount.name)
    return figures | {name: int(figures[name]) for name in counts if not np.isnan(figures[name])}
