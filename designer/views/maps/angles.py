"""Longitudes, which go round, and how a map writes an angle."""

import numpy as np

from designer_core.numerics.arrays import Floats
from objectives.regions.region import wrapped_deg

ALL_ROUND_DEG = 330.0
"""A stretch wider than this is mapped as a whole turn, about Greenwich."""


def stretch_deg(longitude_deg: Floats) -> tuple[float, float]:
    """The western end and the width of the shortest stretch that holds all these longitudes."""
    around = np.unique((longitude_deg + 180) % 360 - 180)
    gaps = np.diff(around, append=around[0] + 360)
    return float(around[(gaps.argmax() + 1) % len(gaps)]), 360 - float(gaps.max())


def degrees(angle_deg: float, sides: str) -> str:
    """Such as `70°N`, where `sides` is `NS` or `EW`."""
    value = round(float(wrapped_deg(angle_deg)), 6)
    return f"{abs(value):g}°{'' if value % 180 == 0 else sides[value < 0]}"
