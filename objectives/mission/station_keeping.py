"""The yearly Δv that holds orbits as they were designed. Each function takes rows of `Elements`."""

import numpy as np

from designer_core.numerics.arrays import Floats, Integers
from objectives.mission.atmosphere import Drag, air_table


def upkeeps_m_s(orbits: Floats) -> Floats:
    """The yearly cost of holding each orbit's perigee in place."""
    from objectives.kernels.orbit_limits import fill_upkeep

    out = np.empty(len(orbits))
    fill_upkeep(np.require(orbits, requirements=["C", "W"]), out)
    return out


def east_west_m_s(orbits: Floats) -> Floats:
    """The yearly cost of holding each longitude. An orbit that does not repeat has none."""
    from objectives.kernels.station_keeping import fill_east_west

    out = np.empty(len(orbits))
    fill_east_west(np.require(orbits, requirements=["C", "W"]), out)
    return out


def station_keeping_m_s(orbits: Floats, firsts: Integers) -> Floats:
    """The yearly cost of holding all of each orbit. Design k has the rows from `firsts[k]`."""
    from objectives.kernels.station_keeping import fill_plane_and_drag

    out = np.empty(len(orbits))
    fill_plane_and_drag(np.require(orbits, requirements=["C", "W"]), firsts, air_table(Drag()), out)
    return out + upkeeps_m_s(orbits) + east_west_m_s(orbits)
