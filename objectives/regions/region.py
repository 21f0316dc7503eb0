"""What every kind of region offers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from designer_core.astro.sites import Sites
from designer_core.numerics.arrays import GOLDEN

DEFAULT_SITES = 2000
# Rows are shifted by this share of a cell, lest the rim of a GEO's view follow a column.
ROW_SHIFT = GOLDEN

_Kept = TypeVar("_Kept")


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
    _cache: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)

    @property
    @abstractmethod
    def _key(self) -> Hashable:
        """What tells it from other regions of its kind."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and self._key == other._key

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
        return self._kept((count, edge), lambda: self._sample(count, edge))

    @abstractmethod
    def _sample(self, count: int | None, edge: int | None) -> Sites: ...

    @abstractmethod
    def grid(self) -> Sites:
        """The sites over which the papers average."""

    @abstractmethod
    def parallels(self, step_deg: float) -> Sites:
        """Sites in rows of equal latitude, about `step_deg` apart, all of one weight."""
