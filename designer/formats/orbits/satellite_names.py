"""A name of its own for each satellite of a design, as files and plots show it."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from designer.ephemerides.real_orbits import RealOrbits
from designer.formats.orbits.reading.repeats import unique_names
from designer_core.errors import plain_name
from designer_core.gnss import systems
from designer_core.wording import one_line
from objectives.constellation import Group


class NamedSatellite(NamedTuple):
    """One satellite, such as BDS3-MEO-02."""

    name: str
    system: str
    """The system as the design spells it. Satellites of one system share a clock."""
    group: int
    code: str = ""
    """A real satellite's own name in RINEX and SP3, such as G01."""
    catalogue_number: int | None = None


def _real_satellite(orbits: RealOrbits, place: int, system: str, group: int) -> NamedSatellite:
    one = orbits.ephemeris_set.satellites[place]
    labels = (one.name, *one.aliases)
    code = next((label for label in labels if systems.CODE.fullmatch(label)), "")
    return NamedSatellite(one_line(one.name), system, group, code, one.catalogue_number)


def named_satellites(groups: Sequence[Group]) -> list[NamedSatellite]:
    """The groups' satellites in order. Real ones keep their names, and the others are numbered."""
    found: list[NamedSatellite] = []
    spellings: dict[str, str] = {}
    counts: Counter[str] = Counter()
    for number, group in enumerate(groups):
        system = spellings.setdefault(plain_name(group.system), one_line(group.system))
        orbit, kind = group.orbit, "-".join(filter(None, (system, group.orbit.name))).upper()
        for place in range(orbit.satellites):
            if isinstance(orbit, RealOrbits):
                found.append(_real_satellite(orbit, place, system, number))
            else:
                counts[kind] += 1
                found.append(NamedSatellite(f"{kind}-{counts[kind]:02}", system, number))
    names = unique_names([satellite.name for satellite in found])
    return [satellite._replace(name=name) for satellite, name in zip(found, names, strict=True)]
