"""Sites and a mask, laid out for the kernels in blocks of 16 neighbours."""

import math
from typing import Any

import numpy as np

from designer_core.astro.constants import FLATTENING, RADIUS_KM
from designer_core.astro.sites import Sites, in_meridian
from designer_core.numerics.arrays import WIDTH, Array, Floats, Integers, aligned
from objectives.kernels.neighbours import sort_into_blocks
from objectives.kernels.normal_matrix import SiteFrames
from objectives.receiver import Receiver

# Covers the 0.19° between a site's normal and its radius twice over, and float32's rounding.
_CONE_SLACK = math.radians(0.5)


def _neighbours(ups: Floats) -> Integers:
    order = np.arange(len(ups), dtype=np.int64)
    sort_into_blocks(ups.T.copy(), order, np.empty(128, np.int64))
    return order


def _cones(ups: Floats, mask_deg: float, lowest_km: float) -> Floats:
    """For each block, a test that passes every place that any of its sites could see.

    A place at radius r is seen up to acos(R·cos m / r) − m from a site at radius R, so
    farthest from the lowest. The block's own spread adds to that angle.
    """
    mask = math.radians(mask_deg) - _CONE_SLACK
    centres = ups.mean(axis=1)
    centres /= np.maximum(np.linalg.norm(centres, axis=1, keepdims=True), 1e-12)
    spread = np.arccos(np.clip(np.einsum("bsx,bx->bs", ups, centres).min(axis=1), -1, 1))
    angle = spread + _CONE_SLACK - mask
    grazing = (RADIUS_KM * (1 - FLATTENING) + lowest_km) * math.cos(mask)
    level = np.where(angle < math.pi / 2, grazing * np.cos(angle), -1e30)
    return np.column_stack([centres, level, np.sin(angle), np.full(len(ups), grazing**2)])


def _as(values: Floats, dtype: type) -> Array:
    copy = aligned(values.shape, dtype)
    copy[:] = values
    return copy


class SiteBlocks:
    """The receivers of a region. A last, short block is filled with repeats of no weight."""

    def __init__(self, sites: Sites, receiver: Receiver) -> None:
        self.sites, self.receiver = sites, receiver
        meridian = in_meridian(sites)
        cos_lat, sin_lat, across, height = meridian.T
        cos_lon, sin_lon = (
            np.cos(np.radians(sites.longitude_deg)),
            np.sin(np.radians(sites.longitude_deg)),
        )
        up = np.column_stack([cos_lat * cos_lon, cos_lat * sin_lon, sin_lat])
        order = _neighbours(up)
        self._places = np.empty_like(order)
        self._places[order] = np.arange(len(order))
        repeats = np.full(-len(order) % WIDTH, order[-1])
        self.members = members = np.concatenate([order, repeats]).reshape(-1, WIDTH)
        """The site in each lane of each block."""

        north = [-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat]
        offsets = [height * cos_lat - across * sin_lat, across * cos_lat + height * sin_lat]
        rows = np.array([-sin_lon, cos_lon, *north, *up.T, *offsets])
        frames = rows.take(members, axis=1).swapaxes(0, 1)
        cones = _cones(up[members], receiver.mask.lowest_deg, sites.height_m.min() / 1000)
        parts = frames, cones, receiver.mask.sines()
        self.sky = SiteFrames(*(_as(part, np.float32) for part in parts))
        self.exact_sky = SiteFrames(*(_as(part, np.float64) for part in parts))

        self.areas = aligned(members.shape, np.float32)
        self.areas.reshape(-1)[self._places] = sites.weight / sites.weight.sum()
        circles = sites.latitude_deg  # sites on one see a shell alike
        if sites.height_m.any():
            circles = circles + 1j * sites.height_m
        _, firsts, parallel = np.unique(circles, return_index=True, return_inverse=True)
        self.parallels = meridian[firsts]
        self.parallel_of = parallel[members]

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Unpickled arrays need not start on a cache line."""
        vars(self).update(state)
        self.sky, self.exact_sky = (
            SiteFrames(*(_as(part, part.dtype.type) for part in sky))
            for sky in (self.sky, self.exact_sky)
        )

    @property
    def blocks(self) -> int:
        """The number of blocks."""
        return len(self.areas)

    def skies(self, blocks: slice) -> tuple[SiteFrames, SiteFrames]:
        """Some of the blocks, in float32 and in float64."""
        low, high = (
            SiteFrames(s.frames[blocks], s.cones[blocks], s.sines)
            for s in (self.sky, self.exact_sky)
        )
        return low, high

    def by_site(self, values: Array) -> Floats:
        """Turn [..., block, metric, lane] into [..., metric, site], in the sites' own order."""
        lined = np.swapaxes(values, -3, -2)
        return np.asarray(lined.reshape(*lined.shape[:-2], -1).take(self._places, -1), float)
