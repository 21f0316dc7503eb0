"""The density kernel's sums as one would first write them: a float64 loop in numba."""

import math

import numba
import numpy as np

from designer_core.numerics.arrays import Floats


@numba.njit(error_model="numpy")
def plain_sums(
    places: Floats, axes: Floats, points: Floats, weights: Floats, mask_sine: float
) -> Floats:
    """The ten sums of each site's normal matrix, by a float64 loop that skips hidden points."""
    out = np.zeros((len(places), 10))
    for site in range(len(places)):
        ee = en = eu = nn = nu = uu = se = sn = su = count = 0.0
        frame = axes[site]
        for k in range(len(points)):
            x = points[k, 0] - places[site, 0]
            y = points[k, 1] - places[site, 1]
            z = points[k, 2] - places[site, 2]
            inverse = 1 / math.sqrt(x * x + y * y + z * z)
            u = (frame[2, 0] * x + frame[2, 1] * y + frame[2, 2] * z) * inverse
            if u >= mask_sine:
                e = (frame[0, 0] * x + frame[0, 1] * y) * inverse
                n = (frame[1, 0] * x + frame[1, 1] * y + frame[1, 2] * z) * inverse
                w = weights[k]
                ee, en, eu = ee + w * e * e, en + w * e * n, eu + w * e * u
                nn, nu, uu = nn + w * n * n, nu + w * n * u, uu + w * u * u
                se, sn, su, count = se + w * e, sn + w * n, su + w * u, count + w
        out[site] = ee, en, eu, nn, nu, uu, se, sn, su, count
    return out
