"""Where the base's antenna is: from its file's header, or as typed."""

import re
from collections.abc import Sequence

import numpy as np

from designer.analyses.rtk.estimation.station import Station
from designer.analyses.rtk.inputs.pairing import ReceiverPair
from designer.formats.observations.observations import ObservationFile
from designer.study.validation import shown
from designer_core.astro.sites import HIGHEST_M, LOWEST_M, Sites
from designer_core.errors import DesignerError, warn
from designer_core.numerics.arrays import Floats

_FORMS = "X,Y,Z in metres from the Earth's centre, or LAT,LON,HEIGHT in degrees and metres"
_ELSEWHERE_M = 100.0  # which moves a baseline by 5 mm for each kilometre of it
_UNDER_HORIZON, _MOST_UNDER = -0.1, 0.05


def _is_on_earth(station: Station) -> bool:
    return LOWEST_M <= station.height_m <= HIGHEST_M


def parse_position(given: str | Sequence[float]) -> Station:
    """A typed position. No point on the ground has an X, Y and Z that could be the other form."""
    try:
        cells = (
            re.findall(r"[^\s,;°]+", given.replace("−", "-")) if isinstance(given, str) else given
        )
        first, second, third = values = np.array([float(cell) for cell in cells])
    except (TypeError, ValueError, OverflowError):
        raise DesignerError(
            f"the base position {shown(given)} is not three numbers. Give {_FORMS}."
        ) from None
    if abs(first) <= 90 and -180 <= second <= 360 and LOWEST_M <= third <= HIGHEST_M:
        return Station.at(1000 * Sites.of(first, second, 1.0, third).xyz_km()[0])
    if np.isfinite(values).all() and _is_on_earth(station := Station.at(values)):
        return station
    raise DesignerError(f"the base position {shown(given)} is not on the Earth. Give {_FORMS}.")


def _distance_m(station: Station, file: ObservationFile) -> float:
    return float(np.linalg.norm(station.xyz_m - file.header.position_m))


def base_marker(typed: Station | None, pair: ReceiverPair) -> Station:
    """The base's marker, over which its file places the antenna."""
    rover, base = pair.rover, pair.base
    stated = Station.at(np.array(base.header.position_m))
    if typed is None:
        if not _is_on_earth(stated):
            raise DesignerError(
                f"{base.place}: its header gives no position on the Earth. "
                f"Add --base-position with {_FORMS}."
            )
        return stated
    if _is_on_earth(stated) and (away_m := _distance_m(typed, base)) > _ELSEWHERE_M:
        swapped = " It is at the rover: give the rover's file first, and then the base's."
        warn(
            f"the base position is {away_m:,.0f} m from the one in the header of {base.place}."
            + swapped * (_distance_m(typed, rover) < _ELSEWHERE_M)
        )
    return typed


def check_elevations(base: Station, sines: Floats) -> None:
    """Refuse a position from which the satellites that were observed could not be seen."""
    if (share := np.mean(sines < _UNDER_HORIZON)) > _MOST_UNDER:
        raise DesignerError(
            f"from a base at {base.latitude_deg:.3f},{base.longitude_deg:.3f}, {share:.0%} of its "
            f"observations would be under the horizon. Give --base-position as {_FORMS}."
        )
