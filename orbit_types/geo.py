"""Geostationary orbit."""

from typing import Annotated

import numpy as np
from pydantic import Field

from designer_core.astro.constants import repeating_axis_km
from designer_core.astro.elements import Elements
from orbit_types.words import east_west
from plugins.density import Density
from plugins.hooks import hookimpl
from plugins.orbit_type import OrbitType
from plugins.parameters import MOST_SATELLITES, Search

_RADIUS_KM = repeating_axis_km(1)


class Geo(OrbitType):
    """Geostationary satellites, each in its own slot."""

    name = "geo"
    keeps_track = True

    slots_deg: Annotated[
        tuple[float, ...],
        Field(max_length=MOST_SATELLITES, description="East longitude of each satellite."),
        Search(-180, 180, periodic=True),
    ]

    @property
    def satellites(self) -> int:
        """One a slot."""
        return len(self.slots_deg)

    def density(self) -> Density:
        """A point of weight 1 at each slot."""
        slots = np.radians(self.slots_deg)
        units = np.array([np.cos(slots), np.sin(slots), np.zeros_like(slots)])
        return Density(_RADIUS_KM * units.T, np.ones_like(slots))

    def elements(self) -> list[Elements]:
        """The slots in their order."""
        return [Elements(_RADIUS_KM, 0.0, 0.0, 0.0, 0.0, slot) for slot in self.slots_deg]

    def paper_density(self) -> Density:
        """The same as the exact density (Meng 2020, equation 5)."""
        return self.density()

    def describe(self) -> str:
        """For instance `2 GEO at 80°E 140°E`."""
        return f"{self.satellites} GEO at {' '.join(map(east_west, self.slots_deg))}"


@hookimpl
def designer_orbit_types() -> list[type[OrbitType]]:
    """Register the type."""
    return [Geo]
