"""The `density` and `paper` models: metrics from where satellites spend their time."""

from collections.abc import Sequence

import numpy as np

from designer_core.errors import DesignerError
from designer_core.numerics.arrays import WIDTH, Array, Floats, Integers, aligned, padded
from designer_core.numerics.threads import SERIAL, Threads, slices
from objectives.constellation import Constellation, Group
from objectives.kernels.site_blocks import SiteBlocks
from objectives.metrics.geometry import METRICS
from objectives.models import density_kernel as kernels
from objectives.models.result import ModelResult, over_area
from plugins.calls import density_of
from plugins.density import Density

_PARALLELS_A_TASK = 48
_PAIRS_A_TASK, _BLOCKS_A_TASK = 2**16, (8, 256)  # of blocks and points
_SKYLINE_CUTS = 8  # a skyline's steep sides cross a step anywhere, so steps are cut shorter


def _cut_up(density: Density) -> Density:
    if density.steps_km is None:
        return density
    offsets = (np.arange(_SKYLINE_CUTS) + 0.5) / _SKYLINE_CUTS - 0.5
    points = density.points_km[:, None] + offsets[:, None] * density.steps_km[:, None]
    weights, steps = (
        np.repeat(part, _SKYLINE_CUTS, axis=0) / _SKYLINE_CUTS
        for part in (density.weights, density.steps_km)
    )
    return Density(points.reshape(-1, 3), weights, steps, density.rings)


class PackedDensities:
    """The densities of some designs, each a list of (clock, density), laid out for the kernels."""

    def __init__(
        self,
        designs: Sequence[Sequence[tuple[int, Density]]],
        clocks: int,
        site_blocks: SiteBlocks,
        threads: Threads = SERIAL,
    ) -> None:
        self.site_blocks, self.rows = site_blocks, site_blocks.rows(clocks)
        flat = site_blocks.receiver.mask.is_flat
        sizes = np.zeros((2, len(designs) * clocks + 1), np.int64)
        parts = []
        for index, design in enumerate(designs):
            for clock, density in sorted(design, key=lambda pair: pair[0]):
                parts.append(density if flat else _cut_up(density))
                sizes[:, index * clocks + clock + 1] += len(parts[-1].weights), len(density.rings)
        places = np.arange(len(designs))[:, None] * clocks + np.arange(clocks + 1)
        self.point_bounds, self.ring_bounds = (np.cumsum(row)[places] for row in sizes)
        self.rings = np.concatenate([np.empty((0, 4)), *(part.rings for part in parts)])

        self.points = points = aligned((9, padded(sizes[0].sum())), np.float64)
        first = 0
        for part in parts:
            own = points[:, first : first + len(part.weights)]
            own[:3], own[kernels.WEIGHT] = np.transpose(part.points_km), part.weights
            if part.steps_km is not None:
                own[kernels.STEP_X : kernels.STEP_Z + 1] = np.transpose(part.steps_km)
            first += len(part.weights)
        steps = points[kernels.STEP_X : kernels.STEP_Z + 1]
        points[kernels.STEP_DOT_POINT] = np.einsum("xk,xk->k", steps, points[:3])
        points[kernels.STEP_LENGTH] = np.sqrt(np.einsum("xk,xk->k", steps, steps))
        self._single = points.astype(np.float32)
        if len(self.rings):
            tasks = [
                site_blocks.parallels[p]
                for p in slices(len(site_blocks.parallels), _PARALLELS_A_TASK)
            ]
            self._by_parallel = np.concatenate(threads.map(self._ring_sums, tasks), axis=1)

    def _ring_sums(self, parallels: Floats) -> Floats:
        """As [design, parallel, row]."""
        frames = self.site_blocks.exact_frames
        sums = np.zeros((len(self.ring_bounds), len(parallels), self.rows))
        kernels.add_rings(parallels, frames, frames.sines.min(), self.rings, self.ring_bounds, sums)
        return sums

    def sums(self, blocks: slice = slice(None), exact: bool = False) -> Floats:
        """Normal matrices as [design, block, row, lane]."""
        frames = self.site_blocks.frames_of(blocks)[exact]
        shape = len(self.point_bounds), len(frames.axes), self.rows, WIDTH
        sums = aligned(shape, np.float64, zeroed=not len(self.rings))
        if len(self.rings):
            kernels.copy_rings(self._by_parallel, self.site_blocks.parallel_of[blocks], sums)
        kernels.add_points(frames, self.points if exact else self._single, self.point_bounds, sums)
        return sums


def solve(sums: Floats, wanted: Integers, site_blocks: SiteBlocks) -> tuple[Array, bool]:
    """Metrics as [design, block, metric, lane], and whether some site needs float64 sums."""
    values = np.empty((*sums.shape[:2], len(wanted), WIDTH))
    return values, bool(
        kernels.solve_all(
            sums, site_blocks.exact_frames.weights, wanted, site_blocks.receiver.pdop_limit, values
        )
    )


def _metrics(packed: PackedDensities, blocks: slice) -> Array:
    wanted = np.arange(len(METRICS))
    values, hard = solve(packed.sums(blocks), wanted, packed.site_blocks)
    if hard:
        values, _ = solve(packed.sums(blocks, exact=True), wanted, packed.site_blocks)
    return np.asarray(values[0])


def _paper_density(group: Group) -> Density:
    density = group.orbit.paper_density()
    if density is None:
        raise DesignerError(
            f"{group.label}: the papers give no weights for this orbit type. Use the density model."
        )
    return density


def density_result(
    constellation: Constellation, site_blocks: SiteBlocks, threads: Threads, paper: bool = False
) -> ModelResult:
    """Every geometry metric of the exact densities, or of the papers' own."""
    parts = [
        (clock, _paper_density(group) if paper else density_of(group.orbit))
        for clock, group in zip(constellation.clock_of, constellation.groups, strict=True)
        if group.orbit.satellites
    ]
    packed = PackedDensities([parts], constellation.clocks, site_blocks, threads)
    size = int(np.clip(_PAIRS_A_TASK // packed.points.shape[1], *_BLOCKS_A_TASK))
    tasks = slices(site_blocks.blocks, size)
    values = np.empty((len(METRICS), len(site_blocks.sites)))
    for task, found in threads.spread(_metrics, packed, tasks):
        kernels.put_by_site(found, site_blocks.members[tasks[task]], values)
    summary = over_area(values, site_blocks.sites.weight)
    figures = {
        f"{metric}.{statistic}": float(numbers[k])
        for k, metric in enumerate(METRICS)
        for statistic, numbers in summary.items()
    }
    return ModelResult(
        figures, site_blocks.sites, {f"{m}.mean": values[k] for k, m in enumerate(METRICS)}
    )
