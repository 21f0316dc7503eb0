"""What every kind of region offers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from designer_core.astro.sites import Sites
from designer_core.errors import DesignerError
from designer_core.numerics.arrays import GOLDEN, Array, Floats
from objectives.regions.thinning import Clusters, rounded_up

DEFAULT_SITES = 2000
# Rows are shifted by this share of a cell, lest the rim of a GEO's view follow a column.
ROW_SHIFT = GOLDEN
# A sample this large staggers its latitudes, since an outage can lie between any two parallels.
# A search's few sites stay at the centres of their cells, where they give the best mean.
LEAST_STAGGERED = 200

_Kept = TypeVar("_Kept")


def wrapped_deg(longitude_deg: ArrayLike) -> Floats:
    """Longitudes within ±180°, both of which stay as they are."""
    given = np.asarray(longitude_deg, float)
    return np.where(np.abs(given) > 180, (given + 180) % 360 - 180, given)


def staggered(count: int) -> Floats:
    """Offsets from −½ to ½ that are evenly spread and sum to 0, with neighbours far apart."""
    ranks = np.argsort(np.argsort(np.arange(count) * GOLDEN % 1))
    return np.asarray((ranks + 0.5) / count - 0.5)


@dataclass(frozen=True, eq=False)
class Region(ABC):
    """Where service is wanted. Two regions of the same ground are equal, whatever their names."""

    name: str
    """The text that gives this region again, or its file's name."""
    south_deg: float
    north_deg: float
    source: Path | None = field(default=None, kw_only=True)
    """The file that it came from."""
    text: str | None = field(default=None, kw_only=True, repr=False)
    """That file's text. For a shapefile it is GeoJSON."""
    cities: Sites | None = field(default=None, kw_only=True, repr=False)
    """If the means count people and not area, the cities inside, weighted by their people."""
    _cache: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)

    @property
    @abstractmethod
    def _key(self) -> Hashable:
        """What tells it from other regions of its kind."""

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, type(self))
            and self._key == other._key
            and (self.cities is None) == (other.cities is None)
        )

    def __hash__(self) -> int:
        return hash(self._key)

    def _kept(self, key: Hashable, make: Callable[[], _Kept]) -> _Kept:
        """Make something once. Threads that race to it make equal ones, and share the first."""
        if key not in self._cache:
            self._cache.setdefault(key, make())
        kept: _Kept = self._cache[key]
        return kept

    def sample(self, count: int | None = None, edge: int | None = None) -> Sites:
        """About `count` sites whose weights sum to 1, and `edge` of no weight on the outline.

        By default there are enough for means within 0.3%. The result is shared: do not write to it.
        """
        return self._kept((count, edge), lambda: self._weighted_sample(count, edge))

    def _weighted_sample(self, count: int | None, edge: int | None) -> Sites:
        """With cities, the area's own sites have no weight, and so count in extremes alone."""
        by_area, cities = self._sample(count, edge), self.cities
        if cities is None:
            return by_area
        most = count or DEFAULT_SITES
        spread = most // 4 if count and (edge is None or edge > 1) else 0
        if len(cities) > most - spread:
            size = rounded_up(most)
            cities = self._kept(("cities", size), partial(Clusters, cities, size)).centres(
                most - spread
            )
        if count:  # a search's sample has little room
            outline = by_area[by_area.weight == 0]
            by_area = self._sample(spread, 0) + outline if spread else outline
        return cities + replace(by_area, weight=np.zeros(len(by_area)))

    def weighted_by(self, cities: Sites) -> "Region":
        """The same region, with its means weighted by those of some cities that lie inside."""

        def make() -> Region:
            inside = cities[self.contains(cities.latitude_deg, cities.longitude_deg)]
            if not len(inside):
                raise DesignerError(
                    f"the region {self.name} has no city in the list, so it cannot be weighted by "
                    'population. Use weight = "area", or a CSV file of sites with their weights.'
                )
            return replace(self, cities=replace(inside, weight=inside.weight / inside.weight.sum()))

        return self._kept("weighted", make)

    @abstractmethod
    def _sample(self, count: int | None, edge: int | None) -> Sites: ...

    @property
    def is_discrete(self) -> bool:
        """Whether it is a single site or a list of sites, so that its sample is all of it."""
        return True

    def contains(self, latitude_deg: Floats, longitude_deg: Floats) -> Array:
        """Which places lie in an area or on its edge. A list of sites has no area."""
        return np.zeros(np.broadcast(latitude_deg, longitude_deg).shape, bool)

    def clamped(self, latitude_deg: Floats, longitude_deg: Floats) -> tuple[Floats, Floats]:
        """Places moved onto the region's edge, as far as that is cheap. Others stay outside."""
        return latitude_deg.clip(self.south_deg, self.north_deg), wrapped_deg(longitude_deg)

    @abstractmethod
    def grid(self) -> Sites:
        """The sites over which the papers average."""

    @abstractmethod
    def parallels(self, step_deg: float) -> Sites:
        """Sites in rows of equal latitude, about `step_deg` apart, all of one weight."""
