"""Depth of coverage: how many stations see a satellite."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from designer_core.astro.look_angles import elevation_sines, local_axes
from designer_core.astro.sites import Sites
from designer_core.numerics.arrays import Array, Floats
from designer_core.numerics.threads import slices
from plugins.calls import positions_of
from plugins.orbit_type import OrbitType

ENOUGH_STATIONS = 4  # to fix a satellite's position and clock at one epoch
_SIGHTS_AT_ONCE = 1_000_000
_HORIZON_SINE = 1e-6  # on the horizon itself an observation would have no weight


class TrackingNetwork:
    """Stations, and the elevation from which they track."""

    def __init__(self, stations: Sites, mask_deg: float) -> None:
        self.places_km, self._ups = stations.xyz_km(), stations.ups()
        self.local_axes = local_axes(stations)
        self._least_sine = max(math.sin(math.radians(mask_deg)), _HORIZON_SINE)

    def __len__(self) -> int:
        return len(self._ups)

    def _sines(self, positions_km: Floats) -> Iterator[Floats]:
        """Elevation sines as [position, station], in parts that are small enough for memory."""
        points_km = positions_km.reshape(-1, 3)
        for part in slices(len(points_km), max(_SIGHTS_AT_ONCE // len(self), 1)):
            yield elevation_sines(self.places_km, self._ups, points_km[part]).T

    def sees(self, positions_km: Floats) -> Array:
        """[epoch, satellite, station], from Earth-fixed [epoch, satellite, axis]."""
        seen = np.concatenate([sines >= self._least_sine for sines in self._sines(positions_km)])
        return seen.reshape(*positions_km.shape[:2], len(self))

    def visible_sines(self, positions_km: Floats) -> Floats:
        """The sine of the elevation wherever `sees` is true, in the same order."""
        return np.concatenate([s[s >= self._least_sine] for s in self._sines(positions_km)])

    def least_mean_depth(self, orbits: Sequence[OrbitType], times_s: Floats) -> float:
        """The mean depth of the satellite that has least, each over the times when it is there."""
        count = sum(orbit.satellites for orbit in orbits)
        views, epochs = np.zeros(count), np.zeros(count)
        for part in slices(len(times_s), max(_SIGHTS_AT_ONCE // (count * len(self)), 1)):
            positions_km = np.hstack([positions_of(orbit, times_s[part]) for orbit in orbits])
            views += self.sees(positions_km).sum(axis=0).sum(axis=1)
            epochs += np.isfinite(positions_km[..., 0]).sum(axis=0)
        there = epochs > 0
        return float((views[there] / epochs[there]).min()) if there.any() else 0.0
