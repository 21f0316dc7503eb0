"""The differential orbit error around a zone (equations 3 and 4), and the effective range."""

import numpy as np

from designer.analyses.zones.estimation.geometry import LinkGeometry
from designer_core.astro.constants import FLATTENING, RADIUS_KM
from designer_core.astro.look_angles import local_axes
from designer_core.astro.sites import Sites
from designer_core.numerics.arrays import Floats
from objectives.receiver import Mask

BEARINGS = 72
_MEAN_RADIUS_KM = RADIUS_KM * (1 - FLATTENING / 3)


def _rings(centre: Sites, distances_km: Floats) -> Sites:
    """Users at each distance along a great circle, and at each bearing in turn."""
    east, north, up = local_axes(centre)[0]
    bearings = np.linspace(0, 2 * np.pi, BEARINGS, endpoint=False)[:, None]
    ahead = np.cos(bearings) * north + np.sin(bearings) * east
    angles = distances_km[:, None, None] / _MEAN_RADIUS_KM
    x, y, z = (np.cos(angles) * up + np.sin(angles) * ahead).reshape(-1, 3).T
    latitudes, longitudes = np.degrees([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)])
    return Sites.of(latitudes, longitudes, 1.0, centre.height_m)


def coefficients_around(
    zones: Sites, positions_km: Floats, mask: Mask, distances_km: Floats
) -> Floats:
    """Equation 3's coefficients, as [zone, distance, bearing, satellite, along or cross].

    They are NaN unless both the centre and the user see the satellite.
    """
    found = []
    for zone in range(len(zones)):
        centre = zones[np.array([zone])]
        geometry = LinkGeometry.of(centre + _rings(centre, distances_km), positions_km, mask)
        seen = (geometry.visible[0] & geometry.visible[1:])[..., None]
        found.append(np.where(seen, geometry.cosines[0] - geometry.cosines[1:], np.nan))
    return np.reshape(found, (len(zones), len(distances_km), BEARINGS, -1, 2))


def deviations_m(coefficients: Floats, scatter_m2: Floats) -> Floats:
    """Equation 4, with the square that it lacks in print, for each satellite."""
    variance = np.einsum("...sa,sab,...sb->...s", coefficients, scatter_m2, coefficients)
    return np.asarray(np.sqrt(np.maximum(variance, 0)))


def known_mean(values: Floats, axis: int | tuple[int, ...]) -> Floats:
    """The mean of the values that are not NaN, or NaN if there is none."""
    count = np.isfinite(values).sum(axis)
    return np.asarray(np.nansum(values, axis) / np.where(count, count, np.nan))


def effective_range_km(distances_km: Floats, errors_m: Floats, threshold_m: float) -> float:
    """How far from 0 the errors of [distance, bearing] are within a threshold on every bearing.

    It also ends at the last distance at which every user shares a GEO with the centre.
    """
    worst = errors_m.max(1)
    if (within := worst <= threshold_m).all():
        return float(distances_km[-1])
    first = int(within.argmin())
    if first == 0 or np.isnan(worst[first]):
        return float(distances_km[max(first - 1, 0)])
    around = slice(first - 1, first + 1)
    return float(np.interp(threshold_m, worst[around], distances_km[around]))
