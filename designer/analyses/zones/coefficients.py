"""`zone_coefficients`: how much of a GEO's orbit error reaches a user (equation 3)."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from designer.analyses.zones.estimation.sky import Sky
from designer.analyses.zones.geos import Geos, timeline_of
from designer.analyses.zones.options import SkyOptions
from designer.formats.regions.site_list import check_site
from designer.formats.tables.quantities import read_angle_deg
from designer.results.frames import frame
from designer.study.design import Design
from designer.study.document import Source
from designer.study.validation import check_keys
from designer_core.astro.sites import Sites
from designer_core.astro.span import Span
from designer_core.errors import DesignerError, located, warn
from designer_core.wording import listed

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure as Picture

Place = str | Sequence[float]


@dataclass(frozen=True)
class ZoneCoefficients:
    """The unit line of sight from a centre less that from a user, on each GEO's axes."""

    _centre_deg: tuple[float, float]
    _user_deg: tuple[float, float]
    """Latitude and longitude, as the centre's."""
    _geos: Geos = field(repr=False)
    _sky: Sky = field(repr=False)

    def _rows(self) -> list[dict[str, Any]]:
        along, cross = (self._sky.cosines[0] - self._sky.cosines[1]).T
        columns = {
            "along": along,
            "cross": cross,
            "centre_elevation_deg": self._sky.elevation_deg[0],
            "user_elevation_deg": self._sky.elevation_deg[1],
            "in_view": self._sky.visible.all(0),
        }
        return [
            row | {key: values[k].item() for key, values in columns.items()}
            for k, row in enumerate(self._geos.rows())
        ]

    @property
    def satellites(self) -> "pd.DataFrame":
        """A row a GEO, in the design's order."""
        return frame(self._rows())

    def plot(self) -> "Picture":
        """The matplotlib figure that `--plot` saves."""
        from designer.analyses.zones.plots import coefficients_figure

        return coefficients_figure(self)

    def to_dict(self) -> dict[str, Any]:
        """What `--format json` prints."""
        places = {"centre_deg": list(self._centre_deg), "user_deg": list(self._user_deg)}
        return self._geos.conditions() | places | {"satellites": self._rows()}


def _place_deg(place: Place, name: str) -> tuple[float, float]:
    with located(f"{name} {place!r}"):
        parts = place.split(",") if isinstance(place, str) else [*map(str, np.ravel(place))]
        angles = [*map(read_angle_deg, parts, ("NS", "EW"))]
        if len(parts) != 2 or angles[0] is None or angles[1] is None:
            raise DesignerError("give LAT,LON in degrees north and east, such as 39.9,116.4.")
        check_site((angles[0], angles[1], None, 0))
    return angles[0], angles[1]


def zone_coefficients(
    design: Source | Design, *, centre: Place, user: Place, **options: Unpack[SkyOptions]
) -> ZoneCoefficients:
    """Equation 3's coefficients for each geostationary satellite, at the start.

    A place is `"LAT,LON"` or a pair of degrees. The other keywords override the design's settings.
    """
    check_keys(options, SkyOptions.__annotations__)
    places = {"centre": _place_deg(centre, "centre"), "user": _place_deg(user, "user")}
    geos = Geos.of(timeline_of(design, options), Span(hours=0))
    latitudes, longitudes = zip(*places.values(), strict=True)
    sky = Sky.of(Sites.of(latitudes, longitudes, 1.0), geos.start_km, geos.mask)
    for name, visible, elevations in zip(places, sky.visible, sky.elevation_deg, strict=True):
        hidden = [
            f"{geos.label(k)} at {e:.1f}°" for k, e in enumerate(elevations) if not visible[k]
        ]
        if hidden:
            warn(f"below the {name}'s horizon or {geos.mask}, so of no use: {listed(hidden)}.")
    return ZoneCoefficients(places["centre"], places["user"], geos, sky)
