"""An orbit type whose satellites come from an orbit file."""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic import InstanceOf, PrivateAttr

from designer.ephemerides.ephemeris_set import EphemerisSet
from designer_core.astro.elements import Elements, osculating
from designer_core.numerics.arrays import Floats, scattered
from plugins.density import Density
from plugins.orbit_type import OrbitType

_MOST_POINTS = 500_000
_MOST_CACHED_POSITIONS = 100_000  # in each cached result


class RealOrbits(OrbitType):
    """Satellites from an orbit file, whose t = 0 is the instant `start`."""

    name = "file"
    may_be_absent = True

    ephemeris_set: InstanceOf[EphemerisSet]
    start: float
    epochs: int
    """With `step_s`, the times over which the density is taken."""
    step_s: float
    _cached_positions: Any = PrivateAttr()

    def model_post_init(self, context: Any) -> None:
        """Cache the last few results, since a search asks for the same epochs many times."""
        ephemeris_set, start = self.ephemeris_set, self.start

        @functools.lru_cache(16)
        def cached_positions(times: bytes) -> Floats:
            positions = ephemeris_set.positions_km(start, np.frombuffer(times).copy())
            positions.flags.writeable = False
            return positions

        self._cached_positions = cached_positions

    def __reduce__(self) -> tuple[Any, ...]:
        return functools.partial(type(self), **dict(self)), ()  # without the cache

    @property
    def satellites(self) -> int:
        """The number of satellites chosen, including those that are sometimes absent."""
        return len(self.ephemeris_set)

    def positions_km(self, times_s: ArrayLike) -> Floats:
        """Earth-fixed positions as [time, satellite, axis], with NaN for an absent satellite."""
        times = np.array(times_s, float).ravel()
        if len(times) * self.satellites > _MOST_CACHED_POSITIONS:
            return self.ephemeris_set.positions_km(self.start, times)
        positions: Floats = self._cached_positions(times.tobytes())
        return positions

    def select(self, places: Sequence[int]) -> "RealOrbits":
        """Some of the satellites."""
        return RealOrbits.model_validate(
            dict(self) | {"ephemeris_set": self.ephemeris_set.select(places)}
        )

    def presence_changes_s(self) -> Floats:
        """The times at which a satellite appears or disappears, other than by decaying."""
        return self.ephemeris_set.presence_changes - self.start

    def last_covered_s(self) -> float:
        """The time after which the file has no positions."""
        span = self.ephemeris_set.span
        return span[1] - self.start if span else np.inf

    def density(self) -> Density:
        """The positions at the epochs. A satellite's weights sum to its share of time present."""
        count = min(self.epochs, max(_MOST_POINTS // self.satellites, 1))
        epochs = np.floor(scattered(count) * self.epochs / count)
        points = self.positions_km(epochs * self.step_s).reshape(-1, 3)
        points = points[~np.isnan(points[:, 0])]
        return Density(points, np.full(len(points), 1 / count))

    def paper_density(self) -> Density:
        """The same as `density`, since the paper's weights do not apply to real orbits."""
        return self.density()

    def elements(self) -> list[Elements]:
        """The osculating elements, just after t = 0, of the satellites that are present then."""
        return osculating(self.positions_km([0.0, 0.01, 0.02]), 0.01)

    def spelt_out(self) -> str:
        """The same as `describe`, since a file has no parameters."""
        return self.describe()

    def describe(self) -> str:
        """For instance `31 gps from TLE`."""
        system = self.ephemeris_set.systems[0] or "satellites"
        return f"{self.satellites:,} {system} from {self.ephemeris_set.format}"
