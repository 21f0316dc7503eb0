"""The limits on perigee, upkeep and separation that make an orbit flyable."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from designer_core.astro.constants import LOWEST_PERIGEE_KM, RADIUS_KM
from designer_core.numerics.arrays import Floats, Integers
from objectives.constellation import Constellation, Group
from plugins.calls import density_of, orbits_of
from plugins.density import radii_km

ROUNDING_KM = 1e-6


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


def upkeeps_m_s(orbits: Floats) -> Floats:
    """The yearly cost of holding each orbit's perigee in place."""
    from objectives.kernels.orbit_limits import fill_upkeep

    out = np.empty(len(orbits))
    fill_upkeep(np.require(orbits, requirements=["C", "W"]), out)
    return out


def closest_approaches(orbits: Floats, bounds: Integers, far_km: float) -> Floats:
    """A row a design: the least km between two satellites of one period, and their two rows.

    Design k has the rows from `bounds[k]`, and all share those before `bounds[0]`. The distance
    is exact where it is under `far_km`.
    """
    from objectives.kernels.orbit_limits import fill_closest

    out = np.zeros((len(bounds) - 1, 3))
    fill_closest(orbits, bounds, float(far_km), np.empty((len(orbits), 12)), np.empty(128), out)
    return out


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
