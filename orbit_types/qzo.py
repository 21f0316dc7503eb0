"""Quasi-zenith orbit."""

from orbit_types.ground_track import (
    Eccentricity,
    Longitude,
    OnceADay,
    PerigeeArgument,
    RepeatGroundTrack,
)
from plugins.hooks import hookimpl
from plugins.orbit_type import OrbitType
from plugins.parameters import Inclination


class Qzo(RepeatGroundTrack):
    """Eccentric 24-hour orbits that linger over one hemisphere."""

    name = "qzo"

    inclination_deg: Inclination = 41.0
    longitude_deg: Longitude = 139.0
    eccentricity: Eccentricity = 0.075
    perigee_argument_deg: PerigeeArgument = 270.0
    revs_per_day: OnceADay = 1


@hookimpl
def designer_orbit_types() -> list[type[OrbitType]]:
    """Register the type."""
    return [Qzo]
