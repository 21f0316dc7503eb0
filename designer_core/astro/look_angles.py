"""Lines of sight, azimuths and elevations, for all work outside the compiled kernels.

Positions are Earth-fixed, as [..., satellite, axis]. A satellite whose position is NaN gives NaN.
Elevation is measured from the horizon of the ellipsoid.
"""

import numpy as np

from designer_core.astro.sites import Sites
from designer_core.numerics.arrays import Floats


def local_axes(sites: Sites) -> Floats:
    """Each site's east, north and up, as [site, component, Earth-fixed axis]."""
    longitude, up = np.radians(sites.longitude_deg), sites.ups()
    east = np.column_stack([-np.sin(longitude), np.cos(longitude), np.zeros(len(sites))])
    return np.stack([east, np.cross(up, east), up], axis=1)


def lines_of_sight(sites: Sites, positions_km: Floats) -> Floats:
    """Earth-fixed unit vectors from the sites, as [..., site, satellite, axis]."""
    lines = positions_km[..., None, :, :] - sites.xyz_km()[:, None]
    return np.asarray(lines / np.linalg.norm(lines, axis=-1, keepdims=True))


def to_local(sites: Sites, lines: Floats) -> Floats:
    """Lines of sight as east, north and up. The last component is the sine of the elevation."""
    return lines @ local_axes(sites).swapaxes(1, 2)


def elevation_sines(places_km: Floats, ups: Floats, positions_km: Floats) -> Floats:
    """The sine of each elevation, as [..., site, satellite].

    Searches call this for every candidate. So it takes the sites' `xyz_km()` and `ups()`, which a
    caller can keep, and expands the squared range into matrix products with no line of sight.
    """
    columns = np.ascontiguousarray(positions_km.swapaxes(-1, -2))
    squares = -2 * places_km @ columns
    squares += (columns**2).sum(axis=-2, keepdims=True)
    squares += (places_km**2).sum(axis=1, keepdims=True)
    sines = ups @ columns
    sines -= (ups * places_km).sum(axis=1, keepdims=True)
    sines /= np.sqrt(squares, out=squares)
    return sines


def elevations_deg(sines: Floats, out: Floats | None = None) -> Floats:
    """Elevations from their sines, which rounding may have taken just past ±1."""
    angles: Floats = np.clip(sines, -1, 1, out=out)
    return np.degrees(np.arcsin(angles, out=angles), out=angles)


def azimuths_deg(local: Floats) -> Floats:
    """The azimuths of vectors of [..., east north up], clockwise from north, from 0 to 360."""
    return np.degrees(np.arctan2(local[..., 0], local[..., 1])) % 360
