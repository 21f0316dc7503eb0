"""An orbit file's text, and the satellites in it."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from designer_core.errors import located

if TYPE_CHECKING:
    from designer.ephemerides.ephemeris_set import EphemerisSet

MOST_BYTES = 256 * 2**20
_TEXT_ENDINGS = {".kmz": "kml", ".shp": "geojson"}  # regions that are kept as text


def unpacked_name(path: Path) -> str:
    """The name for a file's text: without the endings of its archives."""
    name = re.sub(r"(?<=.)(\.(gz|z|zip|bz2))+$", "", path.name, flags=re.IGNORECASE)
    stem, dot, ending = name.rpartition(".")
    return stem + dot + _TEXT_ENDINGS.get(dot + ending.lower(), ending)


@dataclass(frozen=True, eq=False)
class OrbitFile:
    """An orbit file that a design uses, such as an SP3 file, an almanac or a list of TLEs."""

    path: Path
    """Where it was read from."""
    place: str
    """What messages call it."""
    text: str = field(repr=False)
    """Its contents, unpacked and decoded."""

    @property
    def stem(self) -> str:
        """Its name without any extension."""
        return Path(unpacked_name(self.path)).stem


_PARSED: WeakKeyDictionary[OrbitFile, dict[float | None, "EphemerisSet"]] = WeakKeyDictionary()


def parse_orbit_file(file: OrbitFile, start: float | None) -> "EphemerisSet":
    """All the satellites in a file, for a run from `start` or else from the file's own epoch.

    Parsing waits for the start, which decides such things as an almanac's week. The result is
    cached for as long as `file` is in use.
    """
    from designer.formats.orbits.detection import read_orbits

    by_start = _PARSED.setdefault(file, {})
    if start not in by_start:
        with located(file.place):
            by_start[start] = parsed = read_orbits(file.text, start)
        if start is None:
            by_start.setdefault(parsed.epoch, parsed)
    return by_start[start]
