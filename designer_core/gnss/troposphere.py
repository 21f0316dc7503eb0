"""The troposphere's delay of a signal."""

import numpy as np

from designer_core.numerics.arrays import Floats

_ATMOSPHERE_M = (-1_000.0, 11_000.0)  # where the standard atmosphere's lapse rate holds
_HUMIDITY = 0.5


def zenith_delay_m(heights_m: Floats) -> Floats:
    """Saastamoinen's delay, in the standard atmosphere at half humidity."""
    kelvin = 288.15 - 0.0065 * np.clip(heights_m, *_ATMOSPHERE_M)
    pressure_hpa = 1013.25 * (kelvin / 288.15) ** 5.2559
    celsius = kelvin - 273.15
    vapour_hpa = _HUMIDITY * 6.112 * np.exp(17.62 * celsius / (243.12 + celsius))  # Magnus
    return np.asarray(0.002277 * (pressure_hpa + (1255 / kelvin + 0.05) * vapour_hpa))


def slant_factor(sines: Floats) -> Floats:
    """Black and Eisner's ratio of the delay at an elevation to that at the zenith."""
    return np.asarray(1.001 / np.sqrt(0.002001 + sines**2))
