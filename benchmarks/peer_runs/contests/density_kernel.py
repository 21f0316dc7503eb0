"""The density kernel: tracks' points, summed into normal matrices."""

from functools import partial

import numba
import numpy as np

import designer
from designer_core.numerics.arrays import WIDTH, Array
from designer_core.numerics.simd import load
from objectives.kernels.site_blocks import SiteBlocks
from objectives.kernels.visibility import SiteFrames, within_reach
from objectives.models.density import GroupDensity, PackedDensities
from objectives.models.density_kernel import STEP_LENGTH
from objectives.regions import NAMED, Region
from peer_runs.contests.rows import MASK_SINE, RECEIVER, Contest, DisagreementError, Row
from peer_runs.plain_loop import plain_sums
from peer_runs.timing import seconds
from peer_runs.vectorised_numpy import local_axes
from plugins.density import Density

# Counted in the density kernel and normal_matrix.py: count again when those change. An add, a
# multiply, a divide and a square root are one each. A comparison, min, max or abs is none.
_OPERATIONS_A_PAIR = (
    25  # line_of_sight: east 3, north 6, up 6, squared range 5, inverse root 2, unit vector 3
    + 20  # _sum_points: receding 7, rising 8, share 4, weight 1
    + 19  # with_sight: weighted sight 3, six products 6, ten sums 10
)
_OPERATIONS_A_TEST = 15  # within_reach, once for each block and point
_ARITHMETIC_TARGET, _LOOP_TARGET = 0.45, 6
_MATRIX_SIZES = (512, 1024, 2048)
_SITES = 8000
_TOLERANCE = 1e-4  # satellites: float32's 6e-8, over 256 additions to a sum of up to 6


@numba.njit
def _points_summed(sky: SiteFrames, points: Array, count: int) -> int:
    """How many pairs of a block and a point pass the kernel's own test of the horizon."""
    passed = 0
    for block in range(len(sky.axes)):
        for first in range(0, count, WIDTH):
            near = within_reach(
                sky, block, points, first, count, load(points, (STEP_LENGTH, first))
            )
            while near:
                passed, near = passed + 1, near & (near - 1)
    return passed


def _beside_peers(region: Region) -> tuple[Row, Row, str]:
    groups = [{"type": name, "count": 3} for name in ("igso", "qzo", "heo")]
    parts = [orbit.density() for orbit in designer.load_design({"group": groups}).orbits]
    points = np.concatenate([part.points_km for part in parts])
    weights = np.concatenate([part.weights for part in parts])
    sites = region.sample(_SITES)
    site_blocks, pairs = SiteBlocks(sites, RECEIVER), len(sites) * len(points)
    # Without their steps the points have the loop's hard mask, for the same arithmetic.
    packed = PackedDensities([[GroupDensity(0, Density(points, weights))]], 1, site_blocks)
    loop = partial(plain_sums, *local_axes(sites), points, weights, MASK_SINE)

    # A point on the mask itself may fall either way, which about one site in 2,000 has.
    apart = np.abs(site_blocks.by_site(packed.sums())[0].T - loop()).max(axis=1)
    if not (close := np.mean(apart < _TOLERANCE)) >= 0.99 or not apart.max() < 2 * weights.max():
        raise DisagreementError(f"{region.name}: the plain loop differs by {apart.max():.1e}.")
    summed = WIDTH * _points_summed(
        site_blocks.frames, packed.points.astype(np.float32), len(points)
    )
    operations = _OPERATIONS_A_PAIR * summed + _OPERATIONS_A_TEST * site_blocks.blocks * len(points)

    random = np.random.default_rng(0)
    matrices = [random.random((3, size, size), np.float32) for size in _MATRIX_SIZES]
    products = [partial(np.matmul, a, b, out=c) for a, b, c in matrices]
    ours_s, loop_s, *products_s = seconds(packed.sums, loop, *products)
    best = max(2 * size**3 / time_s for size, time_s in zip(_MATRIX_SIZES, products_s, strict=True))
    product, plain = "NumPy's float32 matrix product", "a plain float64 numba loop"
    return (
        Row(f"operations, {region.name}", product, operations / ours_s, best, _ARITHMETIC_TARGET),
        Row(
            f"site-point pairs, {region.name}", plain, pairs / ours_s, pairs / loop_s, _LOOP_TARGET
        ),
        f"{region.name}: the sums agree within {_TOLERANCE:.0e} at {close:.2%} of the sites. The "
        f"kernel sums {summed / pairs:.0%} of the pairs, at {_OPERATIONS_A_PAIR} operations each. "
        f"Those that it skips count as pairs, and not as operations.",
    )


def density_kernel() -> Contest:
    """Over the globe and over the Arctic, where fewer points are under the horizon."""
    arithmetic, pairs, notes = zip(*map(_beside_peers, NAMED[:2]), strict=True)
    return Contest("The density kernel, a second", [*arithmetic, *pairs], list(notes))
