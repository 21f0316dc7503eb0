"""An orbit file's text, and the satellites in it."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from designer_core.errors import located

if TYPE_CHECKING:
    from designer.ephemerides.ephemeris_set import EphemerisSet

MOST_BYTES = 256 * 2**20


def unpacked_name(path: Path) -> str:
    """A file's name without the endings of its archives."""
    return re.sub(r"(?<=.)(\.(gz|z|zip))+$", "", path.name, flags=re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class OrbitFile:
    """It is read when a run's start is known, since that settles what some formats leave open."""

    path: Path
    place: str
    """What to call it in a message."""
    text: str = field(repr=False)
    _ephemeris_sets: dict[float | None, "EphemerisSet"] = field(
        default_factory=dict, init=False, repr=False
    )

    @property
    def stem(self) -> str:
        """Its name without any ending."""
        return Path(unpacked_name(self.path)).stem

    def ephemeris_set(self, start: float | None) -> "EphemerisSet":
        """All its satellites, for a run from `start` or from the file's own epoch."""
        from designer.formats.orbits.detection import read_orbits
        from designer.formats.tables.rows import split_rows

        if start not in self._ephemeris_sets:
            with located(self.place):
                ephemeris_set = read_orbits(self.text, start, lambda: split_rows(self.text))
            self._ephemeris_sets[start] = ephemeris_set
            if start is None:
                self._ephemeris_sets.setdefault(ephemeris_set.epoch, ephemeris_set)
        return self._ephemeris_sets[start]
