"""The optimisation problem: its design space, objectives and constraints."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from designer_core.astro.secular import Motion
from designer_core.astro.span import Span
from designer_core.numerics.arrays import Floats
from objectives.constellation import Constellation, Group, clock_numbers
from objectives.metrics.constraints import Constraint
from objectives.metrics.keys import MetricKey
from objectives.metrics.orbit_limits import Limits
from objectives.metrics.regional import worst_of
from objectives.mission.launches import CostModel
from objectives.models.density import GroupDensity
from objectives.models.plugin_metrics import MeasureInputs, measured_figures
from objectives.receiver import Clocks, Receiver
from objectives.regions import Region
from optimiser.space.design_space import DesignSpace
from optimiser.space.log_scale import UNDEFINED, log_scale
from plugins.calls import PluginError, density_of
from plugins.objective import Objective
from plugins.orbit_type import OrbitType, drifts

MEAN_PDOP = MetricKey("pdop", "mean")
SATELLITES = MetricKey("satellites")

# An array of values has a column for each of a problem's figures, and then these three: the number
# of planes, the worst PDOP, and the share of a sample's skies that break a limit. Each may be NaN.
PLANES, WORST, SHORTFALL = -3, -2, -1


def local_constraints(constraints: Iterable[Constraint], region: str) -> tuple[Constraint, ...]:
    """Those constraints that bear on one of several regions, as that region's problem has them."""
    return tuple(
        replace(c, figure=c.figure.local) for c in constraints if c.figure.applies_to(region)
    )


class ServiceArea(NamedTuple):
    """A region with its receiver. A study's only region has no name."""

    name: str
    region: Region
    receiver: Receiver
    shown: tuple[MetricKey, ...] = ()
    """The figures that the front gives for it, although the search does not use them."""


@dataclass(frozen=True)
class Problem:
    """A design space, with the base, regions, objectives and constraints of the search."""

    space: DesignSpace
    base: tuple[Group, ...]
    areas: tuple[ServiceArea, ...]
    limits: Limits
    objectives: tuple[MetricKey, ...]
    constraints: tuple[Constraint, ...]
    span: Span
    """The time span of the final scoring."""
    measures: tuple[Objective, ...] = ()
    """The configured plugin objectives: all that are optimised, constrained or only reported."""
    most_cells: int | None = None
    """The work limit of a proof. With None, extremes are only sampled."""
    by_density: bool = False
    """If true, the designs cannot be simulated, so every stage evaluates them on densities."""
    shared_slots: tuple[int, ...] = ()
    """The rows of the base's orbits in which the study itself places a satellite."""
    motion: Motion = "kepler"
    cost_model: CostModel | None = None

    @property
    def region(self) -> Region:
        """The region of a problem that has only one, as each of `by_region` has."""
        (area,) = self.areas
        return area.region

    @property
    def receiver(self) -> Receiver:
        """The receiver of a problem that has only one region."""
        (area,) = self.areas
        return area.receiver

    @cached_property
    def by_region(self) -> dict[str, "Problem"]:
        """A problem for each region, with that region's figures under their plain names."""
        if not self.areas[0].name:
            return {"": self}
        return {
            area.name: replace(
                self,
                areas=(area._replace(name=""),),
                objectives=tuple(f.local for f in self.objectives if f.applies_to(area.name)),
                constraints=local_constraints(self.constraints, area.name),
            )
            for area in self.areas
        }

    def join_regions(self, values: Floats, by_region: Mapping[str, Floats]) -> Floats:
        """Fill in `values[..., figure]` from the same array of some of `by_region`'s problems."""
        for column, figure in enumerate(self.figures):
            if found := [
                own[..., self.by_region[name].column(figure.local)]
                for name, own in by_region.items()
                if figure.applies_to(name)
            ]:
                values[..., column] = worst_of(figure, found)
        return values

    @cached_property
    def orbits_to_avoid(self) -> Floats:
        """The base's orbits from which a design must keep the minimum separation."""
        return np.delete(self.base_constellation.orbits, list(self.shared_slots), axis=0)

    @cached_property
    def drifting(self) -> frozenset[type[OrbitType]]:
        """The orbit types of the design space whose elements turn at J2's secular rates."""
        kinds = (group_space.kind for group_space in self.space.group_spaces)
        return frozenset(kind for kind in kinds if drifts(kind, self.motion))

    def _required_measures(self, of_design: bool) -> list[Objective]:
        names = {f.metric for f in self.figures if f.from_plugin and f.of_design == of_design}
        return [measure for measure in self.measures if measure.name in names]

    @cached_property
    def design_measures(self) -> list[Objective]:
        """The plugin objectives that every candidate needs and that depend on the design alone."""
        return self._required_measures(of_design=True)

    @cached_property
    def regional_measures(self) -> list[Objective]:
        """The plugin objectives that every candidate needs and that depend on the region."""
        return self._required_measures(of_design=False)

    def measure_into(
        self, row: Floats, measures: Sequence[Objective], inputs: MeasureInputs
    ) -> None:
        """Write the measures' figures into a candidate's row. A measure that fails leaves NaN."""
        for measure in measures:
            try:
                found = measured_figures(measure, inputs, self.figures).figures
            except PluginError as error:
                self.space.plugin_failures.record(error)
                continue
            for column, figure in enumerate(self.figures):
                row[column] = found.get(figure.name, row[column])

    @cached_property
    def base_densities(self) -> list[GroupDensity]:
        """The groups of the base, as the density model takes them."""
        return [
            GroupDensity(self.clock_of[g.system], density_of(g.orbit), g.transmitter)
            for g in self.base
        ]

    @cached_property
    def figures(self) -> list[MetricKey]:
        """The figures computed for each candidate, in the column order of arrays of values."""
        bounded = [constraint.figure for constraint in self.constraints]
        return list(dict.fromkeys([*self.objectives, *bounded, MEAN_PDOP, SATELLITES]))

    @property
    def columns(self) -> int:
        """The number of columns in an array of values."""
        return len(self.figures) - PLANES

    def column(self, figure: MetricKey) -> int:
        """Return the column of a figure in an array of values."""
        return self.figures.index(figure)

    @property
    def _clock_model(self) -> Clocks:
        """Satellites that are sorted by their systems suit a receiver with one clock too."""
        return "single" if all(a.receiver.clocks == "single" for a in self.areas) else "per-system"

    @cached_property
    def clock_of(self) -> dict[str, int]:
        """The clock index of every system that a design may include."""
        added = [group_space.system for slot in self.space.slots for group_space in slot]
        return clock_numbers([*(group.system for group in self.base), *added], self._clock_model)

    @cached_property
    def clocks(self) -> int:
        """The number of receiver clock unknowns."""
        return max(self.clock_of.values()) + 1

    @cached_property
    def base_constellation(self) -> Constellation:
        """The base constellation, without any added satellites."""
        return Constellation(self.base, self._clock_model)

    @cached_property
    def most_satellites(self) -> int:
        """The largest number of satellites that the space and the constraints allow."""
        caps = [c.limit for c in self.constraints if c.figure == SATELLITES and c.sign > 0]
        return int(np.floor(min([self.space.size_range[1], *caps])))

    def constraint_violations(
        self, values: Floats, constraints: tuple[Constraint, ...] | None = None
    ) -> Floats:
        """Return the violation of each constraint on the log scale, as [row, constraint]."""
        constraints = self.constraints if constraints is None else constraints
        violations = np.empty((len(values), len(constraints)))
        for k, constraint in enumerate(constraints):
            figure, column = constraint.figure, values[:, self.column(constraint.figure)]
            excess = constraint.sign * (
                log_scale(figure, column) - log_scale(figure, constraint.limit)
            )
            met = constraint.sign * (column - constraint.limit) <= 0
            violations[:, k] = np.where(met, 0, np.maximum(np.fmin(excess, UNDEFINED), 1e-12))
        return violations

    def costs(self, values: Floats) -> Floats:
        """Return the objectives on the log scale, signed for minimisation, as [row, objective]."""
        levels = [f.sign * log_scale(f, values[:, self.column(f)]) for f in self.objectives]
        return np.asarray(np.nan_to_num(np.column_stack(levels), nan=UNDEFINED))
