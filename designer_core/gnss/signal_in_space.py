"""The signal-in-space range error: what orbit and clock errors add to a range, over the Earth.

It follows Montenbruck, Steigenberger and Hauschild (2018), "Multi-GNSS signal-in-space range error
assessment: methodology and results".
"""

import numpy as np

from designer_core.astro.constants import RADIUS_KM
from designer_core.numerics.arrays import Floats

_POINTS = 200


def error_weights(radii_km: Floats) -> tuple[Floats, Floats]:
    """The RMS share of a radial error that reaches a range, and that of either other component.

    The mean is over the part of the Earth that sees the satellite.
    """
    ratio = (RADIUS_KM / np.asarray(radii_km))[..., None]
    cosines = ratio + (1 - ratio) * (np.arange(_POINTS) + 0.5) / _POINTS  # of the central angle
    off_nadir = (ratio**2 * (1 - cosines**2) / (1 + ratio**2 - 2 * ratio * cosines)).mean(axis=-1)
    return np.sqrt(1 - off_nadir), np.sqrt(off_nadir / 2)


def range_errors_m(radii_km: Floats, orbit_m: Floats, clock_m: Floats | float = 0.0) -> Floats:
    """The error of orbit errors as [..., satellite, radial, along or cross] and of clock errors."""
    radial, level = error_weights(radii_km)
    sideways_m = np.hypot(orbit_m[..., 1], orbit_m[..., 2])
    return np.asarray(np.hypot(radial * orbit_m[..., 0] - clock_m, level * sideways_m))
