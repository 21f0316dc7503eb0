"""What the TLE and OMM readers share: from element sets to named satellites."""

from designer.ephemerides.ephemeris_set import EphemerisSet, Satellite
from designer.ephemerides.sgp4_orbits import ElementSet, Sgp4Orbits
from designer.formats.orbits.reading.fields import damaged, skipped
from designer.formats.orbits.reading.repeats import CatalogueEntry, drop_repeats, unique_names
from designer_core.gnss import systems

_LOW_ORBIT_FRESH_DAYS = 14.0
_NAVIGATION_ORBIT_KM = 20_000.0


def _satellite(one: ElementSet, name: str) -> Satellite:
    system = ""
    if one.axis_km > _NAVIGATION_ORBIT_KM:
        system = systems.system_in_name(one.name)
        # GLONASS satellites are catalogued as Cosmos, like much else.
        if one.name.upper().startswith(("COSMOS", "KOSMOS")) and "DEB" not in one.name:
            flown = systems.system_of_orbit(one.axis_km, one.eccentricity, one.inclination)
            system = flown if flown == "glonass" and one.eccentricity < 0.05 else system
    aliases = tuple(filter(None, (one.number, systems.code_in_name(one.name, system))))
    satellite = Satellite(name, system, aliases, epoch=one.epoch)
    return satellite._replace(fresh_days=_LOW_ORBIT_FRESH_DAYS) if one.is_low else satellite


def from_element_sets(
    format: str, sets: list[ElementSet], start: float | None, notes: list[str]
) -> EphemerisSet:
    """Build an ephemeris set from a file's element sets, of which there must be at least one."""
    impossible = [one.line for one in sets if not one.is_possible()]
    if len(impossible) == len(sets):
        raise damaged(impossible[0], "neither these nor any other elements are a possible orbit")
    if impossible:
        sets = [one for one in sets if one.is_possible()]
    entries = [
        CatalogueEntry(
            one.number or one.name or f"line {one.line}",
            one.epoch,
            one.node,
            one.perigee + one.mean_anomaly,
        )
        for one in sets
    ]
    kept, repeated = drop_repeats(entries, start)
    sets = [sets[k] for k in kept]
    names = unique_names(
        [one.name or entries[k].key for one, k in zip(sets, kept, strict=True)],
        [one.number for one in sets],
    )
    latest = max(one.epoch for one in sets)
    return EphemerisSet(
        format=format,
        satellites=tuple(map(_satellite, sets, names)),
        motion=Sgp4Orbits(sets, latest),
        epoch=latest,
        notes=(*notes, *skipped(impossible, "with no possible orbit"), *repeated),
    )
