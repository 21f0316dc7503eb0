"""Satellite clocks: tables of offsets, and the polynomial that a satellite broadcasts."""

from typing import NamedTuple

import numpy as np

from designer_core.numerics.arrays import Floats

_GRACE_S = 1.0  # A signal that arrives at a table's first epoch was sent a moment before it.
_LONGEST_STEP_S = 900.0
_BRIDGED_STEPS = 2.5  # One missing value is interpolated over, and two are a gap.
_MEDIAN_CHI_SQUARED = 0.455


class BroadcastClock(NamedTuple):
    """A clock's offset from its system's time, as a polynomial in the seconds since `epoch`."""

    epoch: float
    offset_s: float
    drift: float
    drift_rate: float
    first_delay_s: float = 0.0
    second_delay_s: float = 0.0
    """These two are BDS's group delays of B1I and B2I. Its clock is that of B3I."""


class TabulatedClock:
    """One satellite's offsets at some instants, joined by straight lines."""

    def __init__(self, epochs: Floats, offsets_s: Floats) -> None:
        """The epochs may repeat and come in any order. The first value of each is used."""
        known = np.isfinite(offsets_s)
        self.epochs, firsts = np.unique(epochs[known], return_index=True)
        self._offsets_s = offsets_s[known][firsts]

    def _diffusion_s2_s(self) -> float:
        """The variance that the offset gains in a second, if it is a random walk on a drift."""
        steps_s = np.diff(self.epochs)
        changes = np.diff(np.diff(self._offsets_s) / steps_s)
        scaled = changes**2 / (1 / steps_s[1:] + 1 / steps_s[:-1])
        return float(np.median(scaled)) / _MEDIAN_CHI_SQUARED if len(scaled) else 0.0

    def at(self, start: float, times_s: Floats) -> tuple[Floats, Floats]:
        """The offsets, and the variances of their interpolation. Both are NaN in a gap."""
        if len(self.epochs) < 2:
            return np.full(len(times_s), np.nan), np.full(len(times_s), np.nan)
        nodes_s, steps_s = self.epochs - start, np.diff(self.epochs)
        joined = steps_s <= _BRIDGED_STEPS * min(np.median(steps_s), _LONGEST_STEP_S)
        early, late = (
            (np.searchsorted(nodes_s, times_s + shift_s) - 1).clip(0, len(steps_s) - 1)
            for shift_s in (-_GRACE_S, _GRACE_S)
        )
        own = (np.searchsorted(nodes_s, times_s) - 1).clip(0, len(steps_s) - 1)
        own = np.select([joined[own], joined[late]], [own, late], early)
        after_s, before_s = times_s - nodes_s[own], nodes_s[own + 1] - times_s
        known = np.where(joined[own] & (np.minimum(after_s, before_s) >= -_GRACE_S), 0.0, np.nan)
        slopes = np.diff(self._offsets_s)[own] / steps_s[own]
        bridge_s = np.abs(after_s * before_s) / steps_s[own]
        offsets_s = self._offsets_s[own] + slopes * after_s
        return offsets_s + known, self._diffusion_s2_s() * bridge_s + known
