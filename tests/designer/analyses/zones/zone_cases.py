"""The example network, and corrections for it that are made without the code under test."""

from pathlib import Path

import numpy as np

from designer.analyses.zones.estimation.geometry import LinkGeometry
from designer_core.astro.sites import Sites
from objectives.receiver import Mask

EXAMPLES = Path(__file__).parents[4] / "examples" / "zones"
DESIGN, ZONES = EXAMPLES / "five-geos.toml", EXAMPLES / "zones.csv"
SLOTS_DEG = [58.75, 80.3, 110.5, 140, 160]
NAMES = np.loadtxt(ZONES, str, delimiter=",", skiprows=1, usecols=0, encoding="utf-8").tolist()
PLACES_DEG = np.loadtxt(ZONES, delimiter=",", skiprows=1, usecols=(1, 2), encoding="utf-8")
GEO_KM = 42164.1696


def geos(*slots_deg):
    return {"group": [{"type": "geo", "slots_deg": list(slots_deg)}]}


def site_km(latitude_deg, longitude_deg):
    (lat, lon), e2 = np.radians([latitude_deg, longitude_deg]), 0.00669437999014
    normal = 6378.137 / np.sqrt(1 - e2 * np.sin(lat) ** 2)
    return normal * np.array(
        [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), (1 - e2) * np.sin(lat)]
    )


def range_change_m(place_deg, slot_deg, along_m, cross_m):
    """How much farther a GEO is once it has really been moved east and north."""
    c, s = np.cos(np.radians(slot_deg)), np.sin(np.radians(slot_deg))
    sight = 1000 * (GEO_KM * np.array([c, s, 0]) - site_km(*place_deg))
    moved = sight + along_m * np.array([-s, c, 0]) + cross_m * np.array([0, 0, 1])
    return np.linalg.norm(moved) - np.linalg.norm(sight)


def truth_m(epoch, satellite):
    return 20 * np.sin(0.3 * epoch * (satellite + 1)), 2 * epoch * (satellite - 2) / 3


def corrections(epochs=12):
    """Without noise, by epoch, zone and satellite. Clocks and ambiguities are very large."""
    random = np.random.default_rng(1)
    constant = random.uniform(-1e6, 1e6, (8, 5))
    zone_clock, clock = random.normal(0, 3e5, (epochs, 8)), random.normal(0, 100, (epochs, 5))
    return {
        (t, z, s): range_change_m(PLACES_DEG[z], SLOTS_DEG[s], *truth_m(t, s))
        + (constant[z, s] + zone_clock[t, z] + clock[t, s])
        for t, z, s in np.ndindex(epochs, 8, 5)
    }


def as_csv(values, flagged=()):
    rows = (
        f"{600 * t},{NAMES[z]},GEO-0{s + 1},{value:.8f},{int((t, z, s) in flagged)}\n"
        for (t, z, s), value in values.items()
    )
    return "time_s,zone,satellite,correction_m,slip\n" + "".join(rows)


def geometry_of(times_s, inclination_deg=0.0):
    longitude = np.radians(SLOTS_DEG)
    latitude = np.radians(inclination_deg) * np.sin(7.292e-5 * times_s[:, None] + np.arange(5))
    flat = np.cos(latitude)
    axes = [flat * np.cos(longitude), flat * np.sin(longitude), np.sin(latitude)]
    return LinkGeometry.of(Sites.of(*PLACES_DEG.T, 1), GEO_KM * np.stack(axes, -1), Mask.flat(0))
