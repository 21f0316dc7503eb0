"""The mean along an orbit of a table by altitude and latitude."""

import math

from designer_core.astro.constants import RADIUS_KM
from designer_core.numerics.arrays import Floats
from designer_core.numerics.compilation import helper, kernel

_POINTS = 128


@helper
def _mean_flux(orbit: Floats, altitudes_km: Floats, table: Floats) -> float:
    e, sin_i = orbit[1], math.sin(math.radians(orbit[2]))
    sin_w, cos_w = math.sin(math.radians(orbit[4])), math.cos(math.radians(orbit[4]))
    step, total = math.log(altitudes_km[1] / altitudes_km[0]), 0.0
    for point in range(_POINTS):
        anomaly = math.tau * (point + 0.5) / _POINTS
        sin, cos = math.sin(anomaly), math.cos(anomaly)
        altitude = orbit[0] * (1 - e * cos) - RADIUS_KM
        if not altitudes_km[0] < altitude < altitudes_km[-1]:
            continue
        z = sin_i * ((cos - e) * sin_w + math.sqrt(1 - e * e) * sin * cos_w) / (1 - e * cos)
        up = math.log(altitude / altitudes_km[0]) / step
        north = (0.5 + math.asin(min(max(z, -1.0), 1.0)) / math.pi) * (table.shape[1] - 1)
        row, column = min(int(up), len(table) - 2), min(int(north), table.shape[1] - 2)
        up, north = up - row, north - column
        below = (1 - north) * table[row, column] + north * table[row, column + 1]
        above = (1 - north) * table[row + 1, column] + north * table[row + 1, column + 1]
        total += (1 - e * cos) * ((1 - up) * below + up * above)
    return total / _POINTS


@kernel
def fill_mean_flux(orbits: Floats, altitudes_km: Floats, table: Floats, out: Floats) -> None:
    """The table's mean over time for each row of `Elements`. Its altitudes grow by one ratio."""
    for k in range(len(orbits)):
        same = k > 0
        for column in (0, 1, 2, 4):
            same = same and orbits[k, column] == orbits[k - 1, column]
        out[k] = out[k - 1] if same else _mean_flux(orbits[k], altitudes_km, table)
