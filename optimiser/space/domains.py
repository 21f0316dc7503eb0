"""The domains of decision variables: the values that each variable may take."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

_MARGIN = 0.08  # of the mean length of some ranges


@dataclass(frozen=True)
class Interval:
    """A range of real numbers.

    Values are rounded, so that a saved design is exactly the design that was evaluated.
    """

    low: float
    high: float
    periodic: bool = False

    @cached_property
    def scale(self) -> float:
        """The number of rounding steps in one unit of the variable."""
        return 10.0 ** min(max(5 - math.floor(math.log10(self.high - self.low)), 0), 15)

    def at(self, fraction: float) -> float:
        """Return the value at a fraction of the range, from 0 to 1."""
        return self.moved(self.low, fraction)

    def fraction_of(self, value: float) -> float:
        """Return the fraction of the range at which a value lies."""
        return (value - self.low) / (self.high - self.low)

    def moved(self, value: float, fraction: float) -> float:
        """Move a value by a fraction of the range. Wrap it if periodic, and otherwise clip it."""
        low, high = self.low, self.high
        value += fraction * (high - low)
        if self.periodic:
            value = low + (value - low) % (high - low)
        value = round(value * self.scale) / self.scale
        return low if value < low else high if value > high else value

    def __contains__(self, value: object) -> bool:
        return isinstance(value, int | float) and self.low <= value <= self.high


@dataclass(frozen=True)
class Ranges(Interval):
    """Some separate ranges, such as the permitted arcs of the geostationary orbit.

    The search moves a coordinate along the ranges laid end to end, and `value_at` gives the value.
    Each range has a margin that stands for its two ends, so that those are easily reached.
    """

    ranges: tuple[tuple[float, float], ...] = ()
    margin: float = 0.0

    @classmethod
    def of(cls, ranges: Sequence[tuple[float, float]]) -> "Ranges":
        """The domain of some pairs of ends. A pair of equal ends is a single value."""
        length = sum(high - low for low, high in ranges)
        margin = _MARGIN * length / len(ranges)
        return cls(0.0, length + 2 * margin * len(ranges), False, tuple(sorted(ranges)), margin)

    def value_at(self, coordinate: float | None) -> float | None:
        """Return the value that a coordinate stands for, or None if it has not been drawn yet."""
        if coordinate is None:
            return None
        for low, high in self.ranges:
            if coordinate <= high - low + 2 * self.margin:
                break
            coordinate -= high - low + 2 * self.margin
        value = round((low + coordinate - self.margin) * self.scale) / self.scale
        return min(max(value, low), high)


@dataclass(frozen=True)
class Choices:
    """A list of options, or a range of integers."""

    values: Sequence[Any]

    def at(self, fraction: float) -> Any:
        """Return the option at a fraction of the list, from 0 to 1."""
        return self.values[min(int(fraction * len(self.values)), len(self.values) - 1)]

    def fraction_of(self, value: Any) -> float:
        """Return the fraction of the list at which an option lies."""
        return (self.values.index(value) + 0.5) / len(self.values)

    def moved(self, value: Any, fraction: float) -> Any:
        """Move along the list by a fraction of its length, and by at least one option."""
        places = int(math.copysign(max(1, abs(fraction) * len(self.values)), fraction))
        return self.values[min(max(self.values.index(value) + places, 0), len(self.values) - 1)]

    def nearest(self, value: Any) -> Any:
        """Return the value if it is an option, or else the closest number or the first option."""
        if value in self.values:
            return value
        if isinstance(value, int | float):
            return min(self.values, key=lambda option: abs(option - value))
        return self.values[0]

    def __contains__(self, value: object) -> bool:
        return value in self.values


@dataclass(frozen=True)
class Dependent:
    """Options that depend on the group's other values, as the planes depend on the count."""

    options: Callable[[Mapping[str, Any]], Sequence[Any]]


Domain = Interval | Choices | Dependent
