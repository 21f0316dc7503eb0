"""The geocentric positions of the Sun and the Moon, from ERFA."""

import erfa
import numpy as np

from designer_core.astro.frames import rotate_axes_z, sidereal_angle_rad
from designer_core.astro.time_scales import DAY_S, calendar_s, to_gps_time, utc_calendar_s
from designer_core.numerics.arrays import Floats

ASTRONOMICAL_UNIT_M: float = erfa.DAU
_NODE_S = 1800.0
_J2000_S = calendar_s(2000, 1, 1, 12)


def celestial_sun_and_moon_m(days: Floats) -> Floats:
    """[time, body, axis] in the celestial frame (GCRS), at days of TT after J2000."""
    # The plain ufunc does not warn after 2100, where the series is still far better than we need.
    earth, _, _ = erfa.ufunc.epv00(erfa.DJ00, days)
    bodies_au = np.stack([-earth["p"], erfa.moon98(erfa.DJ00, days)["p"]], axis=1)
    return np.asarray(ASTRONOMICAL_UNIT_M * bodies_au)


def sun_and_moon_m(days: Floats) -> Floats:
    """The same on the mean equator and equinox of date."""
    return np.asarray(celestial_sun_and_moon_m(days) @ erfa.pmat76(erfa.DJ00, days).swapaxes(1, 2))


def earth_fixed_sun_and_moon_m(instants: Floats) -> tuple[Floats, Floats]:
    """[time, body, axis] in Earth-fixed axes, and the sidereal angle, at instants in rising order.

    The series are slow, so they are interpolated between nodes. That is good to a few arcseconds.
    """
    nodes = np.unique(np.floor(instants / _NODE_S)[:, None] + [0, 1]) * _NODE_S
    at_nodes = sun_and_moon_m((nodes - to_gps_time(_J2000_S, "TT")) / DAY_S).reshape(-1, 6)
    bodies_m = np.column_stack([np.interp(instants, nodes, column) for column in at_nodes.T])
    angles_rad = sidereal_angle_rad(instants + utc_calendar_s(instants[0]) - instants[0])
    return rotate_axes_z(bodies_m.reshape(-1, 2, 3), angles_rad[:, None]), angles_rad
