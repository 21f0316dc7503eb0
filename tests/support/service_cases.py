"""Designs and settings that the tests of the service share."""

import numpy as np
import obvious
from obvious_service import sky_of

import designer

KOREA = [
    {"type": "geo", "slots_deg": [88, 128, 168]},
    {"type": "qzo", "count": 5, "inclination_deg": 43, "longitude_deg": 128},
]
SEOUL = (37.5, 127)
WALKER = {"type": "meo", "count": 24, "planes": 3, "phasing": 1}
TWO_SYSTEMS = [
    WALKER | {"system": "a"},
    WALKER | {"planes": 6, "altitude_km": 20200, "raan_deg": 17, "phase_deg": 9, "system": "b"},
]


def sampled(groups, site, **settings):
    """An evaluation at one site, without the worst case between its epochs."""
    region = obvious.region_of(site)
    return designer.evaluate({"group": groups}, region=region, extremes="sampled", **settings)


def skies(groups, site, settings):
    """The plain model's sky at each epoch."""
    times_s = np.arange(0, settings["hours"] * 3600 or 1, settings.get("step_s", 300))
    return [sky_of(groups, site, time_s, settings) for time_s in times_s]


def random_systems(random, walker_count=12):
    """Two systems: a MEO shell, and two groups of any types, of which one may have a cone."""
    first, second = (obvious.random_group(random) | {"system": "b"} for _ in range(2))
    shell = WALKER | {"count": walker_count, "raan_deg": random.uniform(0, 360), "system": "a"}
    return [shell, first, second | ({"max_off_nadir_deg": 12} if random.random() < 0.4 else {})]
