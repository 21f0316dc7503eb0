"""What circular Walker constellations have in common."""

import functools
import math
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from designer_core.astro.constants import RADIUS_KM
from designer_core.astro.elements import Elements
from designer_core.astro.secular import sun_synchronous_inclination_deg
from designer_core.errors import plain_name
from designer_core.numerics.arrays import Floats
from plugins.density import Density
from plugins.orbit_type import OrbitType
from plugins.parameters import Count, Inclination, Search, Words

# The rings' edges in argument of latitude, which is even in time. They crowd together where the
# orbit turns back, since the dwell time at each latitude changes fastest there.
_ARGUMENTS = math.pi / 2 * np.sin(np.linspace(-math.pi / 2, math.pi / 2, 121))
_RING_EDGES, _RING_SHARES = np.sin(_ARGUMENTS), np.diff(_ARGUMENTS) / math.pi

_SUN_SYNCHRONOUS = "sun-synchronous"

ShellInclination = Annotated[Inclination, Words((_SUN_SYNCHRONOUS,))]
Altitude = Annotated[float, Field(gt=0, le=1e6, description="Height above the equatorial radius.")]


@functools.cache
def _divisors(count: int) -> tuple[int, ...]:
    return tuple(k for k in range(1, max(count, 1) + 1) if count % k == 0)


def _plane_options(values: Mapping[str, Any]) -> tuple[int, ...]:
    return _divisors(values["count"])


def _phasing_options(values: Mapping[str, Any]) -> range:
    return range(values["planes"])


@functools.lru_cache(64)
def _pattern(count: int, planes: int, phasing: int, spread_deg: int) -> Floats:
    """Rows of elements that hold only each slot's node and phase, from those of the first slot."""
    rows, slots = np.zeros((count, 6)), max(count // planes, 1)
    plane, slot = np.divmod(np.arange(count), slots)
    rows[:, 3] = plane * (spread_deg / planes)
    rows[:, 5] = 360 * (
        slot / slots + phasing % max(count, 1) * plane % max(count, 1) / max(count, 1)
    )
    return rows


class WalkerShell(OrbitType):
    """Circular orbits of one height and inclination, in evenly spread planes."""

    count: Count
    planes: Annotated[
        int | None,
        Field(ge=1, description="Number of planes. Without it there is only a density."),
        Search(options=_plane_options, timing=True),
    ] = None
    phasing: Annotated[
        int,
        Field(ge=0, description="Walker's F: each plane leads the last by F·360°/count."),
        Search(options=_phasing_options, timing=True),
    ] = 0
    pattern: Annotated[
        Literal["delta", "star"],
        Field(description="Nodes spread over 360° (delta) or 180° (star)."),
        Search(),
    ] = "delta"
    inclination_deg: ShellInclination
    altitude_km: Altitude
    raan_deg: Annotated[
        float, Field(description="Node of the first plane at t = 0."), Search(0, 360, periodic=True)
    ] = 0.0
    phase_deg: Annotated[
        float,
        Field(description="Argument of latitude of the first satellite at t = 0."),
        Search(0, 360, periodic=True, timing=True),
    ] = 0.0

    @model_validator(mode="before")
    @classmethod
    def _sun_synchronous_as_number(cls, values: Any) -> Any:
        word = values.get("inclination_deg") if isinstance(values, Mapping) else None
        if not (isinstance(word, str) and plain_name(word) == plain_name(_SUN_SYNCHRONOUS)):
            return values
        altitude = cls(**{**values, "inclination_deg": 90.0}).altitude_km
        if (inclination := sun_synchronous_inclination_deg(altitude)) is None:
            raise ValueError(
                f"no orbit at altitude_km = {altitude:g} is sun-synchronous, since J2 turns its "
                "node too slowly. Use 5,970 km or less."
            )
        return {**values, "inclination_deg": inclination}

    @model_validator(mode="after")
    def _planes_divide_count(self) -> Self:
        if self.planes and self.count % self.planes:
            raise ValueError(
                f"planes = {self.planes} does not divide count = {self.count}. "
                f"Set planes to one of {', '.join(map(str, _divisors(self.count)))}, "
                f"or count to a multiple of {self.planes}."
            )
        return self

    def density(self) -> Density:
        """Latitude rings, each with the share of the time that is spent in it."""
        edges = np.degrees(np.arcsin(math.sin(math.radians(self.inclination_deg)) * _RING_EDGES))
        rings = np.empty((len(edges) - 1, 4))
        rings[:, 0], rings[:, 1] = edges[:-1], edges[1:]
        rings[:, 2], rings[:, 3] = RADIUS_KM + self.altitude_km, self.count * _RING_SHARES
        return Density(rings=rings)

    def _slots(self, planes: int) -> Floats:
        rows = _pattern(self.count, planes, self.phasing, 360 if self.pattern == "delta" else 180)
        radius = RADIUS_KM + self.altitude_km
        return np.add(rows, (radius, 0, self.inclination_deg, self.raan_deg, 0, self.phase_deg))

    def _valid_elements(self) -> Floats | None:
        is_own = type(self).elements is WalkerShell.elements
        return self._slots(self.planes) if self.planes and is_own else None

    def elements(self) -> list[Elements] | None:
        """The Walker slots, plane by plane."""
        if self.planes is None:
            return None
        return [Elements(*row) for row in self._slots(self.planes).tolist()]

    def paper_density(self) -> Density:
        """1° cells, weighted by the inverse of the north-south speed (Meng 2020, equations 2–4)."""
        latitudes = np.radians(np.arange(-89.5, 90))
        room = np.cos(latitudes) ** 2 - math.cos(math.radians(self.inclination_deg)) ** 2
        reached = room > 1e-12
        if not reached.any():  # the orbit stays short of the first cells' centres
            reached = np.abs(latitudes) < math.radians(1)
            room[:] = 1
        latitude, longitude = np.meshgrid(latitudes[reached], np.radians(np.arange(-179.5, 180)))
        weights = (np.cos(latitude) / np.sqrt(room[reached])).ravel()
        across = np.cos(latitude)
        units = np.stack([across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude)])
        points = (RADIUS_KM + self.altitude_km) * units.reshape(3, -1).T
        return Density(points, weights * self.count / weights.sum())

    def describe(self) -> str:
        """For instance `24 MEO 24/3/1, 55°, 21,528 km`."""
        walker = f" {self.count}/{self.planes}/{self.phasing}" if self.planes else ""
        star = " star" if self.pattern == "star" else ""
        return (
            f"{self.count} {self.name.upper()}{walker}{star}, {self.inclination_deg:.3g}°, "
            f"{self.altitude_km:,.0f} km"
        )
