"""Find the stations that a flag or a setting names."""

import os.path
from os import PathLike
from pathlib import Path

import numpy as np

from designer.analyses.tracking.networks import (
    NETWORKS,
    check_station_count,
    named_stations,
    network_name,
)
from designer.formats.files.text import is_file
from designer.formats.regions.source import read_region
from designer_core.astro.sites import Sites
from designer_core.errors import DesignerError, located, unknown, warn
from objectives.regions.site_list import SiteList


def read_stations(value: str | PathLike[str], folder: Path = Path()) -> tuple[str, Sites]:
    """A network's name and its stations, from a name or from a file that is sought in `folder`."""
    if not isinstance(value, str | PathLike):
        raise DesignerError(f"stations must be a file, or one of: {', '.join(NETWORKS)}.")
    if isinstance(value, str) and (name := network_name(value)):
        return name, named_stations(name)
    if not is_file(path := folder / os.path.expanduser(value)):  # noqa: PTH111 (never raises)
        raise DesignerError(
            f"{unknown('network', str(value), NETWORKS)} "
            "Or give a CSV or GeoJSON file of stations: there is none of that name."
        )
    region = read_region(path, Path())
    with located(str(path)):
        if not isinstance(region, SiteList):
            raise DesignerError("it holds an area. Give the stations as points, with no polygon.")
        check_station_count(len(region.sites))
    if np.ptp(region.sites.weight):
        warn(f"{region.name}: passed over its weights, since every station counts alike.")
    return region.name, region.sites


def stations_setting(value: str | PathLike[str], folder: Path) -> str | list[list[float]]:
    """What `[objective.depth_of_coverage]` holds: a name, or a file's stations written out."""
    if isinstance(value, str) and (name := network_name(value)):
        return name
    _, sites = read_stations(value, folder)
    rows = np.column_stack([sites.latitude_deg, sites.longitude_deg, sites.height_m])
    return [list(row) for row in rows.tolist()]
