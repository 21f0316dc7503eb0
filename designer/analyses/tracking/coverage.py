"""Depth of coverage: how many stations see a satellite."""

import math
from collections.abc import Sequence

import numpy as np

from designer_core.astro.sites import Sites
from designer_core.numerics.arrays import Array, Floats
from designer_core.numerics.threads import slices
from plugins.calls import positions_of
from plugins.orbit_type import OrbitType

ENOUGH_STATIONS = 4  # to fix a satellite's position and clock at one epoch
_SIGHTS_AT_ONCE = 1_000_000
_HORIZON_SINE = 1e-6  # on the horizon itself an observation would have no weight


class Network:
    """Stations, and the elevation from which they track."""

    def __init__(self, stations: Sites, mask_deg: float) -> None:
        self.places_km, self.ups = stations.xyz_km(), stations.ups()
        self._heights_km = (self.places_km * self.ups).sum(axis=1)
        self._squares_km2 = (self.places_km**2).sum(axis=1)
        self._least_sine = max(math.sin(math.radians(mask_deg)), _HORIZON_SINE)

    def __len__(self) -> int:
        return len(self.ups)

    def _sees(self, points_km: Floats) -> Array:
        squares = points_km @ (-2 * self.places_km.T) + self._squares_km2
        squares += (points_km**2).sum(axis=1)[:, None]
        above_km = points_km @ self.ups.T - self._heights_km
        return np.asarray(above_km * np.abs(above_km) >= self._least_sine**2 * squares)

    def sees(self, positions_km: Floats) -> Array:
        """[epoch, satellite, station], from Earth-fixed [epoch, satellite, axis]."""
        points_km = positions_km.reshape(-1, 3)
        parts = slices(len(points_km), max(_SIGHTS_AT_ONCE // len(self), 1))
        seen = np.concatenate([self._sees(points_km[part]) for part in parts])
        return seen.reshape(*positions_km.shape[:2], len(self))

    def least_mean_depth(self, orbits: Sequence[OrbitType], times_s: Floats) -> float:
        """The mean depth of the satellite that has least, each over the times when it is there."""
        count = sum(orbit.satellites for orbit in orbits)
        sightings, epochs = np.zeros(count), np.zeros(count)
        for part in slices(len(times_s), max(_SIGHTS_AT_ONCE // (count * len(self)), 1)):
            positions_km = np.hstack([positions_of(orbit, times_s[part]) for orbit in orbits])
            sightings += self.sees(positions_km).sum(axis=0).sum(axis=1)
            epochs += np.isfinite(positions_km[..., 0]).sum(axis=0)
        there = epochs > 0
        return float((sightings[there] / epochs[there]).min()) if there.any() else 0.0
