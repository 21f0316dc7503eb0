"""The limits on perigee, upkeep and separation that make an orbit flyable."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from designer_core.astro.constants import LOWEST_PERIGEE_KM, RADIUS_KM
from designer_core.numerics.arrays import Floats, Integers
from objectives.constellation import Constellation, Group
from objectives.mission.station_keeping import upkeeps_m_s
from plugins.calls import density_of, orbits_of
from plugins.density import radii_km

ROUNDING_KM = 1e-6
_MOST_PAIRS = 4_000_000  # of circles, which take about 10 ms to try one by one
_COST_OF_ELLIPSES = 100  # against a pair of circles
_FEWEST_TO_SWEEP, _FEWEST_STEPS = 64, 64


@dataclass(frozen=True)
class Limits:
    """What makes a design flyable."""

    min_perigee_km: float = LOWEST_PERIGEE_KM
    min_separation_km: float = 10.0
    max_upkeep_m_s: float = 60.0


def perigees_km(orbits: Floats) -> Floats:
    """The altitude of each orbit's lowest point."""
    return orbits[:, 0] * (1 - orbits[:, 1]) - RADIUS_KM


def apogees_km(orbits: Floats) -> Floats:
    """The altitude of each orbit's highest point."""
    return orbits[:, 0] * (1 + orbits[:, 1]) - RADIUS_KM


def _every_pair(orbits: Floats, bounds: Integers, far_km: float) -> Floats:
    from objectives.kernels.orbit_limits import fill_closest

    out = np.zeros((len(bounds) - 1, 3))
    fill_closest(orbits, bounds, far_km, np.empty((len(orbits), 12)), np.empty(128), out)
    return out


def _has_many_pairs(orbits: Floats, shared: int, own: int) -> bool:
    """Whether a sweep pays for itself on a design of `own` satellites beside `shared` others."""
    pairs = own * (own / 2 + shared)
    if own < _FEWEST_TO_SWEEP or pairs * _COST_OF_ELLIPSES < _MOST_PAIRS:
        return False
    return pairs >= _MOST_PAIRS or bool(orbits[:, 1].any())


def _closest_of_one_period(orbits: Floats, shared: int, far_km: float) -> Floats:
    if not _has_many_pairs(orbits, shared, len(orbits) - shared):
        return np.asarray(_every_pair(orbits, np.array([shared, len(orbits)]), far_km)[0])
    from objectives.kernels.close_approaches import SweepWorkspace, sweep_closest

    # More steps mean fewer neighbours in each, and the two costs balance near this number.
    steps, out = max(_FEWEST_STEPS, round(1.5 * math.sqrt(len(orbits)))), np.zeros(3)
    sweep_closest(orbits, shared, far_km, steps, SweepWorkspace.of(len(orbits)), out)
    return out


def _closest_of_many(orbits: Floats, rows: Integers, shared: int, far_km: float) -> Floats:
    """The closest approach in one large design, whose periods are taken one at a time."""
    from objectives.kernels.orbit_limits import SAME_PERIOD_KM

    rows = rows[np.argsort(orbits[rows, 0])]
    ends = np.flatnonzero(np.diff(orbits[rows, 0]) > SAME_PERIOD_KM) + 1
    best = np.array([np.inf, 0, 0])
    for alike in (np.sort(part) for part in np.split(rows, ends) if len(part) > 1):
        gap, one, two = _closest_of_one_period(orbits[alike], int((alike < shared).sum()), far_km)
        if gap < best[0]:
            best[:] = gap, alike[int(one)], alike[int(two)]
    return best


def closest_approaches(orbits: Floats, bounds: Integers, far_km: float) -> Floats:
    """A row a design: the least km between two satellites of one period, and their two rows.

    Design k has the rows from `bounds[k]`, and all share those before `bounds[0]`. The distance
    is exact where it is under `far_km`. In a large design with many such pairs, it may be that of
    another pair than the closest.
    """
    shared, far_km = int(bounds[0]), float(far_km)
    if far_km <= 0:
        return np.tile([np.inf, 0, 0], (len(bounds) - 1, 1))
    if not _has_many_pairs(orbits, shared, int((bounds[1:] - bounds[:-1]).max(initial=0))):
        return _every_pair(orbits, bounds, far_km)
    designs = (np.r_[:shared, start:end] for start, end in pairwise(bounds))
    return np.array([_closest_of_many(orbits, rows, shared, far_km) for rows in designs])


def breaches(groups: Sequence[Group], limits: Limits, base: Sequence[Group] = ()) -> list[str]:
    """Each way in which some groups are not flyable beside a base, in words."""
    found = []
    groups, base = ([group for group in some if not group.flown] for some in (groups, base))
    for group in groups:
        orbits = orbits_of(group.orbit)
        heights = (
            radii_km(density_of(group.orbit)) - RADIUS_KM if orbits is None else perigees_km(orbits)
        )
        if (perigee := heights.min(initial=np.inf)) < limits.min_perigee_km - ROUNDING_KM:
            found.append(
                f"{group.label} has its perigee at {perigee:,.1f} km, under "
                f"min_perigee_km = {limits.min_perigee_km:g}"
            )
        upkeep = 0 if orbits is None else upkeeps_m_s(orbits).max(initial=0)
        if upkeep > limits.max_upkeep_m_s:
            found.append(
                f"{group.label} needs an upkeep of {upkeep:.1f} m/s a year to hold its perigee, "
                f"over max_upkeep_m_s = {limits.max_upkeep_m_s:g}"
            )
    whole = Constellation([g for g in (*base, *groups) if orbits_of(g.orbit) is not None])
    bounds = np.array([len(Constellation(base).orbits), len(whole.orbits)])
    gap, one, two = closest_approaches(whole.orbits, bounds, limits.min_separation_km)[0]
    if gap < limits.min_separation_km:
        names = whole.names
        found.append(
            f"{names[int(one)]} and {names[int(two)]} come within {gap:.1f} km, under "
            f"min_separation_km = {limits.min_separation_km:g}"
        )
    return found
