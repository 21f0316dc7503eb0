"""The `density` and `paper` models: metrics from where satellites spend their time."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from designer_core.errors import DesignerError
from designer_core.numerics.arrays import WIDTH, Array, Floats, Integers, aligned, padded
from designer_core.numerics.threads import SERIAL, Threads, slices
from objectives.constellation import UNNAMED_SYSTEM, Constellation, Group
from objectives.kernels.normal_matrix import row_count
from objectives.kernels.site_blocks import SiteBlocks
from objectives.kernels.transmitters import cone_of
from objectives.metrics.geometry import GEOMETRY, METRICS
from objectives.models import density_kernel as kernels
from objectives.models.result import ModelResult, over_area
from objectives.models.statistics import CHANNELS, numbers_of
from objectives.transmitter import Transmitter
from plugins.calls import density_of
from plugins.density import Density

_PARALLELS_A_TASK = 48
_PAIRS_A_TASK, _BLOCKS_A_TASK = 2**16, (8, 256)  # of blocks and points
_SKYLINE_CUTS = 8  # a skyline's sides or a cone's edge cross a step anywhere, so steps are cut up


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


class GroupDensity(NamedTuple):
    """A group as the density model takes it."""

    clock: int
    density: Density
    transmitter: Transmitter = Transmitter(UNNAMED_SYSTEM)


class PackedDensities:
    """The densities of some designs, laid out for the kernels. `weighted` adds the range errors."""

    def __init__(
        self,
        designs: Sequence[Sequence[GroupDensity]],
        clocks: int,
        site_blocks: SiteBlocks,
        threads: Threads = SERIAL,
        weighted: bool = False,
    ) -> None:
        self.site_blocks, self.weighted = site_blocks, weighted
        self._frames = site_blocks.frames_of(slice(None), weighted)[1]
        self.rows = row_count(clocks, self._frames.variances)
        flat, ranging = site_blocks.receiver.mask.is_flat, site_blocks.receiver.ranging
        sizes = np.zeros((2, len(designs) * clocks + 1), np.int64)
        parts, signals = [], []
        for index, design in enumerate(designs):
            for clock, density, transmitter in sorted(design, key=lambda group: group.clock):
                cone = cone_of(transmitter)
                parts.append(density if flat and not cone else _cut_up(density))
                signals.append(
                    (cone, ranging.signal_sigma_m(transmitter.system) ** 2 if weighted else 0)
                )
                sizes[:, index * clocks + clock + 1] += len(parts[-1].weights), len(density.rings)
        places = np.arange(len(designs))[:, None] * clocks + np.arange(clocks + 1)
        self.point_bounds, self.ring_bounds = (np.cumsum(row)[places] for row in sizes)
        rings = np.concatenate([np.empty((0, 4)), *(part.rings for part in parts)])
        of_parts = np.array(signals, float).reshape(-1, 2)
        self.rings = np.hstack([rings, of_parts.repeat([len(p.rings) for p in parts], axis=0)])

        self.points = points = aligned((kernels.ROWS, padded(sizes[0].sum())), np.float64)
        first = 0
        for part in parts:
            own = points[:, first : first + len(part.weights)]
            own[:3], own[kernels.WEIGHT] = np.transpose(part.points_km), part.weights
            if part.steps_km is not None:
                own[kernels.STEP_X : kernels.STEP_Z + 1] = np.transpose(part.steps_km)
            first += len(part.weights)
        points[kernels.CONE :, :first] = of_parts.T.repeat([len(p.weights) for p in parts], axis=1)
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
        frames = self._frames
        sums = np.zeros((len(self.ring_bounds), len(parallels), self.rows))
        kernels.add_rings(parallels, frames, frames.sines.min(), self.rings, self.ring_bounds, sums)
        return sums

    def sums(self, blocks: slice = slice(None), exact: bool = False) -> Floats:
        """Normal matrices as [design, block, row, lane]."""
        frames = self.site_blocks.frames_of(blocks, self.weighted)[exact]
        shape = len(self.point_bounds), len(frames.axes), self.rows, WIDTH
        sums = aligned(shape, np.float64, zeroed=not len(self.rings))
        if len(self.rings):
            kernels.copy_rings(self._by_parallel, self.site_blocks.parallel_of[blocks], sums)
        kernels.add_points(frames, self.points if exact else self._single, self.point_bounds, sums)
        return sums

    def solve(self, sums: Floats, wanted: Integers) -> tuple[Array, bool]:
        """Metrics as [design, block, metric, lane], and whether some site needs float64 sums."""
        values = np.empty((*sums.shape[:2], len(wanted), WIDTH))
        limit = float(self.site_blocks.receiver.pdop_limit)
        return values, bool(kernels.solve_all(sums, self._frames.variances, wanted, limit, values))


def by_weighting(metrics: Iterable[str]) -> dict[bool, list[str]]:
    """Some geometry metrics, under whether their solution is weighted."""
    groups: dict[bool, list[str]] = {}
    for metric in metrics:
        groups.setdefault(GEOMETRY[metric].weighted, []).append(metric)
    return groups


def _metrics(shared: tuple[PackedDensities, Integers], blocks: slice) -> Array:
    packed, wanted = shared
    values, hard = packed.solve(packed.sums(blocks), wanted)
    if hard:
        values, _ = packed.solve(packed.sums(blocks, exact=True), wanted)
    return np.asarray(values[0])


def _paper_density(group: Group) -> Density:
    density = group.orbit.paper_density()
    if density is None:
        raise DesignerError(
            f"{group.label}: the papers give no weights for this orbit type. Use the density model."
        )
    return density


def density_result(
    constellation: Constellation,
    site_blocks: SiteBlocks,
    threads: Threads,
    paper: bool = False,
    also: Iterable[str] = (),
) -> ModelResult:
    """The usual geometry metrics and those in `also`, of the exact or the papers' densities."""
    parts = [
        GroupDensity(clock, _paper_density(g) if paper else density_of(g.orbit), g.transmitter)
        for clock, g in zip(constellation.clock_of, constellation.groups, strict=True)
        if g.orbit.satellites
    ]
    figures: dict[str, float] = {}
    by_site: dict[str, Floats] = {}
    for weighted, metrics in by_weighting(dict.fromkeys([*METRICS, *also])).items():
        packed = PackedDensities([parts], constellation.clocks, site_blocks, threads, weighted)
        size = int(np.clip(_PAIRS_A_TASK // packed.points.shape[1], *_BLOCKS_A_TASK))
        tasks, wanted = slices(site_blocks.blocks, size), numbers_of(CHANNELS[m] for m in metrics)
        values = np.empty((len(metrics), len(site_blocks.sites)))
        for task, found in threads.spread(_metrics, (packed, wanted), tasks):
            kernels.put_by_site(found, site_blocks.members[tasks[task]], values)
        summary = over_area(values, site_blocks.sites.weight)
        for k, metric in enumerate(metrics):
            figures |= {f"{metric}.{name}": float(numbers[k]) for name, numbers in summary.items()}
            by_site[f"{metric}.mean"] = values[k]
    return ModelResult(figures, site_blocks.sites, by_site)
