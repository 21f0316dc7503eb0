"""The named regions, and a site or a box as it is typed."""

from designer_core.errors import DesignerError, plain_name
from objectives.regions.box import Box

NAMED = (
    Box("global", -90, 90),
    Box("arctic", 66.56, 90),
    Box("antarctic", -90, -66.56),
    Box("asia-pacific", -60, 60, 50, 170),
)
FORMS = (
    "Give a name, a country, a GeoJSON or CSV file, KML, a shapefile, a site as LAT,LON or a box "
    "as S:N,W:E, in degrees north and east."
)


def named_region(text: str) -> Box | None:
    """The region of this name, if there is one."""
    return next((box for box in NAMED if plain_name(box.name) == plain_name(text)), None)


def _ends_deg(name: str, text: str) -> tuple[list[float], list[float]]:
    """One or two latitudes and as many longitudes. `name` is `text` without its spaces."""
    try:
        latitudes, longitudes = ([*map(float, part.split(":"))] for part in name.split(","))
    except ValueError:
        raise DesignerError(f"cannot read the region {text!r}. {FORMS}") from None
    if len(latitudes) != len(longitudes) or len(latitudes) > 2:
        raise DesignerError(f"cannot read the region {text!r}. {FORMS}")
    for kind, values, low, high in (
        ("latitude", latitudes, -90, 90),
        ("longitude", longitudes, -180, 360),
    ):
        for value in values:
            if not low <= value <= high:
                raise DesignerError(
                    f"region {text!r}: {kind} {value:g} is not between {low} and {high}. {FORMS}"
                )
    return latitudes, longitudes


def parse_region(text: str) -> Box:
    """A region from its name, `LAT,LON` or `S:N,W:E`."""
    if named := named_region(text):
        return named
    name = "".join(text.replace("−", "-").replace("°", "").split())
    latitudes, longitudes = _ends_deg(name, text)
    region = Box(name, latitudes[0], latitudes[-1], longitudes[0], longitudes[-1])
    if region.south_deg > region.north_deg:
        raise DesignerError(
            f"region {text!r}: the latitudes are swapped. South comes first: "
            f"{region.north_deg:g}:{region.south_deg:g}."
        )
    if not 0 <= region.width_deg <= 360:
        raise DesignerError(f"region {text!r}: the longitudes span more than 360°.")
    if region.width_deg == 0 and region.west_deg != region.east_deg:  # 180:-180
        return Box(name, region.south_deg, region.north_deg)
    return region
