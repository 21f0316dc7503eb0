"""`zone_coefficients`: how much of a GEO's orbit error reaches a user (equation 3)."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Unpack

import numpy as np

from designer.analyses.zones.estimation.geometry import LinkGeometry
from designer.analyses.zones.inputs.geos import GeoSatellites, timeline_of
from designer.analyses.zones.inputs.options import GeometryOptions
from designer.analyses.zones.results import ZoneCoefficientsData
from designer.formats.regions.site_list import check_site
from designer.formats.tables.quantities import read_angle_deg
from designer.study.design import Design
from designer.study.document import Source
from designer.study.validation import check_keys
from designer_core.astro.sites import Sites
from designer_core.astro.span import Span
from designer_core.errors import DesignerError, located, warn
from designer_core.wording import listed

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Picture

Place = str | Sequence[float]


class ZoneCoefficients(ZoneCoefficientsData):
    """The unit line of sight from a centre less that from a user, on each GEO's axes."""

    def plot(self) -> "Picture":
        """The matplotlib figure that `--plot` saves."""
        from designer.analyses.zones.plots import coefficients_figure

        return coefficients_figure(self)


def _place_deg(place: Place, name: str) -> tuple[float, float]:
    with located(f"{name} {place!r}"):
        parts = place.split(",") if isinstance(place, str) else [*map(str, np.ravel(place))]
        angles = [*map(read_angle_deg, parts, ("NS", "EW"))]
        if len(parts) != 2 or angles[0] is None or angles[1] is None:
            raise DesignerError("give LAT,LON in degrees north and east, such as 39.9,116.4.")
        check_site((angles[0], angles[1], None, 0))
    return angles[0], angles[1]


def zone_coefficients(
    design: Source | Design, *, centre: Place, user: Place, **options: Unpack[GeometryOptions]
) -> ZoneCoefficients:
    """Equation 3's coefficients for each geostationary satellite, at the start.

    A place is `"LAT,LON"` or a pair of degrees. The other keywords override the design's settings.
    """
    check_keys(options, GeometryOptions.__annotations__)
    places = {"centre": _place_deg(centre, "centre"), "user": _place_deg(user, "user")}
    geos = GeoSatellites.of(timeline_of(design, options), Span(hours=0))
    latitudes, longitudes = zip(*places.values(), strict=True)
    geometry = LinkGeometry.of(Sites.of(latitudes, longitudes, 1.0), geos.start_km, geos.mask)
    for name, visible, elevations in zip(
        places, geometry.visible, geometry.elevation_deg, strict=True
    ):
        hidden = [
            f"{geos.label(k)} at {e:.1f}°" for k, e in enumerate(elevations) if not visible[k]
        ]
        if hidden:
            warn(f"below the {name}'s horizon or {geos.mask}, so of no use: {listed(hidden)}.")
    along, cross = (geometry.cosines[0] - geometry.cosines[1]).T
    columns = {
        "along": along,
        "cross": cross,
        "centre_elevation_deg": geometry.elevation_deg[0],
        "user_elevation_deg": geometry.elevation_deg[1],
        "in_view": geometry.visible.all(0),
    }
    rows = [
        row | {key: values[k].item() for key, values in columns.items()}
        for k, row in enumerate(geos.rows())
    ]
    ends = {f"{name}_deg": list(place) for name, place in places.items()}
    return ZoneCoefficients(geos.conditions() | ends | {"satellites": rows})
