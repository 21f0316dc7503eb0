"""How sites see the GEOs, and what an orbit error or a zenith delay adds to a correction."""

from dataclasses import dataclass

import numpy as np

from objectives.receiver import Mask
from objectives.sites import Sites
from plugins.arrays import Array, Floats


def _unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=-1, keepdims=True))


def _mask_sines(mask: Mask, sites: Sites, sight: Floats) -> Floats:
    table, longitude = mask.sines(), np.radians(sites.longitude_deg)
    if mask.is_flat:
        return table
    east = np.column_stack([-np.sin(longitude), np.cos(longitude), np.zeros(len(sites))])
    parts = (np.einsum("...zsk,zk->...zs", sight, x) for x in (east, np.cross(sites.ups(), east)))
    turns = np.arctan2(*parts) / (2 * np.pi) % 1
    return np.asarray(np.interp(turns * (len(table) - 2), np.arange(len(table)), table))


@dataclass(frozen=True)
class Sky:
    """Arrays of [site, satellite], after an axis of epochs if the positions have one."""

    cosines: Floats
    """Equation 2's: the unit line of sight on the satellite's eastward and northward axes."""
    sine: Floats
    """Of the elevation."""
    visible: Array

    @classmethod
    def of(cls, sites: Sites, positions_km: Floats, mask: Mask) -> "Sky":
        """From Earth-fixed positions as [satellite, axis], or [epoch, satellite, axis]."""
        sight = _unit(positions_km[..., None, :, :] - sites.xyz_km()[:, None])
        east = _unit(np.cross([0.0, 0.0, 1.0], positions_km))
        axes = np.stack([east, np.cross(_unit(positions_km), east)], axis=-2)
        sine = np.einsum("...zsk,zk->...zs", sight, sites.ups())
        cosines = np.einsum("...zsk,...sak->...zsa", sight, axes)
        return cls(cosines, sine, sine >= _mask_sines(mask, sites, sight))

    def __getitem__(self, epoch: int) -> "Sky":
        return Sky(self.cosines[epoch], self.sine[epoch], self.visible[epoch])

    @property
    def elevation_deg(self) -> Floats:
        """Over the ellipsoid's horizon."""
        return np.degrees(np.arcsin(np.clip(self.sine, -1, 1)))

    @property
    def mapping(self) -> Floats:
        """The troposphere's slant delay for a unit zenith delay. It is finite at the horizon."""
        return 1.001 / np.sqrt(0.002001 + self.sine**2)

    def orbit_columns(self) -> Floats:
        """One epoch's rows, a link each, with each satellite's along and cross in turn.

        A link is a zone and a satellite, and links are counted zone by zone.
        """
        zones, satellites = self.sine.shape
        spread = np.nan_to_num(self.cosines)[:, :, None] * np.eye(satellites)[:, :, None]
        return np.asarray(spread.reshape(zones * satellites, -1))

    def zenith_columns(self) -> Floats:
        """One epoch's rows, a link each, with a column for each zone's zenith delay."""
        zones = len(self.sine)
        spread = np.nan_to_num(self.mapping)[:, :, None] * np.eye(zones)[:, None]
        return np.asarray(spread.reshape(-1, zones))
