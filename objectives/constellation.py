"""Groups of satellites taken together."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from designer_core.errors import DesignerError, plain_name
from designer_core.numerics.arrays import Floats, Integers, aligned, padded
from objectives.receiver import Clocks
from plugins.calls import elements_of, positions_of
from plugins.orbit_type import OrbitType, defines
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

    def name_of(self, satellite: int) -> str:
        """What to call one of its satellites, counted from 0."""
        return self.names[satellite] if self.names else f"{self.label} satellite {satellite + 1}"


def orbits_of(orbit: OrbitType) -> Floats | None:
    """A group's elements, a row a satellite, if it has them."""
    elements = elements_of(orbit)
    return None if elements is None else np.array(elements, float).reshape(-1, 6)


def clock_numbers(systems: Sequence[str], clocks: Clocks) -> dict[str, int]:
    """Which clock each system keeps, counted in their order of appearance."""
    if clocks == "single":
        return dict.fromkeys(systems, 0)
    names = list(dict.fromkeys(map(plain_name, systems)))
    if len(names) > MOST_SYSTEMS:
        raise DesignerError(f"{len(names)} systems is past the limit of {MOST_SYSTEMS} clocks.")
    return {system: names.index(plain_name(system)) for system in systems}


class Constellation:
    """Groups in the order of their clocks, which is how the kernels take them."""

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
        self.bounds: Integers = self.firsts[np.searchsorted(self.clock_of, range(self.clocks + 1))]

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
    def systems(self) -> list[str]:
        """Each satellite's system."""
        return [group.system for group in self.groups for _ in range(group.orbit.satellites)]

    @property
    def names(self) -> list[str]:
        """A name for each satellite."""
        return [group.name_of(k) for group in self.groups for k in range(group.orbit.satellites)]

    def positions(self, times_s: Floats) -> Floats:
        """Earth-fixed km as [epoch, axis, satellite], padded for the kernels. NaN if absent."""
        from designer_core.astro.kepler import propagate

        positions = propagate(self.orbits, times_s)
        if len(self.orbits) < self.satellites:
            planned = np.repeat([not group.flown for group in self.groups], np.diff(self.firsts))
            some = positions[:, :, : len(self.orbits)]
            positions = aligned((len(times_s), 3, padded(self.satellites)), np.float64)
            positions[:, :, np.flatnonzero(planned)] = some
        for group, first in zip(self.groups, self.firsts, strict=False):
            if (count := group.orbit.satellites) and defines(type(group.orbit), "positions_km"):
                own = positions_of(group.orbit, times_s)
                positions[:, :, first : first + count] = own.transpose(0, 2, 1)
        return positions


class ReducedConstellation:
    """A constellation that has lost one satellite."""

    def __init__(self, whole: Constellation, lost: int) -> None:
        self._whole, self._lost = whole, lost
        self.clocks, self.satellites = whole.clocks, whole.satellites - 1
        self.systems = whole.systems[:lost] + whole.systems[lost + 1 :]
        self.bounds: Integers = whole.bounds - (whole.bounds > lost)

    def positions(self, times_s: Floats) -> Floats:
        """As the whole constellation's, with the gap closed."""
        kept = np.delete(self._whole.positions(times_s), self._lost, axis=2)
        positions = aligned((len(times_s), 3, padded(self.satellites)), np.float64)
        positions[:, :, : self.satellites] = kept[:, :, : self.satellites]
        return positions
