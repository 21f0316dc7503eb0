"""Inclined geosynchronous orbit."""

from typing import ClassVar

from orbit_types.ground_track import Longitude, OnceADay, RepeatGroundTrack
from plugins.hooks import hookimpl
from plugins.orbit_type import OrbitType
from plugins.parameters import Inclination


class Igso(RepeatGroundTrack):
    """Circular 24-hour orbits that draw one figure of eight."""

    name = "igso"
    eccentricity: ClassVar[float] = 0.0  # type: ignore[misc]
    perigee_argument_deg: ClassVar[float] = 270.0  # type: ignore[misc]

    inclination_deg: Inclination = 55.0
    longitude_deg: Longitude = 118.0
    revs_per_day: OnceADay = 1


@hookimpl
def designer_orbit_types() -> list[type[OrbitType]]:
    """Register the type."""
    return [Igso]
