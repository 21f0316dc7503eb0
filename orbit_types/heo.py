"""Highly eccentric orbit."""

from typing import Annotated

from pydantic import Field

from orbit_types.ground_track import Eccentricity, Longitude, PerigeeArgument, RepeatGroundTrack
from plugins.hooks import hookimpl
from plugins.orbit_type import OrbitType
from plugins.parameters import Inclination, Search


class Heo(RepeatGroundTrack):
    """Highly eccentric orbits on one track: Molniya by default."""

    name = "heo"

    inclination_deg: Inclination = 63.4
    longitude_deg: Longitude = 118.0
    eccentricity: Eccentricity = 0.740969
    perigee_argument_deg: PerigeeArgument = 270.0
    revs_per_day: Annotated[
        int, Field(ge=1, le=16, description="Revolutions in a sidereal day."), Search(1, 3)
    ] = 2


@hookimpl
def designer_orbit_types() -> list[type[OrbitType]]:
    """Register the type."""
    return [Heo]
