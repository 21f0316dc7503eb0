"""Sites and a mask, laid out for the kernels in blocks of 16 neighbours."""

import math
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from designer_core.astro.constants import FLATTENING, RADIUS_KM
from designer_core.astro.sites import Sites, in_meridian
from designer_core.numerics.arrays import WIDTH, Array, Floats, Integers, aligned
from objectives.kernels.neighbours import sort_into_blocks
from objectives.kernels.visibility import SiteFrames
from objectives.receiver import Receiver

# Covers the 0.19° between a site's normal and its radius twice over, and float32's rounding.
_CONE_SLACK = math.radians(0.5)


def site_axes(sites: Sites) -> Floats:
    """The ten rows of `SiteFrames.axes`, with a column for each site."""
    cos_lat, sin_lat, across, height = in_meridian(sites).T
    longitude = np.radians(sites.longitude_deg)
    cos_lon, sin_lon = np.cos(longitude), np.sin(longitude)
    north = [-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat]
    up = [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat]
    offsets = [height * cos_lat - across * sin_lat, across * cos_lat + height * sin_lat]
    return np.array([-sin_lon, cos_lon, *north, *up, *offsets])


def neighbour_order(ups: Floats) -> Integers:
    """An order of sites in which each half, each quarter and so on lies close together."""
    order = np.arange(len(ups), dtype=np.int64)
    sort_into_blocks(ups.T.copy(), order, np.empty(128, np.int64))
    return order


def _reach_tests(ups: Floats, mask_deg: float, lowest_km: float) -> Floats:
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


def frames_of_blocks(
    sites: Sites, members: Integers, lowest_deg: float, sines: Floats
) -> SiteFrames:
    """The frames in float64 of the sites in `members[block, lane]`, under a mask's `sines`."""
    axes = np.ascontiguousarray(site_axes(sites).take(members, axis=1).swapaxes(0, 1))
    ups = axes[:, 5:8].swapaxes(1, 2)
    return SiteFrames(axes, _reach_tests(ups, lowest_deg, sites.height_m.min() / 1000), sines, None)


def _as(values: Floats, dtype: type) -> Array:
    copy = aligned(values.shape, dtype)
    copy[:] = values
    return copy


def _in_precision(frames: SiteFrames, dtype: type) -> SiteFrames:
    axes, reach, sines = (_as(part, dtype) for part in (frames.axes, frames.reach, frames.sines))
    return SiteFrames(axes, reach, sines, None)


class SiteLayout:
    """Where each site lies among blocks of 16 lanes. A lane that no site takes has no weight."""

    def __init__(self, sites: Sites, lanes: Integers, dtype: type) -> None:
        self.sites, self.lanes = sites, lanes
        """`lanes` gives each site's lane, counted through all the blocks."""
        self.areas = aligned((int(lanes.max()) // WIDTH + 1, WIDTH), dtype)
        """Each lane's share of the region's weight."""
        self.areas.reshape(-1)[lanes] = sites.weight / sites.weight.sum()

    @property
    def blocks(self) -> int:
        """The number of blocks."""
        return len(self.areas)

    def by_site(self, values: Array) -> Floats:
        """Turn [..., block, metric, lane] into [..., metric, site], in the sites' own order."""
        lined = np.swapaxes(values, -3, -2)
        return np.asarray(lined.reshape(*lined.shape[:-2], -1).take(self.lanes, -1), float)


class SiteBlocks(SiteLayout):
    """The receivers of a region. A last, short block is filled with repeats of no weight."""

    def __init__(self, sites: Sites, receiver: Receiver) -> None:
        self.receiver = receiver
        meridian, order = in_meridian(sites), neighbour_order(sites.ups())
        lanes = np.empty_like(order)
        lanes[order] = np.arange(len(order))
        super().__init__(sites, lanes, np.float32)
        repeats = np.full(-len(order) % WIDTH, order[-1])
        self.members = members = np.concatenate([order, repeats]).reshape(-1, WIDTH)
        """The site in each lane of each block."""

        frames = frames_of_blocks(sites, members, receiver.mask.lowest_deg, receiver.mask.sines())
        self.frames = _in_precision(frames, np.float32)
        self.exact_frames = _in_precision(frames, np.float64)
        circles = sites.latitude_deg  # sites on one see a shell alike
        if sites.height_m.any():
            circles = circles + 1j * sites.height_m
        _, firsts, parallel = np.unique(circles, return_index=True, return_inverse=True)
        self.parallels = meridian[firsts]
        self.parallel_of = parallel[members]

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Unpickled arrays need not start on a cache line."""
        vars(self).update(state)
        self.frames = _in_precision(self.frames, np.float32)
        self.exact_frames = _in_precision(self.exact_frames, np.float64)

    @cached_property
    def _variances(self) -> tuple[Array, Array]:
        table = self.receiver.ranging.user_variances
        return table.astype(np.float32), table

    def frames_of(self, blocks: slice, weighted: bool = False) -> tuple[SiteFrames, SiteFrames]:
        """The frames of some blocks in float32 and in float64, if need be with range errors."""
        tables = self._variances if weighted else (None, None)
        low, high = (
            SiteFrames(own.axes[blocks], own.reach[blocks], own.sines, table)
            for own, table in zip((self.frames, self.exact_frames), tables, strict=True)
        )
        return low, high


@lru_cache(64)
def _from_bytes(receiver: Receiver, *columns: bytes) -> SiteBlocks:
    latitude_deg, longitude_deg, height_m = map(np.frombuffer, columns)
    return SiteBlocks(Sites.of(latitude_deg, longitude_deg, 1.0, height_m), receiver)


def cached_site_blocks(sites: Sites, receiver: Receiver) -> SiteBlocks:
    """Sites of equal weight, for an objective that a search calls many times with the same ones."""
    columns = sites.latitude_deg, sites.longitude_deg, sites.height_m
    return _from_bytes(receiver, *(column.tobytes() for column in columns))
