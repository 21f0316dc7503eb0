"""A constellation over a region for a span, in the form that the worst-case kernels take."""

import functools
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from designer_core.astro.sites import Sites
from designer_core.astro.span import Span
from designer_core.numerics.arrays import WIDTH, Floats, Integers, aligned, padded
from designer_core.numerics.threads import Threads, slices
from objectives.constellation import Constellation, ReducedConstellation
from objectives.kernels.normal_matrix import row_count
from objectives.kernels.site_blocks import frames_of_blocks
from objectives.kernels.transmitters import CONE, TransmitterTable, transmitter_table
from objectives.models.passes import sky_values
from objectives.models.statistics import Channel, numbers_of
from objectives.receiver import Mask, Receiver
from objectives.regions import Box, Region
from objectives.regions.site_list import SiteList
from objectives.worst_case import kernel
from objectives.worst_case.cells import REACH_KM, BoxCells, CellTree, SiteCells
from objectives.worst_case.motion import MotionBounds, motion_bounds

_POSITIONS_AT_ONCE, _CELLS_AT_ONCE, _SKIES_AT_ONCE = 2**16, 2**13, 2**12
_MOST_CELLS_KEPT = 200_000
# A reported place has its hidden satellites at least this far under the mask, in the sine of the
# elevation, so that no rounding in another program brings one back.
_CLEARLY_HIDDEN = 1e-6
_thread = threading.local()


@functools.lru_cache(4)
def _skyline(mask: Mask) -> kernel.Skyline:
    sines = mask.sines()
    if mask.is_flat:
        return kernel.Skyline(sines, sines)
    highest, levels = sines[:-2].copy(), []
    highest[0] = max(sines[0], sines[-2])  # a wall may stand at north
    highest, reach = np.maximum.reduce([np.roll(highest, k) for k in (-1, 0, 1)]), 1
    while reach < 2 * len(highest):
        levels.append(np.append(highest, highest[0]))
        highest, reach = np.maximum(np.roll(highest, reach), np.roll(highest, -reach)), 2 * reach
    return kernel.Skyline(sines, np.concatenate(levels))


def _new_cells(region: Region, skyline: bool) -> CellTree:
    if isinstance(region, SiteList) or region.is_discrete:
        return SiteCells(region.sample(), skyline)
    if isinstance(region, Box):
        east_deg = region.west_deg + region.width_deg
        return BoxCells((region.south_deg, region.north_deg, region.west_deg, east_deg), skyline)
    from objectives.regions.area import Area  # loads shapely
    from objectives.worst_case.polygon_cells import PolygonCells

    assert isinstance(region, Area)
    return PolygonCells(region.shape, skyline)


def cells_of(region: Region, mask: Mask) -> CellTree:
    """A region's cells. Each thread keeps its last tree, since a search proves many designs."""
    kept: tuple[Region, CellTree] | None = getattr(_thread, "kept", None)
    skyline = not mask.is_flat
    if not (
        kept
        and kept[0] is region
        and kept[1].skyline == skyline
        and kept[1].count < _MOST_CELLS_KEPT
    ):
        _thread.kept = kept = region, _new_cells(region, skyline)
    return kept[1]


@dataclass(frozen=True)
class Coverage:
    """Satellites seen from a region over a span, at every time and not only at its epochs."""

    satellites: Constellation | ReducedConstellation
    region: Region
    receiver: Receiver
    span: Span
    threads: Threads

    @cached_property
    def motion(self) -> MotionBounds:
        """How fast the satellites can move."""
        return motion_bounds(self.satellites)

    @property
    def end_s(self) -> float:
        """The end of the span, or of an orbit file if that comes sooner."""
        return max(min(self.span.hours * 3600, self.motion.end_s), 0.0)

    @cached_property
    def transmitters(self) -> TransmitterTable:
        """The satellites as the receiver sees them."""
        return transmitter_table(self.satellites.transmitters, self.receiver)

    @cached_property
    def cone_sines(self) -> Floats:
        """The sine of each satellite's half-angle, which is 1 for a satellite without a cone."""
        return np.asarray(np.maximum(self.transmitters.rows[:, CONE], 1) ** -0.5)

    def _workspace(self, lost: int) -> kernel.CellWorkspace:
        satellites = self.satellites.satellites
        candidates = satellites + 1 if lost else 0
        return kernel.CellWorkspace(
            aligned((REACH_KM + 1, WIDTH), np.float64),
            np.zeros((2, satellites)),
            aligned((2, row_count(self.satellites.clocks, None), WIDTH), np.float64),
            aligned((kernel.SUMMARY_ROWS, WIDTH), np.float64),
            self.cone_sines,
            np.empty(candidates, np.int64),
            aligned((candidates, 5, WIDTH), np.float64, zeroed=False),
            np.empty(lost, np.int64),
        )

    def bound(
        self,
        tree: CellTree,
        cells: Integers,
        times_s: Floats,
        halves_s: Floats,
        wanted: tuple[float, float, float, float, int],
    ) -> Floats:
        """The kernel's results as [column, cell]. Cells of one time interval must be neighbours."""
        changes = (times_s[1:] != times_s[:-1]) | (halves_s[1:] != halves_s[:-1])
        changes[_CELLS_AT_ONCE - 1 :: _CELLS_AT_ONCE] = True
        firsts = np.concatenate([[0], np.flatnonzero(changes) + 1, [len(cells)]])
        ends = np.array([0.0, -1.0, 1.0][: 3 if self.motion.needs_chords and halves_s.any() else 1])
        most = max(_POSITIONS_AT_ONCE // (len(ends) * padded(self.satellites.satellites)), 1)
        load = np.arange(len(firsts)) / most + firsts / _CELLS_AT_ONCE
        starts = np.flatnonzero(np.diff(np.floor(load[:-1]), prepend=-1)).tolist()
        out, skyline = np.empty((kernel.LOST + 1, len(cells))), _skyline(self.receiver.mask)
        satellites = self.satellites.bounds, self.motion.limits

        def run(task: tuple[int, int]) -> None:
            own = firsts[task[0] : task[1] + 1]
            halves = halves_s[own[:-1]]
            times = (times_s[own[:-1], None] + halves[:, None] * ends).ravel()
            positions = self.satellites.kernel_positions(times)
            intervals = own, halves, positions.reshape(len(halves), len(ends), *positions.shape[1:])
            goals, work = (*wanted[:4], int(wanted[4])), self._workspace(wanted[4])
            kernel.bound_cells(tree.rows, cells, intervals, satellites, skyline, goals, work, out)

        self.threads.map(run, list(zip(starts, [*starts[1:], len(firsts) - 1], strict=True)))
        return out

    def metrics(self, sites: Sites, times_s: Floats, channels: Sequence[Channel]) -> Floats:
        """Metrics in float64 as [block, epoch, channel, lane], for sites in blocks of 16.

        `times_s` is [block, epoch], or has one row that all the blocks share.
        """
        mask, wanted = self.receiver.mask, numbers_of(channels)
        members = np.arange(len(sites)).reshape(-1, WIDTH)
        frames = frames_of_blocks(
            sites, members, mask.lowest_deg, _skyline(mask).sines - _CLEARLY_HIDDEN
        )

        def run(epochs: slice) -> Floats:
            times = times_s[:, epochs]
            positions = self.satellites.kernel_positions(times.ravel())
            positions = positions.reshape(*times.shape, *positions.shape[1:])
            satellites = positions, self.satellites.bounds, self.transmitters
            return sky_values(frames, self.receiver, satellites, wanted)

        most = _POSITIONS_AT_ONCE // (len(times_s) * padded(self.satellites.satellites))
        most = max(min(most, _SKIES_AT_ONCE // len(members)), 1)
        return np.concatenate(self.threads.map(run, slices(times_s.shape[1], most)), axis=1)
