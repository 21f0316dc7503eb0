"""The named networks, and the limits on any other.

They are Tables 2 and 3 of Li et al. (2018), "Precise orbit determination for BDS3 experimental
satellites using iGMAS and MGEX tracking networks", in whole degrees north and east as printed.
"""

from designer_core.astro.sites import Sites
from designer_core.errors import DesignerError

MOST_STATIONS = 300

_IGMAS = {
    "BJF1": (39, 115),
    "BRCH": (52, 10),
    "CANB": (-35, 149),
    "DWIN": (-14, 132),
    "KNDY": (7, 80),
    "LHA1": (29, 91),
    "PETH": (-29, 115),
    "WUH1": (30, 114),
    "ZHON": (-69, 76),
    "CLGY": (51, -115),
}
_MGEX = {
    "ARUC": (40, 44),
    "CEDU": (-32, 133),
    "CHPI": (-23, -45),
    "DARW": (-13, 131),
    "DAV1": (-69, 78),
    "HOB2": (-43, 147),
    "KAT1": (-14, 132),
    "STR1": (-35, 149),
    "TID1": (-35, 149),
    "TONG": (-21, -175),
}
NETWORKS = {"igmas": _IGMAS, "mgex": _MGEX, "igmas+mgex": _IGMAS | _MGEX}


def network_name(text: str) -> str | None:
    """The name of the network that some text means, in any case or order, if it means one."""
    name = "+".join(sorted(part.strip() for part in text.lower().split("+")))
    return name if name in NETWORKS else None


def named_stations(name: str) -> Sites:
    """A named network's stations, on the ellipsoid."""
    latitudes, longitudes = zip(*NETWORKS[name].values(), strict=True)
    return Sites.of(latitudes, longitudes, 1.0)


def check_station_count(count: int) -> None:
    """Refuse a network that is too large."""
    if count > MOST_STATIONS:
        raise DesignerError(
            f"{count:,} stations is past the limit of {MOST_STATIONS}. Thin them out."
        )
