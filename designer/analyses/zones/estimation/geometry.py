"""How sites see the GEOs, and what an orbit error or a zenith delay adds to a correction."""

from dataclasses import dataclass

import numpy as np

from designer_core.astro.geostationary import along_and_cross_axes
from designer_core.astro.look_angles import elevations_deg, lines_of_sight, to_local
from designer_core.astro.sites import Sites
from designer_core.gnss.troposphere import slant_factor
from designer_core.numerics.arrays import Array, Floats
from objectives.receiver import Mask, above_mask


def _or_zero(values: Floats) -> Floats:
    return np.where(np.isnan(values), 0, values)  # several times quicker than nan_to_num


@dataclass(frozen=True)
class LinkGeometry:
    """The geometry of each link from a site to a satellite.

    The arrays are [site, satellite], after an axis of epochs if the positions have one.
    """

    cosines: Floats
    """The unit line of sight on the satellite's eastward and northward axes (equation 2)."""
    sine: Floats
    """The sine of the elevation."""
    visible: Array

    @classmethod
    def of(cls, sites: Sites, positions_km: Floats, mask: Mask) -> "LinkGeometry":
        """From Earth-fixed positions as [satellite, axis], or [epoch, satellite, axis]."""
        sight = lines_of_sight(sites, positions_km)
        axes = along_and_cross_axes(positions_km)
        local = to_local(sites, sight)
        cosines = np.einsum("...zsk,...sak->...zsa", sight, axes)
        return cls(cosines, local[..., 2], above_mask(local, mask))

    def __getitem__(self, epoch: int) -> "LinkGeometry":
        return LinkGeometry(self.cosines[epoch], self.sine[epoch], self.visible[epoch])

    @property
    def elevation_deg(self) -> Floats:
        """The elevation above the ellipsoid's horizon."""
        return elevations_deg(self.sine)

    @property
    def mapping(self) -> Floats:
        """The troposphere's slant delay for a unit zenith delay. It is finite at the horizon."""
        return slant_factor(self.sine)

    def orbit_columns(self) -> Floats:
        """One epoch's rows, a link each, with each satellite's along and cross in turn.

        A link is a zone and a satellite, and links are counted zone by zone.
        """
        zones, satellites = self.sine.shape
        spread = _or_zero(self.cosines)[:, :, None] * np.eye(satellites)[:, :, None]
        return np.asarray(spread.reshape(zones * satellites, -1))

    def zenith_columns(self) -> Floats:
        """One epoch's rows, a link each, with a column for each zone's zenith delay."""
        zones = len(self.sine)
        spread = _or_zero(self.mapping)[:, :, None] * np.eye(zones)[:, None]
        return np.asarray(spread.reshape(-1, zones))
