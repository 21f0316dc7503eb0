"""The real errors of the GEOs' broadcast orbits, as Wang et al. (2020) observed them."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from designer.analyses.zones.inputs.geos import GeoSatellites
from designer.ephemerides.real_orbits import RealOrbits
from designer.ephemerides.records import BroadcastEphemerides
from designer.positioning.orbit_sources import precise_orbits
from designer_core.astro.geostationary import along_and_cross_axes
from designer_core.astro.time_scales import format_time
from designer_core.errors import DesignerError, warn
from designer_core.numerics.arrays import Floats
from designer_core.wording import listed


def real_errors_m(geos: GeoSatellites, paths: Sequence[Path], times_s: Floats) -> Floats:
    """Precise less broadcast, as [epoch, satellite, along or cross], with NaN where unknown."""
    table, found_m = precise_orbits(paths)[0], np.full((len(times_s), len(geos), 2), np.nan)
    files = [
        group.orbit
        for group in (*geos.design.base_groups, *geos.design.groups)
        if isinstance(group.orbit, RealOrbits)
        and isinstance(group.orbit.ephemeris_set.motion, BroadcastEphemerides)
    ]
    if not files:
        raise DesignerError(
            f"--precise gives the errors of broadcast orbits, and {geos.design.name} has none. "
            "Give a RINEX navigation file as the design."
        )
    broadcast_km, start = geos.positions_km(times_s), files[0].start
    shared = {name for file in files for name in file.ephemeris_set.names} & {*table.names}
    for k, name in enumerate(geos.names):
        if name in shared:
            precise_km = table.select([table.names.index(name)]).positions_km(start, times_s)[:, 0]
            axes = along_and_cross_axes(precise_km)
            found_m[:, k] = 1000 * np.einsum("tca,ta->tc", axes, precise_km - broadcast_km[:, k])
    if not (known := np.isfinite(found_m[..., 0])).any():
        raise DesignerError(
            f"the precise orbits have none of the GEOs {listed(geos.names)} from "
            f"{format_time(start)} on. They cover "
            f"{' to '.join(map(format_time, table.span or ()))} "
            f"and {table.contents()}. Give --precise of the same day and systems."
        )
    if lacking := [name for k, name in enumerate(geos.names) if not known[:, k].any()]:
        warn(f"no corrections are simulated for {listed(lacking)}, which have no precise orbit.")
    if bare := np.count_nonzero(~known.any(axis=1)):
        warn(f"the precise orbits leave out {bare:,} of the {len(times_s):,} epochs.")
    return found_m
