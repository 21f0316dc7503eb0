"""Low Earth orbit."""

from typing import Annotated

from orbit_types.walker_shell import Altitude, ShellInclination, WalkerShell
from plugins.hooks import hookimpl
from plugins.orbit_type import OrbitType
from plugins.parameters import Count, Search


class Leo(WalkerShell):
    """A Walker constellation in low Earth orbit."""

    name = "leo"

    count: Annotated[Count, Search(0, 1000)]
    inclination_deg: ShellInclination = 90.0
    altitude_km: Annotated[Altitude, Search(500, 2000)] = 1000.0


@hookimpl
def designer_orbit_types() -> list[type[OrbitType]]:
    """Register the type."""
    return [Leo]
