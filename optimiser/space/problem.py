"""The question that a search answers."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from designer_core.astro.span import Span
from designer_core.numerics.arrays import Floats
from objectives.constellation import Constellation, Group, clock_numbers
from objectives.metrics.builtin_spec import BuiltinMetric
from objectives.metrics.constraints import Constraint
from objectives.metrics.keys import MetricKey
from objectives.metrics.orbit_limits import Limits
from objectives.models.plugin_metrics import MeasureInputs, measured_figures
from objectives.receiver import Receiver
from objectives.regions import Region
from optimiser.space.design_space import DesignSpace
from plugins.calls import PluginError, density_of
from plugins.density import Density
from plugins.objective import Objective

MEAN_PDOP = MetricKey("pdop", "mean")
SATELLITES = MetricKey("satellites")

_TINY = 1e-3
UNDEFINED = 50.0  # how bad a figure is that has no value, on the scale of `level`


def level(figure: MetricKey, values: Floats | float) -> Floats:
    """A figure on a scale where 0.01 is about 1%, so that unlike figures can be weighed."""
    if not issubclass(figure.spec, BuiltinMetric):
        # A plugin's may have any sign and size. This is like a logarithm over most sizes.
        return np.asarray(np.arcsinh(np.asarray(values) / _TINY) - np.arcsinh(1 / _TINY))
    if figure.metric == "availability":  # it is the nines that count
        return np.asarray(-0.1 * np.log(np.maximum(1 - np.asarray(values), 0) + 1e-4))
    return np.asarray(np.log(np.maximum(np.asarray(values) + figure.spec.log_offset, 1e-9)))


@dataclass(frozen=True)
class Problem:
    """A space of designs, what they add to, where they serve and how they are judged."""

    space: DesignSpace
    base: tuple[Group, ...]
    region: Region
    receiver: Receiver
    limits: Limits
    objectives: tuple[MetricKey, ...]
    constraints: tuple[Constraint, ...]
    span: Span
    """That of the final scoring."""
    measures: tuple[Objective, ...] = ()
    """Plugins' objectives with their settings: those that it asks about, and any to show."""
    by_density: bool = False
    """Its designs cannot be simulated, so every stage judges them on densities."""
    shared_slots: tuple[int, ...] = ()
    """The base's orbits, by their rows, that the study itself puts a satellite in."""

    @cached_property
    def orbits_to_avoid(self) -> Floats:
        """The base's orbits from which a design must keep its distance."""
        return np.delete(self.base_constellation.orbits, list(self.shared_slots), axis=0)

    def _asked(self, of_design: bool) -> list[Objective]:
        names = {f.metric for f in self.figures if f.from_plugin and f.of_design == of_design}
        return [measure for measure in self.measures if measure.name in names]

    @cached_property
    def design_measures(self) -> list[Objective]:
        """The plugins' measures that every candidate needs, and that ask for the design alone."""
        return self._asked(of_design=True)

    @cached_property
    def regional_measures(self) -> list[Objective]:
        """The others that every candidate needs."""
        return self._asked(of_design=False)

    def measure_into(
        self, row: Floats, measures: Sequence[Objective], inputs: MeasureInputs
    ) -> None:
        """Fill in some measures' figures of one candidate. Those that fail stay NaN."""
        for measure in measures:
            try:
                found = measured_figures(measure, inputs, self.figures).figures
            except PluginError as error:
                self.space.faults.note(error)
                continue
            for column, figure in enumerate(self.figures):
                row[column] = found.get(figure.name, row[column])

    @cached_property
    def base_densities(self) -> list[tuple[int, Density]]:
        """The clock and the density of each of the base's groups."""
        return [(self.clock_of[group.system], density_of(group.orbit)) for group in self.base]

    @cached_property
    def figures(self) -> list[MetricKey]:
        """What the search computes for each candidate: the columns of its arrays of values."""
        bounded = [constraint.figure for constraint in self.constraints]
        return list(dict.fromkeys([*self.objectives, *bounded, MEAN_PDOP, SATELLITES]))

    def column(self, figure: MetricKey) -> int:
        """Where a figure lies in an array of values."""
        return self.figures.index(figure)

    @cached_property
    def clock_of(self) -> dict[str, int]:
        """The clock of every system that a design may hold."""
        own = [template.system for slot in self.space.slots for template in slot]
        return clock_numbers([*(group.system for group in self.base), *own], self.receiver.clocks)

    @cached_property
    def clocks(self) -> int:
        """The number of clocks."""
        return max(self.clock_of.values()) + 1

    @cached_property
    def base_constellation(self) -> Constellation:
        """The base alone."""
        return Constellation(self.base, self.receiver.clocks)

    @cached_property
    def most_satellites(self) -> int:
        """The most that the space and the constraints allow."""
        caps = [c.limit for c in self.constraints if c.figure == SATELLITES and c.sign > 0]
        return int(np.floor(min([self.space.size_range[1], *caps])))

    def misses(self, values: Floats, constraints: tuple[Constraint, ...] | None = None) -> Floats:
        """How far each row of values falls short of each constraint, as [row, constraint]."""
        constraints = self.constraints if constraints is None else constraints
        misses = np.empty((len(values), len(constraints)))
        for k, constraint in enumerate(constraints):
            figure, column = constraint.figure, values[:, self.column(constraint.figure)]
            over = constraint.sign * (level(figure, column) - level(figure, constraint.limit))
            met = constraint.sign * (column - constraint.limit) <= 0
            misses[:, k] = np.where(met, 0, np.maximum(np.fmin(over, UNDEFINED), 1e-12))
        return misses

    def costs(self, values: Floats) -> Floats:
        """The objectives as levels to minimise, as [row, objective]."""
        levels = [f.sign * level(f, values[:, self.column(f)]) for f in self.objectives]
        return np.asarray(np.nan_to_num(np.column_stack(levels), nan=UNDEFINED))
