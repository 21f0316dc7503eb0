"""PDOP in NumPy, from positions and sites' axes computed beforehand."""

import numpy as np

from designer_core.astro.sites import Sites
from designer_core.numerics.arrays import Floats

_SITES_AT_ONCE = 512


def local_axes(sites: Sites) -> tuple[Floats, Floats]:
    """Each site's position, and its rows east, north and up."""
    longitude, up = np.radians(sites.longitude_deg), sites.ups()
    east = np.column_stack([-np.sin(longitude), np.cos(longitude), 0 * longitude])
    return sites.xyz_km(), np.stack([east, np.cross(up, east), up], axis=1)


def _piece(places_km: Floats, axes: Floats, positions_km: Floats, mask_sine: float) -> Floats:
    pdop = np.empty((len(positions_km), len(places_km)))
    offsets = axes @ places_km[:, :, None]
    for epoch, now in enumerate(positions_km):
        sights = (axes.reshape(-1, 3) @ now).reshape(len(places_km), 3, -1) - offsets
        design = np.ones((len(places_km), 4, now.shape[1]))
        design[:, :3] = sights / np.sqrt(np.einsum("sxk,sxk->sk", sights, sights))[:, None]
        seen = design * (design[:, 2:3] >= mask_sine)
        q = np.linalg.inv(seen @ design.transpose(0, 2, 1))
        pdop[epoch] = np.sqrt(q[:, 0, 0] + q[:, 1, 1] + q[:, 2, 2])
    return pdop.T


def numpy_pdop(places_km: Floats, axes: Floats, positions_km: Floats, mask_sine: float) -> Floats:
    """PDOP as [site, epoch], vectorised over sites and satellites in pieces that fit the cache."""
    pieces = (slice(k, k + _SITES_AT_ONCE) for k in range(0, len(axes), _SITES_AT_ONCE))
    return np.vstack([_piece(places_km[k], axes[k], positions_km, mask_sine) for k in pieces])
