"""Depth of coverage as an objective. It is always imported, so it loads tracking only on use."""

import functools
from os import PathLike
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import Field, ValidationInfo, field_validator

from designer_core.errors import DesignerError, unknown
from plugins.hooks import hookimpl
from plugins.objective import Groups, Objective

if TYPE_CHECKING:
    from designer.analyses.tracking.coverage import TrackingNetwork

DEFAULT_NETWORK, DEFAULT_MASK_DEG = "igmas+mgex", 7.0

Stations = str | tuple[tuple[float, ...], ...]


@functools.lru_cache(8)
def _network(stations: Stations, mask_deg: float) -> "TrackingNetwork":
    from designer.analyses.tracking.coverage import TrackingNetwork
    from designer.analyses.tracking.networks import named_stations
    from designer_core.astro.sites import Sites

    if isinstance(stations, str):
        return TrackingNetwork(named_stations(stations), mask_deg)
    latitudes, longitudes, heights = zip(*((*row, 0.0)[:3] for row in stations), strict=True)
    return TrackingNetwork(Sites.of(latitudes, longitudes, 1.0, heights), mask_deg)


def _is_station(row: Any) -> bool:
    from designer_core.astro.sites import HIGHEST_M, LOWEST_M

    ranges = (-90, 90), (-180, 360), (LOWEST_M, HIGHEST_M)
    return (
        isinstance(row, list | tuple)
        and len(row) in (2, 3)
        and all(
            isinstance(value, int | float) and low <= value <= high
            for value, (low, high) in zip(row, ranges, strict=False)
        )
    )


class DepthOfCoverage(Objective):
    """Mean number of tracking stations that see the least seen of its own satellites."""

    name, label, unit, decimals = "depth_of_coverage", "depth of coverage", "stations", 2
    better, on_request = "higher", True

    stations: Annotated[
        Stations, Field(description="A named network, or a list of [latitude, longitude].")
    ] = DEFAULT_NETWORK
    mask_deg: Annotated[
        float, Field(ge=0, lt=90, description="Lowest elevation that a station tracks.")
    ] = DEFAULT_MASK_DEG

    @field_validator("stations", mode="before")
    @classmethod
    def _check_stations(cls, value: Any, info: ValidationInfo) -> Any:
        from designer.analyses.tracking.networks import NETWORKS, check_station_count, network_name

        if info.context and isinstance(value, str | PathLike):
            from designer.analyses.tracking.stations import stations_setting

            value = stations_setting(value, info.context["folder"])
        if isinstance(value, str):
            if (name := network_name(value)) is None:
                raise unknown("network", value, NETWORKS)
            return name
        if not (isinstance(value, list | tuple) and value):
            raise DesignerError("give a network's name, or a list such as [[40, 116], [-32, 116]].")
        check_station_count(len(value))
        for number, row in enumerate(value, 1):
            if not _is_station(row):
                raise DesignerError(
                    f"station {number} is no place on the Earth. Write [latitude, longitude] "
                    "in degrees north and east, or [latitude, longitude, height in m]."
                )
        return value

    def measure(self, design: Groups, times_s: Any) -> float:
        """A design with no satellites of its own has its base's figure."""
        own = [orbit for orbit in design.orbits if orbit.satellites]
        if not (orbits := own or [orbit for orbit in design.base_orbits if orbit.satellites]):
            return 0.0
        return _network(self.stations, self.mask_deg).least_mean_depth(orbits, times_s)


@hookimpl
def designer_objectives() -> list[type[Objective]]:
    """Register the objective."""
    return [DepthOfCoverage]
