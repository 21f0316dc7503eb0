"""The geocentric positions of the Sun and the Moon, from ERFA."""

import erfa
import numpy as np

from designer_core.numerics.arrays import Floats

ASTRONOMICAL_UNIT_M: float = erfa.DAU


def sun_and_moon_m(days: Floats) -> Floats:
    """[time, body, axis] on the mean equator and equinox of date, at days of TT after J2000."""
    # The plain ufunc does not warn after 2100, where the series is still far better than we need.
    earth, _, _ = erfa.ufunc.epv00(erfa.DJ00, days)
    bodies_au = np.stack([-earth["p"], erfa.moon98(erfa.DJ00, days)["p"]], axis=1)
    return np.asarray(ASTRONOMICAL_UNIT_M * bodies_au @ erfa.pmat76(erfa.DJ00, days).swapaxes(1, 2))
