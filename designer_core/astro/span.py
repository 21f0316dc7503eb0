"""The epochs of a simulation."""

import math
from dataclasses import dataclass, replace

import numpy as np

from designer_core.errors import DesignerError
from designer_core.numerics.arrays import Floats

MOST_EPOCHS = 10_000_000
_ROUNDING_S = 1e-6


@dataclass(frozen=True)
class Span:
    """Epochs at 0, `step_s`, … before `hours`. No hours is one instant."""

    hours: float = 24.0
    step_s: float = 300.0
    start_s: float = 0.0

    def __post_init__(self) -> None:
        if self.hours * 3600 / self.step_s > MOST_EPOCHS:
            raise DesignerError(
                f"{self.hours:g} hours at steps of {self.step_s:g} s is past the limit of "
                f"{MOST_EPOCHS:,} epochs. Use fewer hours or a longer step."
            )

    def __len__(self) -> int:
        return max(1, math.ceil(self.hours * 3600 / self.step_s - 1e-9))

    @property
    def last_s(self) -> float:
        """The time of the last epoch."""
        return self.start_s + self.step_s * (len(self) - 1)

    def within(self, end_s: float) -> "Span":
        """The span without its epochs after `end_s`."""
        if self.last_s <= end_s + _ROUNDING_S:
            return self
        epochs = math.floor((end_s + _ROUNDING_S - self.start_s) / self.step_s) + 1
        return replace(self, hours=epochs * self.step_s / 3600)

    def part(self, epochs: slice) -> "Span":
        """Some consecutive epochs as a span of their own."""
        first, end, _ = epochs.indices(len(self))
        if end - first == len(self):
            return self
        start_s = self.start_s + first * self.step_s
        return replace(self, hours=(end - first) * self.step_s / 3600, start_s=start_s)

    def times_s(self, epochs: slice = slice(None)) -> Floats:
        """The times of some of the epochs."""
        return self.start_s + self.step_s * np.arange(*epochs.indices(len(self)), dtype=float)

    def __str__(self) -> str:
        if self.hours == 0:
            return "one instant"
        days = self.hours / 24
        length = f"{days:g} days" if days > 1 and days % 1 == 0 else f"{self.hours:.5g} h"
        return f"{length} at {self.step_s:,g} s"
