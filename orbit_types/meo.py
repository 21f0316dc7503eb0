"""Medium Earth orbit."""

from typing import Annotated

from orbit_types.walker_shell import Altitude, ShellInclination, WalkerShell
from plugins.hooks import hookimpl
from plugins.orbit_type import OrbitType
from plugins.parameters import Count, Search


class Meo(WalkerShell):
    """A Walker constellation in medium Earth orbit."""

    name = "meo"

    count: Annotated[Count, Search(0, 72)]
    inclination_deg: ShellInclination = 55.0
    altitude_km: Annotated[Altitude, Search(2000, 35000)] = 21528.0


@hookimpl
def designer_orbit_types() -> list[type[OrbitType]]:
    """Register the type."""
    return [Meo]
