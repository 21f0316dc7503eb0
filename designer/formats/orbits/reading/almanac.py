"""What YUMA and SEM share: which week is meant, and whose satellites these are."""

import math
from typing import NamedTuple

import numpy as np

from designer.ephemerides.broadcast import Almanac, BroadcastOrbit, BroadcastOrbits
from designer.ephemerides.ephemeris_set import EphemerisSet, Satellite
from designer.formats.orbits.reading.fields import damaged, skipped
from designer.formats.orbits.reading.repeats import CatalogueEntry, distinct, one_each
from designer_core.astro import time_scales
from designer_core.astro.constants import repeating_axis_km
from designer_core.astro.time_scales import ROLLOVER_WEEKS
from designer_core.gnss import systems

_LAST_WEEK = 10 * ROLLOVER_WEEKS
_QZSS_PRNS, _SBAS_PRNS = range(193, 207), range(120, 159)
# Planning tools give each system a range of numbers. These are the places of the SBAS PRN mask.
_SLOTS = {"glonass": range(38, 75), "galileo": range(75, 112), "bds3": range(174, 211)}


class Page(NamedTuple):
    """One satellite's almanac."""

    line: int
    prn: int
    health: int
    week: float
    orbit: BroadcastOrbit
    system: str = ""
    """If the file says."""


def _systems(pages: list[Page]) -> list[str]:
    """Neither format has a field for the system, but orbits and numbers tell it."""
    medium = [
        page.system
        or systems.system_of_orbit(
            page.orbit.axis_km, page.orbit.eccentricity, math.degrees(page.orbit.inclination)
        )
        for page in pages
    ]
    with_bds = "bds3" in medium

    def geosynchronous(page: Page) -> str:
        if abs(page.orbit.axis_km - repeating_axis_km(1)) > 300:
            return ""
        inclination_deg = math.degrees(page.orbit.inclination)
        if page.prn in _SBAS_PRNS and inclination_deg < 20:
            return "sbas"
        numbered_as_qzss = page.prn in _QZSS_PRNS and inclination_deg < 48
        if 0.05 < page.orbit.eccentricity < 0.1 or numbered_as_qzss:
            return "qzss"
        return "navic" if 25 < inclination_deg < 33 else "bds3" if with_bds else ""

    return [system or geosynchronous(page) for system, page in zip(medium, pages, strict=True)]


def _names(pages: list[Page], owners: list[str]) -> list[str]:
    owned = list(zip(pages, owners, strict=True))
    offsets = {
        system: slots.start - 1
        for system, slots in _SLOTS.items()
        if all(page.prn in slots for page, owner in owned if owner == system)
    }
    return [
        systems.code(systems.LETTERS[owner], page.prn - offsets.get(owner, 0))
        if owner
        else str(page.prn)
        for page, owner in owned
    ]


def _epoch(page: Page, only_system: str, start: float | None, now: float) -> float:
    """The reference time: the one nearest `start`, or else the latest that is not in the future.

    GPS counts weeks modulo 1,024, so a greater number is a full one. A file of Galileo or BDS
    alone may also count from that system's own first week.
    """
    week = int(page.week)
    weeks = range(week, _LAST_WEEK if week < ROLLOVER_WEEKS else week + 1, ROLLOVER_WEEKS)
    readings = [(full, "GPS") for full in weeks]
    if only_system == "galileo":
        readings.append((week + ROLLOVER_WEEKS, "GAL"))
    elif only_system == "bds3":
        readings.append((week + time_scales.BDT_FIRST_WEEK, "BDT"))
    epochs = [
        time_scales.instant_of(full * time_scales.WEEK_S + page.orbit.week_s, scale)
        for full, scale in readings
    ]
    if start is not None:
        return min(epochs, key=lambda epoch: abs(epoch - start))
    # Today's almanac refers to a time some days ahead.
    return max((epoch for epoch in epochs if epoch < now + time_scales.WEEK_S), default=min(epochs))


def _entry(name: str, epoch: float, page: Page) -> CatalogueEntry:
    past_node = page.orbit.perigee + page.orbit.mean_anomaly
    return CatalogueEntry(name, epoch, math.degrees(page.orbit.node), math.degrees(past_node))


def _unhealthy(pages: list[Page], owners: list[str]) -> list[bool]:
    """QZSS's own files flag each signal that a satellite lacks, for GPS too."""
    by_signal = ("qzss", "gps") if "qzss" in owners else ()
    return [
        systems.qzss_is_unhealthy(page.health) if owner in by_signal else bool(page.health)
        for page, owner in zip(pages, owners, strict=True)
    ]


def almanac_fleet(
    format: str, pages: list[Page], start: float | None, notes: list[str]
) -> EphemerisSet:
    """The fleet of an almanac's pages, of which there is at least one."""
    for page in pages:
        if not (0 <= page.week < _LAST_WEEK and 0 <= page.orbit.week_s <= 2 * time_scales.WEEK_S):
            raise damaged(page.line, f"week {page.week:g}, second {page.orbit.week_s:g} is no time")
    impossible = [page.line for page in pages if not page.orbit.is_possible()]
    pages = [page for page in pages if page.orbit.is_possible()]
    if not pages:
        raise damaged(impossible[0], "neither this nor any other satellite has a possible orbit")
    owners = _systems(pages)
    names = _names(pages, owners)
    only_system, now = owners[0] if len(set(owners)) == 1 else "", time_scales.now()
    epochs = [_epoch(page, only_system, start, now) for page in pages]
    entries = [_entry(*each) for each in zip(names, epochs, pages, strict=True)]
    kept, repeated = one_each(entries, start)
    unhealthy = _unhealthy(pages, owners)
    satellites = tuple(
        Satellite(name, owners[k], (str(pages[k].prn),), unhealthy[k], epoch=epochs[k])
        for k, name in zip(kept, distinct([names[k] for k in kept]), strict=True)
    )
    return EphemerisSet(
        format=format,
        satellites=satellites,
        motion=Almanac(BroadcastOrbits([pages[k].orbit for k in kept]), np.array(epochs)[kept]),
        epoch=max(epochs[k] for k in kept),
        notes=(*notes, *skipped(impossible, "with no possible orbit"), *repeated),
    )
