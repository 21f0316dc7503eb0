"""The rotation from the celestial frame (GCRS) to the terrestrial one, as the IERS defines it.

It has the IAU 2006/2000A precession and nutation, and the daily polar motion and UT1 that the
astropy-iers-data package holds. The ocean tides' variations within a day are added to those.
"""

from functools import cache
from pathlib import Path
from typing import NamedTuple

import erfa
import numpy as np
from astropy_iers_data import IERS_A_FILE
from scipy.interpolate import CubicSpline

from designer_core.astro.frames import sidereal_angle_rad
from designer_core.astro.time_scales import (
    DAY_S,
    GPS_EPOCH_JD,
    GPS_EPOCH_MJD,
    format_time,
    to_gps_time,
    utc_calendar_s,
)
from designer_core.errors import warn
from designer_core.numerics.arrays import Floats

_UPGRADE = "`pip install --upgrade astropy-iers-data` gets the latest."

# These are the eight main tides of Ray, Steinberg, Chao and Cartwright (1994), as the IERS
# Conventions (1996) give them. A row has the multiples of GMST + π, l, F + Ω, D and π/2 in the
# argument. The sine and cosine amplitudes of x and y, in mas, and of UT1, in 0.1 ms, follow.
_OCEAN_TIDES = np.array([
    [1, -1, -2, 0, -1, -0.026, 0.006, -0.006, -0.026, 0.0245, 0.0503],  # Q1
    [1, 0, -2, 0, -1, -0.133, 0.049, -0.049, -0.133, 0.1210, 0.1605],  # O1
    [1, 0, -2, 2, -1, -0.050, 0.025, -0.025, -0.050, 0.0286, 0.0516],  # P1
    [1, 0, 0, 0, 1, -0.152, 0.078, -0.078, -0.152, 0.0864, 0.1771],  # K1
    [2, -1, -2, 0, 0, -0.057, -0.013, 0.011, 0.033, -0.0380, -0.0154],  # N2
    [2, 0, -2, 0, 0, -0.330, -0.028, 0.037, 0.196, -0.1617, -0.0720],  # M2
    [2, 0, -2, 2, 0, -0.145, 0.064, 0.059, 0.087, -0.0759, -0.0004],  # S2
    [2, 0, 0, 0, 0, -0.036, 0.017, 0.018, 0.022, -0.0196, -0.0038],  # K2
])  # fmt: skip


class EarthOrientation(NamedTuple):
    """The three factors of the rotation at some instants, in the order in which they apply."""

    precession_nutation: Floats
    angles_rad: Floats
    """The Earth rotation angle."""
    polar_motion: Floats

    def rotations(self) -> Floats:
        """The matrices that turn celestial coordinates into terrestrial ones."""
        return np.asarray(erfa.c2tcio(*self))


@cache
def _bulletin() -> tuple[Floats, CubicSpline, float]:
    """The instants, a spline of the pole and of UT1 less GPS time, and the last measured day."""
    lines = [x for x in Path(IERS_A_FILE).read_text("ascii").splitlines() if x[58:68].strip()]
    days, *pole, ut1_s = np.array([(x[7:15], x[18:27], x[37:46], x[58:68]) for x in lines], float).T
    utc_s = (days - GPS_EPOCH_MJD) * DAY_S
    instants = np.array([to_gps_time(midnight_s, "UTC") for midnight_s in utc_s.tolist()])
    values = np.column_stack([*(erfa.DAS2R * np.array(pole)), ut1_s + utc_s - instants])
    measured = instants[[line[16] == "I" for line in lines]]
    return instants, CubicSpline(instants, values), float(measured[-1])


def warn_if_unknown(first: float, last: float, needs_measured: bool) -> None:
    """Warn of instants outside the IERS's table. Real orbits need more than its predictions."""
    instants, _, measured_until = _bulletin()
    if first < instants[0] or last > instants[-1]:
        warn(
            f"polar motion and UT1 are known from {format_time(instants[0])[:10]} to "
            f"{format_time(instants[-1])[:10]}, so the nearest values are used. That can misplace "
            f"a real orbit by metres. {_UPGRADE}"
        )
    elif needs_measured and last > measured_until:
        warn(
            f"polar motion and UT1 are only predicted after {format_time(measured_until)[:10]}, "
            f"which can misplace a real orbit by a metre. {_UPGRADE}"
        )


def _ocean_tides(instants: Floats) -> Floats:
    """What the tides add to the pole's x and y, in radians, and to UT1, in seconds."""
    centuries = (GPS_EPOCH_JD - erfa.DJ00 + instants / DAY_S) / erfa.DJC
    angles = _OCEAN_TIDES[:, :5] @ np.array([
        sidereal_angle_rad(instants + utc_calendar_s(instants[0]) - instants[0]) + np.pi,
        erfa.fal03(centuries),
        erfa.faf03(centuries) + erfa.faom03(centuries),
        erfa.fad03(centuries),
        np.full(len(instants), np.pi / 2),
    ])  # fmt: skip
    sums = np.sin(angles.T) @ _OCEAN_TIDES[:, 5::2] + np.cos(angles.T) @ _OCEAN_TIDES[:, 6::2]
    return np.asarray(sums * [erfa.DMAS2R, erfa.DMAS2R, 1e-4])


def earth_orientation(start: float, times_s: Floats) -> EarthOrientation:
    """The orientation at some seconds after an instant."""
    instants, spline, _ = _bulletin()
    daily = spline((start + times_s).clip(instants[0], instants[-1]))
    pole_x, pole_y, ahead_s = (daily + _ocean_tides(start + times_s)).T
    nearest = min(max(start, instants[0]), instants[-1])
    leap_s = (utc_calendar_s(start) - start) - (utc_calendar_s(nearest) - nearest)
    days, rest_s = divmod(start, DAY_S)
    day = GPS_EPOCH_JD + days
    terrestrial = day, (rest_s + times_s - to_gps_time(0.0, "TT")) / DAY_S
    return EarthOrientation(
        erfa.c2i06a(*terrestrial),
        erfa.era00(day, (rest_s + times_s + ahead_s + round(leap_s)) / DAY_S),
        erfa.pom00(pole_x, pole_y, erfa.sp00(*terrestrial)),
    )
