"""The interface that says where satellites are at given times, and two-body motion."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from designer_core.numerics.arrays import Array, Floats, aligned, padded


class Propagator(ABC):
    """The motion of some satellites. Times are in seconds from t = 0.

    A subclass sets `satellites` and defines `positions_km`.
    """

    satellites: int

    @abstractmethod
    def positions_km(self, times_s: Floats) -> Floats:
        """Earth-fixed positions as [time, satellite, axis], with NaN for an absent satellite."""

    def kernel_positions(self, times_s: Floats, dtype: type = np.float64) -> Array:
        """The same positions as [time, axis, satellite], with the last axis padded for kernels."""
        positions = aligned((len(times_s), 3, padded(self.satellites)), dtype)
        positions[:, :, : self.satellites] = self.positions_km(times_s).transpose(0, 2, 1)
        return positions


class KernelPropagator(Propagator):
    """A propagator that computes its positions directly in the kernels' layout."""

    @abstractmethod
    def kernel_positions(self, times_s: Floats, dtype: type = np.float64) -> Array:
        """Earth-fixed km as [time, axis, satellite], with the last axis padded for kernels."""

    def positions_km(self, times_s: Floats) -> Floats:
        """Earth-fixed positions as [time, satellite, axis], with NaN for an absent satellite."""
        return self.kernel_positions(times_s)[:, :, : self.satellites].transpose(0, 2, 1)


class TwoBody(KernelPropagator):
    """Kepler's motion. `elements` has a row of `Elements` for each satellite.

    Where `drifts` is true, they are mean elements that turn at J2's secular rates.
    """

    def __init__(self, elements: Floats, drifts: Array | bool = False) -> None:
        self.elements, self.drifts, self.satellites = elements, drifts, len(elements)

    def kernel_positions(self, times_s: Floats, dtype: type = np.float64) -> Array:
        """Earth-fixed km as [time, axis, satellite], with the last axis padded for kernels."""
        from designer_core.astro.kepler import propagate  # loads numba

        return propagate(self.elements, self.drifts, times_s, dtype)


class ReducedPropagator(Propagator):
    """Another propagator's satellites, without those at some places in it."""

    def __init__(self, whole: Propagator, lost: Sequence[int]) -> None:
        self._whole, self._lost, self.satellites = whole, list(lost), whole.satellites - len(lost)

    def positions_km(self, times_s: Floats) -> Floats:
        """Earth-fixed positions as [time, satellite, axis], with NaN for an absent satellite."""
        return np.delete(self._whole.positions_km(times_s), self._lost, axis=1)


class CombinedPropagator(KernelPropagator):
    """The satellites of several propagators in order. All two-body orbits move in one call."""

    def __init__(self, parts: Sequence[Propagator]) -> None:
        sizes = [part.satellites for part in parts]
        self.satellites = sum(sizes)
        two_body = [part for part in parts if type(part) is TwoBody]
        self._two_body = TwoBody(
            np.concatenate([np.empty((0, 6)), *(part.elements for part in two_body)]),
            np.concatenate([[], *(np.full(part.satellites, part.drifts) for part in two_body)]),
        )
        self._two_body_columns = np.flatnonzero(
            np.repeat([type(part) is TwoBody for part in parts], np.array(sizes, int))
        )
        self._others = [
            (slice(end - part.satellites, end), part)
            for part, end in zip(parts, np.cumsum(sizes), strict=True)
            if type(part) is not TwoBody and part.satellites
        ]

    def kernel_positions(self, times_s: Floats, dtype: type = np.float64) -> Array:
        """Earth-fixed km as [time, axis, satellite], with the last axis padded for kernels."""
        two_body = self._two_body.kernel_positions(times_s, dtype)
        if not self._others:
            return two_body
        positions = aligned((len(times_s), 3, padded(self.satellites)), dtype)
        positions[:, :, self._two_body_columns] = two_body[:, :, : self._two_body.satellites]
        for columns, part in self._others:
            positions[:, :, columns] = part.positions_km(times_s).transpose(0, 2, 1)
        return positions
