"""The class that every orbit type extends."""

import math
from collections.abc import Callable, Sequence
from typing import Annotated, ClassVar

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BaseModel, ConfigDict, Field

from designer_core.astro.constants import SIDEREAL_DAY_S
from designer_core.astro.elements import Elements, osculating
from designer_core.astro.propagator import Propagator, TwoBody
from designer_core.astro.secular import Motion
from designer_core.numerics.arrays import GOLDEN, Floats
from plugins.density import Density
from plugins.parameters import COUNT, list_parameter

_POINTS, _EPOCHS, _MOST_POINTS = 65_536, 2048, 1_000_000
_LEAST_EPOCHS = 16


class InvalidOutput(Exception):
    """A plugin gave an answer that cannot be right. The message says what to change."""


def spread_times_s(count: int, days: int = 30, shift: float = 0.5) -> Floats:
    """Times that are even in the time of day, each on another day.

    Daily tracks are then seen evenly, and other orbits in every relation to them. Each `shift`,
    from 0 to 1, gives other times.
    """
    steps = np.arange(count) + shift
    whole_days: Floats = np.floor((steps * GOLDEN + 7 * shift) % 1 * days)
    return np.asarray((whole_days + steps / count) * SIDEREAL_DAY_S)


class OrbitType(BaseModel):
    """A kind of orbit. Its fields are its parameters, and an instance is a group of satellites.

    A type sets `name`, has a `count` field, and defines `elements`, `positions_km` or `density`.
    Elements give positions, and positions a density. A density alone cannot be simulated.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    name: ClassVar[str]
    may_be_absent: ClassVar[bool] = False
    """A position may be NaN, for a satellite that is not in service then."""
    propagator_class: ClassVar[Callable[[Floats], Propagator]] = TwoBody
    """What moves the satellites. It is called with their elements, a row for each satellite."""
    keeps_track: ClassVar[bool] = False
    """Its satellites are kept on their ground tracks, so J2 motion leaves them as they are."""

    unit_cost: Annotated[float, Field(ge=0, description="Cost of one satellite.")] = 1.0
    system: Annotated[
        str | None, Field(min_length=1, description="Whose clock it keeps; the base's by default.")
    ] = None
    max_off_nadir_deg: Annotated[
        float | None,
        Field(gt=0, le=90, description="Half-angle of its signal's cone; no limit by default."),
    ] = None
    satellite_kg: Annotated[
        float | None,
        Field(gt=0, description="Dry mass of one satellite; that under [cost] by default."),
    ] = None

    @property
    def satellites(self) -> int:
        """The number of satellites in the group."""
        if (count := self.__dict__.get(COUNT)) is not None:
            return int(count)
        listed = list_parameter(type(self))
        return len(getattr(self, listed.key)) if listed else 0

    def density(self) -> Density:
        """The satellites expected at each place: by default, where they are over a month."""
        return sampled_density(self, min(max(_POINTS, _EPOCHS * self.satellites), _MOST_POINTS))

    def elements(self) -> Sequence[Elements] | None:
        """Each satellite's orbit at t = 0: by default, the one that its positions follow then."""
        if not defines(type(self), "positions_km"):
            return None
        return osculating(checked_positions(self, np.array([-0.5, 0.0, 0.5])), 0.5)

    def _valid_elements(self) -> Floats | None:
        """A built-in type's `elements` as rows that need no check, where that saves much time."""
        return None

    def positions_km(self, times_s: ArrayLike) -> Floats | None:
        """Earth-fixed positions as [time, satellite, axis]: by default, from `elements`."""
        elements = self.elements()
        if elements is None:
            return None
        propagator = type(self).propagator_class(np.array(elements, float).reshape(-1, 6))
        return np.ascontiguousarray(propagator.positions_km(np.array(times_s, float).ravel()))

    def paper_density(self) -> Density | None:
        """The weights that Wang (2019) and Meng (2020) give such an orbit, if they treat it."""
        return None

    def spelt_out(self) -> str:
        """The type's name and every value, for a message about them."""
        values = {key: value for key, value in self if key not in OrbitType.model_fields}
        return f"{self.name} ({', '.join(f'{key} = {value!r}' for key, value in values.items())})"

    def describe(self) -> str:
        """The group in a few words, for a table of designs."""
        values = self.model_dump(exclude={COUNT, *OrbitType.model_fields}, exclude_defaults=True)
        details = [
            f"{key} {float(f'{value:.4g}'):g}" if isinstance(value, float) else f"{key} {value}"
            for key, value in values.items()
        ]
        return ", ".join([f"{self.satellites} {self.name}", *details])


def defines(kind: type[OrbitType], method: str) -> bool:
    """Whether a type has its own version of a method."""
    return getattr(kind, method) is not getattr(OrbitType, method)


def is_two_body(kind: type[OrbitType]) -> bool:
    """Whether a type's satellites follow their elements by Kepler's laws alone."""
    return kind.propagator_class is TwoBody and not defines(kind, "positions_km")


def drifts(kind: type[OrbitType], motion: Motion) -> bool:
    """Whether a type's elements turn at J2's secular rates, under a design's motion."""
    return motion == "j2" and is_two_body(kind) and not kind.keeps_track


def checked_positions(orbit: OrbitType, times_s: Floats) -> Floats:
    """A group's positions. `InvalidOutput` is raised if they cannot be right."""
    positions = np.asarray(orbit.positions_km(times_s.copy()), float)
    if positions.shape != (shape := (len(times_s), orbit.satellites, 3)):
        raise InvalidOutput(
            f"positions_km() gave the shape {positions.shape}. "
            f"Give [time, satellite, axis], which here is {shape}."
        )
    if not (orbit.may_be_absent or math.isfinite(positions.sum())):
        raise InvalidOutput("positions_km() gave NaN or infinity. Give a place at every time.")
    return positions


def sampled_density(orbit: OrbitType, points: int) -> Density:
    """Where a group's satellites are over a month, from about so many positions."""
    times_s = spread_times_s(max(points // max(orbit.satellites, 1), _LEAST_EPOCHS))
    places = checked_positions(orbit, times_s).reshape(-1, 3)
    return Density(places, np.full(len(places), 1 / len(times_s)))
