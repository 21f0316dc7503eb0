"""What the almanac readers share: resolving the week, and each satellite's system."""

import math
from typing import NamedTuple

import numpy as np

from designer.ephemerides.broadcast import AlmanacOrbits, BroadcastOrbit, BroadcastOrbits
from designer.ephemerides.ephemeris_set import EphemerisSet, Satellite
from designer.formats.orbits.reading.fields import damaged, skipped
from designer.formats.orbits.reading.repeats import CatalogueEntry, drop_repeats, unique_names
from designer_core.astro import time_scales
from designer_core.astro.constants import repeating_axis_km
from designer_core.astro.time_scales import ROLLOVER_WEEKS
from designer_core.gnss import systems

_LAST_WEEK = 10 * ROLLOVER_WEEKS
_QZSS_PRNS, _SBAS_PRNS = range(193, 207), range(120, 159)
# Planning tools give each system a range of numbers. These are the places of the SBAS PRN mask.
_SLOTS = {"glonass": range(38, 75), "galileo": range(75, 112), "bds3": range(174, 211)}


class AlmanacEntry(NamedTuple):
    """One satellite's almanac."""

    line: int
    prn: int
    health: int
    week: float
    orbit: BroadcastOrbit
    system: str = ""
    """Empty unless the file names the system."""
    is_dated: bool = False
    """Whether `week` is known to be a full GPS week."""


def _systems(entries: list[AlmanacEntry]) -> list[str]:
    """Infer each entry's system from its orbit and PRN, which YUMA and SEM do not give."""
    medium = [
        entry.system
        or systems.system_of_orbit(
            entry.orbit.axis_km, entry.orbit.eccentricity, math.degrees(entry.orbit.inclination)
        )
        for entry in entries
    ]
    with_bds = "bds3" in medium

    def geosynchronous(entry: AlmanacEntry) -> str:
        if abs(entry.orbit.axis_km - repeating_axis_km(1)) > 300:
            return ""
        inclination_deg = math.degrees(entry.orbit.inclination)
        if entry.prn in _SBAS_PRNS and inclination_deg < 20:
            return "sbas"
        numbered_as_qzss = entry.prn in _QZSS_PRNS and inclination_deg < 48
        if 0.05 < entry.orbit.eccentricity < 0.1 or numbered_as_qzss:
            return "qzss"
        return "navic" if 25 < inclination_deg < 33 else "bds3" if with_bds else ""

    return [system or geosynchronous(entry) for system, entry in zip(medium, entries, strict=True)]


def _names(entries: list[AlmanacEntry], owners: list[str]) -> list[str]:
    owned = list(zip(entries, owners, strict=True))
    offsets = {
        system: slots.start - 1
        for system, slots in _SLOTS.items()
        if all(entry.prn in slots for entry, owner in owned if owner == system)
    }
    return [
        systems.code(systems.LETTERS[owner], entry.prn - offsets.get(owner, 0))
        if owner
        else str(entry.prn)
        for entry, owner in owned
    ]


def _epoch(entry: AlmanacEntry, only_system: str, start: float | None, now: float) -> float:
    """The reference time: the one nearest `start`, or else the latest that is not in the future.

    GPS counts weeks modulo 1,024, so a greater number is a full one. A file of Galileo or BDS
    alone may also count from that system's own first week.
    """
    week = int(entry.week)
    if entry.is_dated:
        return week * time_scales.WEEK_S + entry.orbit.week_s
    weeks = range(week, _LAST_WEEK if week < ROLLOVER_WEEKS else week + 1, ROLLOVER_WEEKS)
    candidates = [(full, "GPS") for full in weeks]
    if only_system == "galileo":
        candidates.append((week + ROLLOVER_WEEKS, "GAL"))
    elif only_system == "bds3":
        candidates.append((week + time_scales.BDT_FIRST_WEEK, "BDT"))
    epochs = [
        time_scales.to_gps_time(full * time_scales.WEEK_S + entry.orbit.week_s, scale)
        for full, scale in candidates
    ]
    if start is not None:
        return min(epochs, key=lambda epoch: abs(epoch - start))
    # Today's almanac refers to a time some days ahead.
    return max((epoch for epoch in epochs if epoch < now + time_scales.WEEK_S), default=min(epochs))


def _catalogue_entry(name: str, epoch: float, entry: AlmanacEntry) -> CatalogueEntry:
    orbit = entry.orbit
    plane_deg = math.degrees(orbit.inclination), math.degrees(orbit.node)
    past_node_deg = math.degrees(orbit.perigee + orbit.mean_anomaly)
    return CatalogueEntry(name, epoch, orbit.axis_km, orbit.eccentricity, *plane_deg, past_node_deg)


def _is_unhealthy(entry: AlmanacEntry, owner: str) -> bool:
    return systems.qzss_is_unhealthy(entry.health) if owner == "qzss" else bool(entry.health)


def from_almanac(
    format: str, entries: list[AlmanacEntry], start: float | None, notes: list[str]
) -> EphemerisSet:
    """Build an ephemeris set from an almanac's entries, of which there must be at least one."""
    for entry in entries:
        if not (0 <= entry.week < _LAST_WEEK and 0 <= entry.orbit.week_s <= 2 * time_scales.WEEK_S):
            raise damaged(
                entry.line, f"week {entry.week:g}, second {entry.orbit.week_s:g} is no time"
            )
    impossible = [entry.line for entry in entries if not entry.orbit.is_possible()]
    entries = [entry for entry in entries if entry.orbit.is_possible()]
    if not entries:
        raise damaged(impossible[0], "neither this nor any other satellite has a possible orbit")
    owners = _systems(entries)
    names = _names(entries, owners)
    only_system, now = owners[0] if len(set(owners)) == 1 else "", time_scales.now()
    epochs = [_epoch(entry, only_system, start, now) for entry in entries]
    catalogue = [_catalogue_entry(*each) for each in zip(names, epochs, entries, strict=True)]
    kept, repeated = drop_repeats(catalogue, start)
    unhealthy = list(map(_is_unhealthy, entries, owners))
    satellites = tuple(
        Satellite(name, owners[k], (str(entries[k].prn),), unhealthy[k], epoch=epochs[k])
        for k, name in zip(kept, unique_names([names[k] for k in kept]), strict=True)
    )
    return EphemerisSet(
        format=format,
        satellites=satellites,
        motion=AlmanacOrbits(
            BroadcastOrbits([entries[k].orbit for k in kept]), np.array(epochs)[kept]
        ),
        epoch=max(epochs[k] for k in kept),
        notes=(*notes, *skipped(impossible, "with no possible orbit"), *repeated),
    )
