"""The metrics that follow from a design's own orbits, and so need no region."""

from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from designer_core.numerics.arrays import Floats
from objectives.constellation import Group
from objectives.metrics.builtin_spec import BuiltinMetric
from objectives.metrics.design_batch import DesignBatch, OneDesign
from objectives.metrics.orbit_limits import apogees_km
from objectives.mission.launches import CostModel, launches_by_plane
from objectives.mission.radiation import mean_fluxes
from objectives.mission.station_keeping import upkeeps_m_s
from plugins.registry import installed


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
    """Number of its orbital planes, in which each altitude counts apart."""

    name, label, decimals, counted, log_offset = "planes", "orbital planes", 0, True, 0.5
    needs_elements = True

    @staticmethod
    def compute(designs: DesignBatch) -> Floats:
        return designs.sum_over_planes(1.0)


class Launches(DesignMetric):
    """Launches that fill its planes, by its [cost] table or that table's defaults."""

    name, label, decimals, log_offset = "launches", "launches", 0, 0.5
    counted = needs_elements = gives_way = True

    @staticmethod
    def compute(designs: DesignBatch) -> Floats:
        launcher_kg = (designs.cost_model or CostModel()).launcher_kg
        each = launches_by_plane(designs.wet_masses_kg, designs.planes, launcher_kg)
        return designs.sum_over_planes(each)


class Cost(DesignMetric):
    """Sum of its satellites' unit costs, and with a [cost] table that of its launches too."""

    name, label, unit, counted, log_offset = "cost", "cost", "cost units", True, 1e-6

    @staticmethod
    def compute(designs: DesignBatch) -> Floats:
        costs = [sum(g.satellites * g.unit_cost for g in own) for own in designs.groups()]
        model = designs.cost_model
        launching = model.launch_cost * Launches.compute(designs) if model else 0.0
        return np.asarray(np.array(costs, float) + launching)


class Upkeep(DesignMetric):
    """Greatest yearly cost of holding a perigee in place."""

    name, label, unit, decimals = "upkeep_m_s", "Δv to hold the perigee", "m/s a year", 1
    needs_elements, log_offset = True, 10.0

    @staticmethod
    def compute(designs: DesignBatch) -> Floats:
        return designs.greatest(upkeeps_m_s(designs.orbits))


class StationKeeping(DesignMetric):
    """Greatest yearly Δv that holds a satellite's longitude, altitude, perigee and plane."""

    name, label, unit, decimals = "station_keeping_m_s", "station-keeping", "m/s a year", 1
    needs_elements, gives_way, log_offset = True, True, 10.0

    @staticmethod
    def compute(designs: DesignBatch) -> Floats:
        return designs.greatest(designs.yearly_m_s)


class ProtonFlux(DesignMetric):
    """Greatest mean flux of trapped protons over 10 MeV. It is a flux, and not a dose."""

    name, label, unit, decimals = "proton_flux", "proton flux", "per cm² and s", 0
    needs_elements, gives_way, log_offset = True, True, 10.0

    @staticmethod
    def compute(designs: DesignBatch) -> Floats:
        return designs.greatest(mean_fluxes(designs.orbits, "protons"))


class ElectronFlux(DesignMetric):
    """Greatest mean flux of trapped electrons over 1 MeV. It is a flux, and not a dose."""

    name, label, unit, decimals = "electron_flux", "electron flux", "per cm² and s", 0
    needs_elements, gives_way, log_offset = True, True, 100.0

    @staticmethod
    def compute(designs: DesignBatch) -> Floats:
        return designs.greatest(mean_fluxes(designs.orbits, "electrons"))


class Apogee(DesignMetric):
    """Altitude of its highest point."""

    name, label, unit, decimals, log_offset = "apogee_km", "highest apogee", "km", 0, 100.0

    @staticmethod
    def compute(designs: DesignBatch) -> Floats:
        return np.maximum(
            designs.greatest(apogees_km(designs.orbits)), designs.density_apogees_km()
        )


OF_DESIGN = {spec.name: spec for spec in DesignMetric.__subclasses__()}


def design_figures(
    groups: Sequence[Group], cost_model: CostModel | None = None
) -> dict[str, float]:
    """Every design metric of some groups. One that they cannot give is NaN."""
    design = OneDesign(groups, cost_model)
    unknown = {
        spec for spec in OF_DESIGN.values() if spec.needs_elements and design.without_elements
    }
    if any(group.flown for group in groups):  # no two real satellites share a plane exactly
        unknown |= {PlaneCount, Launches}
    if cost_model and Launches in unknown:
        unknown.add(Cost)
    figures = {
        name: np.nan if spec in unknown else float(spec.compute(design)[0])
        for name, spec in OF_DESIGN.items()
        if not spec.gives_way or installed().objectives[name].kind is spec
    }
    counts = figures.keys() & {SatelliteCount.name, PlaneCount.name, Launches.name}
    return figures | {name: int(figures[name]) for name in counts if not np.isnan(figures[name])}


def launch_breaches(groups: Sequence[Group], cost_model: CostModel | None) -> list[str]:
    """In words, that a satellite is too heavy for the launcher of a [cost] table, if one is."""
    if not cost_model:
        return []
    planned = [group for group in groups if not group.flown]
    design = OneDesign(planned, cost_model)
    masses_kg = design.wet_masses_kg
    if not masses_kg.max(initial=0) > cost_model.launcher_kg:
        return []
    label = np.repeat([group.label for group in planned], design.row_counts())[masses_kg.argmax()]
    return [
        f"a satellite of {label} has a mass of {masses_kg.max():,.6g} kg with its fuel, over "
        f"launcher_kg = {cost_model.launcher_kg:g}"
    ]
