"""The troposphere's delay of a signal."""

from collections.abc import Sequence

import numpy as np

from designer_core.astro.constants import YEAR_S
from designer_core.astro.time_scales import calendar_s
from designer_core.numerics.arrays import Floats

_ATMOSPHERE_M = (-1_000.0, 11_000.0)  # where the standard atmosphere's lapse rate holds
_HUMIDITY = 0.5
# These are a, b and c of Niell (1996), "Global mapping functions for the atmosphere delay at radio
# wavelengths", Tables 3 and 4, with a row for each latitude.
_NIELL_LATITUDES_DEG = np.array([15.0, 30.0, 45.0, 60.0, 75.0])
_HYDROSTATIC_MEANS = np.array([
    [1.2769934e-3, 2.9153695e-3, 62.610505e-3], [1.2683230e-3, 2.9152299e-3, 62.837393e-3],
    [1.2465397e-3, 2.9288445e-3, 63.721774e-3], [1.2196049e-3, 2.9022565e-3, 63.824265e-3],
    [1.2045996e-3, 2.9024912e-3, 64.258455e-3],
])  # fmt: skip
_HYDROSTATIC_AMPLITUDES = np.array([
    [0.0, 0.0, 0.0], [1.2709626e-5, 2.1414979e-5, 9.0128400e-5],
    [2.6523662e-5, 3.0160779e-5, 4.3497037e-5], [3.4000452e-5, 7.2562722e-5, 84.795348e-5],
    [4.1202191e-5, 11.723375e-5, 170.37206e-5],
])  # fmt: skip
_WET = np.array([
    [5.8021897e-4, 1.4275268e-3, 4.3472961e-2], [5.6794847e-4, 1.5138625e-3, 4.6729510e-2],
    [5.8118019e-4, 1.4572752e-3, 4.3908931e-2], [5.9727542e-4, 1.5007428e-3, 4.4626982e-2],
    [6.1641693e-4, 1.7599082e-3, 5.4736038e-2],
])  # fmt: skip
_BY_HEIGHT = (2.53e-5, 5.49e-3, 1.14e-3)
_WINTER_S = calendar_s(2000, 1, 28)


def zenith_delays_m(heights_m: Floats) -> tuple[Floats, Floats]:
    """Saastamoinen's hydrostatic and wet delay, in the standard atmosphere at half humidity."""
    kelvin = 288.15 - 0.0065 * np.clip(heights_m, *_ATMOSPHERE_M)
    pressure_hpa = 1013.25 * (kelvin / 288.15) ** 5.2559
    celsius = kelvin - 273.15
    vapour_hpa = _HUMIDITY * 6.112 * np.exp(17.62 * celsius / (243.12 + celsius))  # Magnus
    return 0.002277 * pressure_hpa, 0.002277 * (1255 / kelvin + 0.05) * vapour_hpa


def zenith_delay_m(heights_m: Floats) -> Floats:
    """The sum of those two delays."""
    return np.asarray(np.add(*zenith_delays_m(heights_m)))


def slant_factor(sines: Floats) -> Floats:
    """Black and Eisner's ratio of the delay at an elevation to that at the zenith."""
    return np.asarray(1.001 / np.sqrt(0.002001 + sines**2))


def _continued_fraction(sines: Floats, coefficients: Sequence[Floats | float]) -> Floats:
    a, b, c = coefficients
    return np.asarray((1 + a / (1 + b / (1 + c))) / (sines + a / (sines + b / (sines + c))))


def niell_factors(
    sines: Floats, latitudes_deg: Floats, heights_m: Floats, instant: float
) -> tuple[Floats, Floats]:
    """Niell's hydrostatic and wet ratios of the slant to the zenith delay, good down to 3°."""
    means, amplitudes, wet = (
        np.array([np.interp(np.abs(latitudes_deg), _NIELL_LATITUDES_DEG, own) for own in table.T])
        for table in (_HYDROSTATIC_MEANS, _HYDROSTATIC_AMPLITUDES, _WET)
    )
    winter = np.sign(latitudes_deg) * np.cos(2 * np.pi * (instant - _WINTER_S) / YEAR_S)
    by_height = (1 / sines - _continued_fraction(sines, _BY_HEIGHT)) * heights_m / 1000
    hydrostatic = _continued_fraction(sines, [*(means - amplitudes * winter)]) + by_height
    return hydrostatic, _continued_fraction(sines, [*wet])


def gradient_factor(sines: Floats) -> Floats:
    """Chen and Herring's (1997) slant delay for a unit gradient, in the gradient's direction."""
    cosines = np.sqrt(np.maximum(1 - sines**2, 0))
    return np.asarray(cosines / (sines**2 + 0.0032 * cosines))
