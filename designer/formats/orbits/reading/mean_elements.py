"""What the TLE and OMM readers share: from element sets to named satellites."""

import re
from collections import Counter

from designer.ephemerides.ephemeris_set import EphemerisSet, Satellite, is_placeholder
from designer.ephemerides.sgp4_orbits import XP_EPHEMERIS_TYPE, ElementSet, Sgp4Orbits
from designer.formats.orbits.reading.fields import damaged, skipped
from designer.formats.orbits.reading.repeats import CatalogueEntry, drop_repeats, unique_names
from designer_core.errors import DesignerError
from designer_core.gnss import systems

_LOW_ORBIT_FRESH_DAYS = 14.0
_NAVIGATION_ORBIT_KM = 20_000.0


def _catalogue_number(one: ElementSet) -> int | None:
    return int(one.number) if re.fullmatch("[0-9]{1,9}", one.number) else None


def _satellite(one: ElementSet, name: str) -> Satellite:
    system, number = "", _catalogue_number(one)
    if one.axis_km > _NAVIGATION_ORBIT_KM:
        system = systems.system_in_name(one.name)
        if not system and one.eccentricity < 0.05:
            flown = systems.system_of_orbit(one.axis_km, one.eccentricity, one.inclination)
            system = flown if systems.is_in_military_series(one.name, flown) else ""
    aliases = tuple(filter(None, (one.number, systems.code_in_name(one.name, system))))
    satellite = Satellite(name, system, aliases, epoch=one.epoch, catalogue_number=number)
    return satellite._replace(fresh_days=_LOW_ORBIT_FRESH_DAYS) if one.is_low else satellite


def _entry(one: ElementSet) -> CatalogueEntry:
    return CatalogueEntry(
        one.number or one.name or f"line {one.line}",
        *(one.epoch, one.axis_km, one.eccentricity, one.inclination, one.node),
        one.perigee + one.mean_anomaly,
        one.name,
        is_placeholder(_catalogue_number(one)),
    )


def _for_sgp4(sets: list[ElementSet]) -> tuple[list[ElementSet], list[str]]:
    """Leave out the sets of other theories, which SGP4 would put hundreds of km off in days."""
    others = [one for one in sets if not one.is_for_sgp4]
    if not others:
        return sets, []
    kind = others[0].ephemeris_type
    theory = "SGP4-XP" if kind == XP_EPHEMERIS_TYPE else "another theory"
    cause = f"for {theory} (ephemeris type {kind}), which SGP4 cannot propagate"
    way_out = "Use SGP4 sets (type 0), or an SP3 file."
    if len(others) == len(sets):
        raise DesignerError(f"line {others[0].line}: the elements are {cause}. {way_out}")
    (note,) = skipped([one.line for one in others], cause)
    return [one for one in sets if one.is_for_sgp4], [f"{note} {way_out}"]


def from_element_sets(
    format: str, sets: list[ElementSet], start: float | None, notes: list[str]
) -> EphemerisSet:
    """Build an ephemeris set from a file's element sets, of which there must be at least one."""
    sets, foreign = _for_sgp4([one.with_positive_inclination() for one in sets])
    impossible = [one.line for one in sets if not one.is_possible()]
    if len(impossible) == len(sets):
        raise damaged(impossible[0], "neither these nor any other elements are a possible orbit")
    if impossible:
        sets = [one for one in sets if one.is_possible()]
    entries = [_entry(one) for one in sets]
    kept, repeated = drop_repeats(entries, start)
    sets = [sets[k] for k in kept]
    uses = Counter(one.number for one in sets)
    names = unique_names(
        [one.name or entries[k].key for one, k in zip(sets, kept, strict=True)],
        [one.number if uses[one.number] == 1 else "" for one in sets],
    )
    latest = max(one.epoch for one in sets)
    return EphemerisSet(
        format=format,
        satellites=tuple(map(_satellite, sets, names)),
        motion=Sgp4Orbits(sets, latest),
        epoch=latest,
        notes=(*notes, *foreign, *skipped(impossible, "with no possible orbit"), *repeated),
    )
