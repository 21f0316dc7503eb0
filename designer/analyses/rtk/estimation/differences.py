"""Single differences between two receivers, in the linear model of Yuan (2020), equation 2."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Self

import numpy as np

from designer.analyses.rtk.signals import Noise
from designer_core.gnss.signals import SIGNALS, Signal
from designer_core.numerics.arrays import Array, Floats, Integers

WAVELENGTHS_M = np.array([signal.wavelength_m for signal in SIGNALS])


@dataclass(frozen=True, eq=False)
class SingleDifferences:
    """A row for each epoch, satellite and signal, in order of `group`.

    A row's code is `design` times the baseline, plus a bias that its group shares. Its phase is
    that with another bias, plus whole cycles. The two biases hold the clock and the delays of the
    paper's Table 1.
    """

    epochs: int
    """How many there are, also those with no row."""
    epoch: Integers
    time_s: Floats
    group: Integers
    """It rises with the epoch. The rows of a group share a signal and a pivot satellite. An odd
    group has the satellites that are kept apart from those of the even one before it."""
    satellite: Integers
    signal: Integers
    """Its place in `SIGNALS`."""
    design: Floats
    """[row, axis]: the change with the baseline's east, north and up."""
    cofactor: Floats
    """The variance over that of one receiver at the zenith: 2/sin²(elevation), or more if
    the signal is weakened."""
    weakened: Array
    """Whether a loss of signal strength has raised the cofactor."""
    code_m: Floats
    phase_m: Floats
    """NaN where only the code is of use."""

    def __len__(self) -> int:
        return len(self.epoch)

    def __getitem__(self, rows: Array) -> Self:
        return replace(self, **{f.name: getattr(self, f.name)[rows] for f in fields(self)[1:]})

    def on(self, signals: Iterable[Signal]) -> Self:
        """The rows of some signals."""
        return self[np.isin(self.signal, [SIGNALS.index(signal) for signal in signals])]

    def thinned(self, most: int) -> Self:
        """So many of the epochs, evenly spread."""
        present = np.unique(self.epoch)
        places = np.linspace(0, len(present) - 1, min(most, len(present))).astype(int)
        return self[np.isin(self.epoch, present[places])]

    @cached_property
    def wavelength_m(self) -> Floats:
        """Each row's."""
        return WAVELENGTHS_M[self.signal]

    @cached_property
    def _runs(self) -> tuple[Integers, Integers]:
        starts = np.diff(self.group, prepend=-1) != 0
        return np.flatnonzero(starts), np.cumsum(starts) - 1

    def weights(self, noise: Mapping[Signal, Noise]) -> tuple[Floats, Floats]:
        """The inverse variance of each row's code and phase. A missing phase has none."""
        each = [noise.get(signal, Noise()) for signal in SIGNALS]
        sigmas_m = np.array([[one.code_m, one.phase_m] for one in each])[self.signal]
        code, phase = 1 / (sigmas_m.T**2 * self.cofactor)
        return code, np.where(np.isnan(self.phase_m), 0.0, phase)

    def over_group(self, values: Array, how: np.ufunc = np.add) -> Array:
        """For each row, the sum of some values over its group, or what else `how` makes."""
        starts, places = self._runs
        return np.asarray(how.reduceat(values, starts)[places])

    def over_epoch(self, values: Array) -> Floats:
        """For each epoch, the sum of some values over its rows."""
        return np.bincount(self.epoch, values, self.epochs).astype(float)

    def shares(self, weights: Floats) -> Floats:
        """Each row's part of its group's weight."""
        return np.asarray(weights / np.maximum(self.over_group(weights), 1e-300))

    def centred(self, values: Floats, shares: Floats) -> Floats:
        """[row] or [row, axis] less its group's weighted mean, which removes the group's bias."""
        return np.asarray(values - self.over_group((values.T * shares).T))

    def differenceable(self, weights: Floats) -> Array:
        """Which rows can form a double difference: they and another of their group have weight."""
        return (weights > 0) & (self.over_group((weights > 0).astype(int)) > 1)
