"""Groups of satellites taken together."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from designer_core.astro.propagator import CombinedPropagator, KernelPropagator, Propagator
from designer_core.astro.secular import Motion
from designer_core.astro.span import Span
from designer_core.errors import DesignerError, plain_name
from designer_core.numerics.arrays import Array, Floats, Integers, aligned, padded
from objectives.receiver import Clocks
from objectives.transmitter import Transmitter
from plugins.calls import orbits_of, propagator_of
from plugins.orbit_type import OrbitType, drifts
from plugins.parameters import MOST_SATELLITES

MOST_SYSTEMS = 16
UNNAMED_SYSTEM = ""


@dataclass(frozen=True)
class Group:
    """Some satellites, whose clock they keep, and what to call them in a message."""

    orbit: OrbitType
    system: str
    label: str
    names: tuple[str, ...] = ()
    """Its satellites' own names, if they have any."""
    flown: bool = False
    """They are real satellites, which drift and which no flyable limit applies to."""
    motion: Motion = "kepler"
    """That of the design which it belongs to."""

    @property
    def drifts(self) -> bool:
        """Whether its elements turn at J2's secular rates."""
        return drifts(type(self.orbit), self.motion)

    @property
    def transmitter(self) -> Transmitter:
        """The signal of each of its satellites."""
        return Transmitter(self.system, self.orbit.max_off_nadir_deg)

    def name_of(self, satellite: int) -> str:
        """What to call one of its satellites, counted from 0."""
        return self.names[satellite] if self.names else f"{self.label} satellite {satellite + 1}"


def clock_numbers(systems: Sequence[str], clocks: Clocks) -> dict[str, int]:
    """Which clock each system keeps, counted in their order of appearance."""
    if clocks == "single":
        return dict.fromkeys(systems, 0)
    names = list(dict.fromkeys(map(plain_name, systems)))
    if len(names) > MOST_SYSTEMS:
        raise DesignerError(f"{len(names)} systems is past the limit of {MOST_SYSTEMS} clocks.")
    return {system: names.index(plain_name(system)) for system in systems}


class ClockedSatellites(KernelPropagator):
    """Satellites in the order of their clocks, which is how the kernels take them."""

    clocks: int
    bounds: Integers
    """Where each clock's satellites start, and where those of the last clock end."""
    transmitters: list[Transmitter]
    """Each satellite's system and antenna."""

    @property
    def systems(self) -> list[str]:
        """Each satellite's system."""
        return [transmitter.system for transmitter in self.transmitters]


class Constellation(ClockedSatellites):
    """The satellites of some groups, with the groups sorted by their clocks."""

    def __init__(self, groups: Sequence[Group], clocks: Clocks = "single") -> None:
        number = clock_numbers([group.system for group in groups], clocks)
        self.groups = sorted(groups, key=lambda group: number[group.system])
        self.clock_of = [number[group.system] for group in self.groups]
        self.clocks = max(self.clock_of, default=0) + 1
        sizes = [group.orbit.satellites for group in self.groups]
        self.satellites = sum(sizes)
        if self.satellites > MOST_SATELLITES:
            raise DesignerError(
                f"{self.satellites:,} satellites is past the limit of {MOST_SATELLITES:,}."
            )
        self.firsts = np.cumsum([0, *sizes])
        self.bounds = self.firsts[np.searchsorted(self.clock_of, range(self.clocks + 1))]
        self.transmitters = [t for g in self.groups for t in [g.transmitter] * g.orbit.satellites]

    @cached_property
    def _orbits(self) -> list[Floats | None]:
        return [np.empty((0, 6)) if g.flown else orbits_of(g.orbit) for g in self.groups]

    @property
    def without_positions(self) -> list[Group]:
        """The groups that have a density only."""
        return [
            group for group, rows in zip(self.groups, self._orbits, strict=True) if rows is None
        ]

    @cached_property
    def orbits(self) -> Floats:
        """The elements of every satellite that has them and is not yet flown."""
        return np.concatenate(
            [np.empty((0, 6)), *(rows for rows in self._orbits if rows is not None)]
        )

    @property
    def names(self) -> list[str]:
        """A name for each satellite."""
        return [group.name_of(k) for group in self.groups for k in range(group.orbit.satellites)]

    @cached_property
    def _propagator(self) -> Propagator:
        return CombinedPropagator([propagator_of(g.orbit, g.drifts) for g in self.groups])

    def kernel_positions(self, times_s: Floats, dtype: type = np.float64) -> Array:
        """Earth-fixed km as [time, axis, satellite], with the last axis padded for kernels."""
        return self._propagator.kernel_positions(times_s, dtype)


class ReducedConstellation(ClockedSatellites):
    """A constellation that has lost some satellites, which are given by their places in it."""

    def __init__(
        self, whole: "Constellation | ReducedConstellation", lost: tuple[int, ...]
    ) -> None:
        self.whole, self.lost = whole, lost
        self.clocks, self.satellites = whole.clocks, whole.satellites - len(lost)
        self.transmitters = [t for k, t in enumerate(whole.transmitters) if k not in lost]
        self.bounds = whole.bounds - np.searchsorted(sorted(lost), whole.bounds)

    def kernel_positions(self, times_s: Floats, dtype: type = np.float64) -> Array:
        """The whole constellation's positions, without those of the lost satellites."""
        kept = np.delete(self.whole.kernel_positions(times_s), list(self.lost), axis=2)
        positions = aligned((len(times_s), 3, padded(self.satellites)), dtype)
        positions[:, :, : self.satellites] = kept[:, :, : self.satellites]
        return positions


class TabulatedSatellites(ClockedSatellites):
    """Satellites at given positions, which a simulation takes as the epochs of `span`."""

    def __init__(
        self,
        positions_km: Floats,
        transmitters: Sequence[Transmitter],
        clocks: Clocks,
        step_s: float,
    ) -> None:
        systems = [transmitter.system for transmitter in transmitters]
        number = clock_numbers(systems, clocks)
        clock_of = np.array([number[system] for system in systems], np.int64)
        order = np.argsort(clock_of, kind="stable")
        self.satellites, self.transmitters = len(systems), [transmitters[k] for k in order]
        self.clocks = int(clock_of.max(initial=0)) + 1
        self.bounds = np.searchsorted(clock_of[order], np.arange(self.clocks + 1))
        self.span = Span(len(positions_km) * step_s / 3600, step_s)
        self._positions = aligned((len(positions_km), 3, padded(self.satellites)), np.float64)
        self._positions[:, :, : self.satellites] = positions_km[:, order].transpose(0, 2, 1)

    def kernel_positions(self, times_s: Floats, dtype: type = np.float64) -> Array:
        """The positions at a run of consecutive epochs of `span`."""
        first = round(times_s[0] / self.span.step_s)
        return self._positions[first : first + len(times_s)].astype(dtype, copy=False)
