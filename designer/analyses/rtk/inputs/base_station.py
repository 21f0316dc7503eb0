"""Where the base's antenna is: from its file's header, or as typed."""

import numpy as np

from designer.analyses.rtk.inputs.pairing import ReceiverPair
from designer.formats.observations.observations import ObservationFile
from designer.positioning.station import POSITION_FORMS, Station
from designer_core.errors import DesignerError, warn

_ELSEWHERE_M = 100.0  # which moves a baseline by 5 mm for each kilometre of it


def _distance_m(station: Station, file: ObservationFile) -> float:
    return float(np.linalg.norm(station.xyz_m - file.header.position_m))


def base_marker(typed: Station | None, pair: ReceiverPair) -> Station:
    """The base's marker, over which its file places the antenna."""
    rover, base = pair.rover, pair.base
    stated = Station.at(np.array(base.header.position_m))
    if typed is None:
        if not stated.is_on_earth:
            raise DesignerError(
                f"{base.place}: its header gives no position on the Earth. "
                f"Add --base-position with {POSITION_FORMS}."
            )
        return stated
    if stated.is_on_earth and (away_m := _distance_m(typed, base)) > _ELSEWHERE_M:
        swapped = " It is at the rover: give the rover's file first, and then the base's."
        warn(
            f"the base position is {away_m:,.0f} m from the one in the header of {base.place}."
            + swapped * (_distance_m(typed, rover) < _ELSEWHERE_M)
        )
    return typed
