"""The papers' method for BDS-3 as they print it, in NumPy: for each site, a sum over every cell.

Equations are numbered as in Wang 2019, "Performance of BDS-3: satellite visibility and dilution of
precision". The IGSO weights are those of its sequel, Meng 2020, which the `paper` model follows.
"""

import numpy as np

from designer_core.astro.constants import RADIUS_KM, repeating_axis_km
from designer_core.numerics.arrays import Floats

_INCLINATION = np.radians(55)
_MEO_KM, _SYNCHRONOUS_KM = RADIUS_KM + 21528, repeating_axis_km(1)


def _on_sphere(radius_km: float, latitude: Floats, longitude: Floats) -> Floats:
    across = np.cos(latitude)
    units = [across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude)]
    return radius_km * np.array(units)


def _meo() -> tuple[Floats, Floats]:
    """All 64,800 cells of 1°, and their probabilities (equations 3 to 5)."""
    grid = np.meshgrid(np.arange(-89.5, 90), np.arange(0.5, 360), indexing="ij")
    latitude, longitude = np.radians(grid).reshape(2, -1)
    reached, weights = np.abs(latitude) < _INCLINATION, np.zeros(len(latitude))
    cos = np.cos(latitude[reached])
    weights[reached] = cos / np.sqrt(cos**2 - np.cos(_INCLINATION) ** 2)
    return _on_sphere(_MEO_KM, latitude, longitude), 24 * weights / weights.sum()


def _geo() -> tuple[Floats, Floats]:
    """Equation 6."""
    return _on_sphere(_SYNCHRONOUS_KM, np.zeros(3), np.radians([80, 110.5, 140])), np.ones(3)


def _igso() -> tuple[Floats, Floats]:
    """A point every 0.25° (equations 20 to 24), weighted by 1/speed (Meng's 6 to 9)."""
    along = np.radians(np.arange(0, 360, 0.25))
    latitude = np.arcsin(np.sin(_INCLINATION) * np.sin(along))
    from_node = np.arctan2(np.cos(_INCLINATION) * np.sin(along), np.cos(along))
    points = _on_sphere(_SYNCHRONOUS_KM, latitude, np.radians(118) - along + from_node)
    weights = 1 / np.linalg.norm(np.roll(points, -1, axis=1) - points, axis=0)
    return points, 3 * weights / weights.sum()


def cells() -> tuple[Floats, Floats]:
    """Every cell and point as [axis, cell] in km, and its probability."""
    points, weights = zip(_meo(), _geo(), _igso(), strict=True)
    return np.hstack(points), np.hstack(weights)


def literal_map(
    places_km: Floats, axes: Floats, points_km: Floats, weights: Floats, mask_sine: float
) -> Floats:
    """Two rows: each site's visible satellites and its PDOP (equations 11 to 19)."""
    found = np.empty((2, len(places_km)))
    for site, (place, frame) in enumerate(zip(places_km, axes, strict=True)):
        sights = points_km - place[:, None]
        sights /= np.sqrt(np.einsum("xk,xk->k", sights, sights))
        seen = frame[2] @ sights > mask_sine
        design = np.vstack([frame @ sights.compress(seen, axis=1), -np.ones(seen.sum())])
        normal = (design * weights[seen]) @ design.T
        found[:, site] = normal[3, 3], np.sqrt(np.trace(np.linalg.inv(normal)[:3, :3]))
    return found
