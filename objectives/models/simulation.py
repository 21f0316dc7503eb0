"""The `simulation` model: metrics of the satellites where they are, epoch by epoch."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from operator import call
from typing import Any

import numpy as np

from designer_core.astro.span import Span
from designer_core.numerics.arrays import GOLDEN, WIDTH, Floats, Integers, padded
from designer_core.numerics.threads import Threads, in_order, slices
from objectives.constellation import ClockedSatellites
from objectives.kernels.accumulator import ABOVE, BINS, HIGHEST, LOWEST, TOTAL, WEIGHT, Accumulator
from objectives.kernels.normal_matrix import AVAILABLE, CLOCK_ROWS, SHARED_ROWS, VISIBLE
from objectives.kernels.site_blocks import SiteBlocks
from objectives.metrics.keys import METRICS, SERVICE, MetricKey
from objectives.models import statistics
from objectives.models.density import solve
from objectives.models.result import ModelResult
from objectives.models.simulation_kernel import CHUNK, EpochBatch, fill_sums, simulate

_POSITIONS_AT_ONCE = 2**17
_MOST_EPOCHS_AT_ONCE = 2048
_WORK_A_TASK, _WORK_A_CALL = 2**19, 2**17  # blocks × epochs × satellites: 2 ms, and 0.5 ms
_MOST_TASKS = 256
_PILOT_EPOCHS = 12
_PILOT_TAILS = (0.09, 0.02)
_P95_RESOLUTION = 5e-4  # the widest bin, relative to its value
_P95_PASSES = 3


@dataclass(frozen=True)
class Simulation:
    """Some satellites over some ground for a span. Memory does not grow with the span."""

    satellites: ClockedSatellites
    site_blocks: SiteBlocks
    span: Span
    threads: Threads

    @property
    def epochs_at_once(self) -> int:
        """How many have their positions in memory together."""
        fitting = _POSITIONS_AT_ONCE // padded(self.satellites.satellites)
        return min(max(fitting, CHUNK), _MOST_EPOCHS_AT_ONCE)

    def adder(self, times_s: Floats) -> Callable[[slice, Accumulator], None]:
        """What adds some epochs to the tally of a run of blocks. It holds their positions."""
        site_blocks, satellites = self.site_blocks, self.satellites
        exact = satellites.kernel_positions(times_s)
        # An outage is counted in steps, which is exact at any length.
        ones, no_base = np.ones((2, len(exact)), np.float32), np.empty((0, 0, 0, 0), np.float32)
        scene = EpochBatch(exact.astype(np.float32), exact, satellites.bounds[None], ones, no_base)

        def add(blocks: slice, accumulator: Accumulator) -> None:
            workspace = statistics.new_workspace(satellites.clocks, len(accumulator.wanted))
            simulate(
                *site_blocks.skies(blocks), site_blocks.areas[blocks], scene, accumulator, workspace
            )

        return add

    def _fill(
        self, job: tuple[Callable[[int], Accumulator], Floats | None, list[slice]]
    ) -> list[Accumulator]:
        make, times_s, tasks = job
        parts = [(blocks, make(blocks.stop - blocks.start)) for blocks in tasks]

        def adder(epochs: slice) -> Callable[[slice, Accumulator], None]:
            return self.adder(self.span.times_s(epochs) if times_s is None else times_s[epochs])

        first, *later = slices(len(self.span if times_s is None else times_s), self.epochs_at_once)
        add = adder(first)
        for coming in [*later, None]:  # the next positions are found beside these sums
            calls: list[Callable[[], Any]] = [partial(adder, coming)] if coming else []
            add = self.threads.map(call, calls + [partial(add, *part) for part in parts])[0]
        return [accumulator for _, accumulator in parts]

    def accumulator(
        self, make: Callable[[int], Accumulator], times_s: Floats | None = None
    ) -> Accumulator:
        """Fill tallies that `make` gives for a number of blocks, over the span or some times."""
        blocks, epochs = self.site_blocks.blocks, len(self.span if times_s is None else times_s)
        work = blocks * max(self.satellites.satellites, WIDTH)
        most = min(work * epochs // _WORK_A_TASK, work * self.epochs_at_once // _WORK_A_CALL)
        count = min(max(most, 1), _MOST_TASKS)
        tasks = slices(blocks, math.ceil(blocks / 2 ** (count.bit_length() - 1)))
        shares = slices(len(tasks), math.ceil(len(tasks) / self.threads.shares))
        jobs = [(make, times_s, tasks[share]) for share in shares]
        filled = in_order(self.threads.spread(Simulation._fill, self, jobs, threaded=True))
        whole = statistics.merged([accumulator for share in filled for accumulator in share])
        whole.outages[:] *= self.span.step_s if self.span.hours else 0
        return whole

    def by_site(
        self, wanted: Integers, brackets: Floats | None, times_s: Floats | None = None
    ) -> Accumulator:
        """A tally of some metrics that keeps each site apart."""
        limit = self.site_blocks.receiver.pdop_limit
        return self.accumulator(
            lambda blocks: statistics.new_accumulator(
                wanted, limit, (1, 1, blocks), brackets, by_site=True
            ),
            times_s,
        )

    def _quantiles(self, accumulator: Accumulator, tail: float) -> Floats:
        moments = accumulator.moments[0, 0]
        weight = (moments[:, :, WEIGHT] * self.site_blocks.areas[:, None]).sum(axis=(0, 2))
        above = moments[:, :, ABOVE].sum(axis=(0, 2))
        found = statistics.upper_quantile(accumulator.histograms[0, 0], above, tail * weight)
        return np.where(weight > 0, found, np.nan)

    def pilot(self, wanted: Integers) -> Floats:
        """Brackets that should hold each p95, so that the full run has few values to bin."""
        brackets = np.tile(statistics.WHOLE_RANGE, (len(wanted), 1))
        if len(self.span) <= _PILOT_EPOCHS or self.site_blocks.blocks == 1:
            return brackets
        steps = np.floor(np.arange(_PILOT_EPOCHS) * GOLDEN % 1 * len(self.span))
        accumulator = self.by_site(wanted, brackets, self.span.start_s + steps * self.span.step_s)
        ends = np.column_stack([self._quantiles(accumulator, tail) for tail in _PILOT_TAILS])
        usable = np.isfinite(ends).all(axis=1)
        margin = np.ptp(statistics.WHOLE_RANGE) / BINS
        brackets[usable] = statistics.squashed(ends[usable]) + np.array([-margin, margin / 8])
        return brackets

    def p95(self, accumulator: Accumulator) -> Floats:
        """Each metric's p95. One that missed its bracket, or lies in a wide bin, is run again."""
        wanted, brackets = accumulator.wanted, accumulator.brackets.copy()
        found, pending = self._quantiles(accumulator, statistics.TAIL), wanted != AVAILABLE
        for _ in range(_P95_PASSES):
            missed, known = np.isinf(found), np.where(np.isfinite(found), found, 0)
            width, size = np.ptp(brackets, axis=1) / BINS, np.abs(known)
            # Counts are whole numbers, so a bin under 1 wide gives them exactly.
            allowed = np.where(wanted == VISIBLE, 0.5, _P95_RESOLUTION * np.maximum(size, 1))
            coarse = width * (size + 2) ** 2 / 2 > allowed
            pending &= missed | (np.isfinite(found) & coarse)
            if not pending.any():
                break
            around = statistics.squashed(known)[:, None] + np.outer(width, [-1.1, 0.1])
            brackets = np.where(missed[:, None], statistics.WHOLE_RANGE, np.minimum(around, 1))
            again = self._quantiles(
                self.by_site(wanted[pending], brackets[pending]), statistics.TAIL
            )
            # Float32 cannot split a bin of huge values, and the last answer then stands.
            found[pending] = np.where(np.isfinite(again), again, found[pending])
            pending[pending] = np.isfinite(again)
        return found

    def series(self, channel: int) -> Floats:
        """One metric as [site, epoch], in float32's precision. It is meant for a few sites."""
        site_blocks, satellites = self.site_blocks, self.satellites
        rows, pieces = SHARED_ROWS + CLOCK_ROWS * satellites.clocks, []
        for epochs in slices(len(self.span), self.epochs_at_once):
            positions = satellites.kernel_positions(self.span.times_s(epochs)).astype(np.float32)
            sums = np.zeros((site_blocks.blocks, len(positions), rows, WIDTH), np.float32)
            fill_sums(
                site_blocks.sky,
                positions,
                satellites.bounds,
                np.empty(len(positions), np.int64),
                sums,
            )
            values, _ = solve(
                np.array(sums.swapaxes(0, 1), float, order="C"), np.array([channel]), site_blocks
            )
            pieces.append(site_blocks.by_site(values)[:, 0].T)
        return np.concatenate(pieces, axis=1)

    def result(self, figures: Sequence[MetricKey] | None = None) -> ModelResult:
        """Every figure and each site's own, or at least those in `figures`."""
        wanted = np.arange(AVAILABLE + 1) if figures is None else statistics.channels(figures)
        with_p95 = figures is None or any(figure.statistic == "p95" for figure in figures)
        accumulator = self.by_site(wanted, self.pilot(wanted) if with_p95 else None)
        p95 = self.p95(accumulator) if with_p95 else None
        result = result_of(accumulator, self.site_blocks)
        if p95 is None:
            return result
        names = [f"{list(METRICS)[channel]}.p95" for channel in wanted if channel != AVAILABLE]
        found = result.figures | dict(zip(names, p95.tolist(), strict=False))
        order = [*METRICS, *SERVICE]
        keys = sorted(found, key=lambda key: order.index(key.partition(".")[0]))
        return replace(result, figures={key: found[key] for key in keys})


def result_of(accumulator: Accumulator, site_blocks: SiteBlocks, design: int = 0) -> ModelResult:
    """One design's figures and each site's own, without p95, from a tally that was kept by site."""
    area = site_blocks.sites.weight
    total, weight, lowest, highest = (
        site_blocks.by_site(accumulator.moments[design, 0, :, :, row])
        for row in (TOTAL, WEIGHT, LOWEST, HIGHEST)
    )
    lowest[weight == 0] = highest[weight == 0] = np.nan
    with np.errstate(invalid="ignore"):
        site_means, means = total / weight, (total * area).sum(1) / (weight * area).sum(1)

    found: dict[str, float] = {}
    by_site: dict[str, Floats] = {}
    for k, channel in enumerate(accumulator.wanted):
        if channel == AVAILABLE:
            outages = site_blocks.by_site(accumulator.outages[design, 0])[1]
            by_site |= {"availability": site_means[k], "longest_outage_s": outages}
            found |= {"availability": float(means[k]), "longest_outage_s": float(outages.max())}
            continue
        name = list(METRICS)[channel]
        by_site |= {
            f"{name}.mean": site_means[k],
            f"{name}.min": lowest[k],
            f"{name}.max": highest[k],
        }
        found[f"{name}.mean"] = float(means[k])
        found[f"{name}.min"] = float(np.fmin.reduce(lowest[k]))
        found[f"{name}.max"] = float(np.fmax.reduce(highest[k]))
    return ModelResult(found, site_blocks.sites, by_site)
