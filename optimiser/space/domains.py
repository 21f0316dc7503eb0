"""The values that one open parameter may take."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any


@dataclass(frozen=True)
class Interval:
    """Real numbers between two ends. They are rounded, so that a saved design is the one tried."""

    low: float
    high: float
    periodic: bool = False

    @cached_property
    def scale(self) -> float:
        """The steps in a unit, to which values are rounded."""
        return 10.0 ** min(max(5 - math.floor(math.log10(self.high - self.low)), 0), 15)

    def at(self, share: float) -> float:
        """The value so far along, from 0 to 1."""
        return self.moved(self.low, share)

    def share(self, value: float) -> float:
        """How far along a value lies."""
        return (value - self.low) / (self.high - self.low)

    def moved(self, value: float, share: float) -> float:
        """A value moved by a share of the whole: round a circle, or else as far as an end."""
        low, high = self.low, self.high
        value += share * (high - low)
        if self.periodic:
            value = low + (value - low) % (high - low)
        value = round(value * self.scale) / self.scale
        return low if value < low else high if value > high else value

    def __contains__(self, value: object) -> bool:
        return isinstance(value, int | float) and self.low <= value <= self.high


@dataclass(frozen=True)
class Choices:
    """A few values, or a run of whole numbers."""

    values: Sequence[Any]

    def at(self, share: float) -> Any:
        """The value so far along, from 0 to 1."""
        return self.values[min(int(share * len(self.values)), len(self.values) - 1)]

    def share(self, value: Any) -> float:
        """How far along a value lies."""
        return (self.values.index(value) + 0.5) / len(self.values)

    def moved(self, value: Any, share: float) -> Any:
        """A value moved by a share of the whole, and by one place at least."""
        places = int(math.copysign(max(1, abs(share) * len(self.values)), share))
        return self.values[min(max(self.values.index(value) + places, 0), len(self.values) - 1)]

    def nearest(self, value: Any) -> Any:
        """The value itself, or else the closest number, or else the first."""
        if value in self.values:
            return value
        if isinstance(value, int | float):
            return min(self.values, key=lambda option: abs(option - value))
        return self.values[0]

    def __contains__(self, value: object) -> bool:
        return value in self.values


@dataclass(frozen=True)
class Dependent:
    """Options that follow from the group's other values, as planes follow from the count."""

    options: Callable[[Mapping[str, Any]], Sequence[Any]]


Domain = Interval | Choices | Dependent
