"""The zones and the GEOs together, and what they can determine."""

from dataclasses import dataclass

import numpy as np

from designer.analyses.zones.estimation.conditioning import least_zones
from designer.analyses.zones.estimation.differences import EpochFit
from designer.analyses.zones.estimation.geometry import LinkGeometry
from designer.analyses.zones.estimation.observations import CorrectionSeries
from designer.analyses.zones.inputs.geos import GeoSatellites
from designer.analyses.zones.inputs.zone_file import Zones
from designer.formats.zones.correction_table import MOST_ROWS
from designer_core.errors import DesignerError, warn
from designer_core.numerics.arrays import Array, Floats
from designer_core.wording import listed

MOST_LINKS, MOST_EPOCHS = 300, 20_000


def check_epochs(count: int, advice: str) -> None:
    """Refuse too few epochs to difference, or too many."""
    if count < 2:
        raise DesignerError("there is one epoch, and a triple difference needs two. Give more.")
    if count > MOST_EPOCHS:
        raise DesignerError(f"{count:,} epochs is past the limit of {MOST_EPOCHS:,}. {advice}")


def _check_counts(zones: int, satellites: int) -> None:
    if satellites < 2:
        raise DesignerError(
            f"a double difference needs two GEOs, and the zones have corrections of {satellites}. "
            "Use more GEOs, or zones that see them."
        )
    if zones < (least := least_zones(satellites)):
        raise DesignerError(
            f"too few zones: {zones} with corrections of {satellites} GEOs give "
            f"{(zones - 1) * (satellites - 1)} double differences for {2 * satellites} unknowns. "
            f"Use {least} zones or more."
        )


@dataclass(frozen=True)
class ZoneNetwork:
    """The zones and the GEOs. A link is a pair of one zone and one GEO."""

    zones: Zones
    geos: GeoSatellites

    def geometry(self, times_s: Floats) -> LinkGeometry:
        """How the zones see the GEOs at some epochs."""
        links = len(self.zones.names) * len(self.geos)
        if links > MOST_LINKS:
            raise DesignerError(
                f"{len(self.zones.names)} zones times {len(self.geos):,} GEOs is past the limit of "
                f"{MOST_LINKS}. Keep fewer zones, or choose from an orbit file with --satellites."
            )
        if links * len(times_s) > MOST_ROWS:
            raise DesignerError(
                f"{len(times_s):,} epochs of {links} corrections is past the limit of "
                f"{MOST_ROWS:,} rows. Use fewer epochs."
            )
        return LinkGeometry.of(self.zones.sites, self.geos.positions_km(times_s), self.geos.mask)

    def warn_of_hidden(self, geometry: LinkGeometry, wanted: Array) -> None:
        """Name the links of [epoch, zone, satellite] that are wanted and cannot be used."""
        hidden = wanted & ~geometry.visible
        lowest = np.fmin.reduce(np.where(hidden, geometry.elevation_deg, np.nan), 0)
        names = [
            f"{self.geos.label(s)} at {lowest[z, s]:.2f}° from {self.zones.names[z]}"
            for z, s in np.argwhere(np.isfinite(lowest))
        ]
        if names:
            warn(f"below the horizon or the {self.geos.mask}, and left out then: {listed(names)}.")
        if absent := np.flatnonzero((hidden & np.isnan(geometry.sine)).any((0, 1))).tolist():
            labels = listed([self.geos.label(k) for k in absent])
            warn(f"without a position at times, and left out then: {labels}.")

    @property
    def start_geometry(self) -> LinkGeometry:
        """How the zones see the GEOs at the start."""
        return LinkGeometry.of(self.zones.sites, self.geos.start_km, self.geos.mask)

    def check_geometry(self, data: CorrectionSeries) -> None:
        """Refuse corrections whose links, even all at once, determine no satellite."""
        links = np.isfinite(data.values_m).sum(0) > 0
        zones, satellites = int(links.any(1).sum()), int(links.any(0).sum())
        _check_counts(zones, satellites)
        fit = EpochFit.of(self.start_geometry, links.ravel())
        if not fit.determined.any():
            raise DesignerError(
                f"the geometry is rank-deficient: it has rank {len(fit.singular)} for "
                f"{2 * satellites} unknowns, and determines no GEO. Use zones that are spread in "
                "latitude and longitude, and that see GEOs in several slots."
            )
