"""A site's own axes, and what its mask lets it see, for work outside the kernels."""

import numpy as np

from designer_core.astro.sites import Sites
from designer_core.numerics.arrays import Array, Floats
from objectives.receiver import Mask


def local_axes(sites: Sites) -> Floats:
    """Each site's east, north and up, as [site, component, Earth-fixed axis]."""
    longitude, up = np.radians(sites.longitude_deg), sites.ups()
    east = np.column_stack([-np.sin(longitude), np.cos(longitude), np.zeros(len(sites))])
    return np.stack([east, np.cross(up, east), up], axis=1)


def above_mask(sights: Floats, mask: Mask) -> Array:
    """Which unit vectors of [..., east north up] are at or above a mask. NaN is not."""
    lowest = mask.sines()
    if not mask.is_flat:
        turns = np.arctan2(sights[..., 0], sights[..., 1]) / (2 * np.pi) % 1
        lowest = np.interp(turns * (len(lowest) - 2), np.arange(len(lowest)), lowest)
    return np.asarray(sights[..., 2] >= lowest)
