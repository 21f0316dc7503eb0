"""The `simulation` model: metrics of the satellites where they are, epoch by epoch."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from operator import call
from typing import Any

import numpy as np

from designer_core.astro.span import Span
from designer_core.numerics.arrays import GOLDEN, WIDTH, Floats, Integers, padded
from designer_core.numerics.threads import Threads, in_order, slices
from objectives.constellation import ClockedSatellites
from objectives.kernels.accumulator import (
    BINS,
    LONGEST_S,
    Accumulator,
)
from objectives.kernels.site_blocks import SiteBlocks
from objectives.kernels.transmitters import TransmitterTable, transmitter_table
from objectives.metrics.keys import MetricKey
from objectives.models import passes, statistics
from objectives.models.result import ModelResult
from objectives.models.simulation_kernel import CHUNK, NO_LOSSES, EpochBatch
from objectives.models.statistics import Channel, numbers_of

_POSITIONS_AT_ONCE = 2**17
_MOST_EPOCHS_AT_ONCE = 2048
_WORK_A_TASK, _WORK_A_CALL = 2**19, 2**17  # blocks × epochs × satellites: 2 ms, and 0.5 ms
_MOST_TASKS = 256
_COST_OF_SERVICE = 32
_PILOT_EPOCHS = 12
_PILOT_TAILS = (0.09, 0.02)


@dataclass(frozen=True)
class Simulation:
    """Satellites seen from some sites over a span. Memory does not grow with the span."""

    satellites: ClockedSatellites
    site_blocks: SiteBlocks
    span: Span
    threads: Threads
    losses: Integers = field(default_factory=lambda: NO_LOSSES, kw_only=True)
    """The cases to add to the whole constellation's, as in an `EpochBatch`."""

    @property
    def epochs_at_once(self) -> int:
        """How many epochs have their positions in memory together."""
        fitting = _POSITIONS_AT_ONCE // padded(self.satellites.satellites)
        return min(max(fitting, CHUNK), _MOST_EPOCHS_AT_ONCE)

    @cached_property
    def transmitters(self) -> TransmitterTable:
        """The satellites as the receiver sees them."""
        return transmitter_table(self.satellites.transmitters, self.site_blocks.receiver)

    def adder(self, times_s: Floats) -> Callable[[slice, Accumulator], None]:
        """A function that adds some epochs to the accumulator of a run of blocks."""
        exact, bounds = self.satellites.kernel_positions(times_s), self.satellites.bounds[None]
        # An outage is counted in steps, which is exact at any length.
        ones, table = np.ones((2, len(exact)), np.float32), self.transmitters
        scene = EpochBatch(exact.astype(np.float32), exact, bounds, ones, table, self.losses)
        return lambda blocks, sums: passes.accumulate(self.site_blocks, blocks, scene, sums)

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

    def is_slow(self, wanted: Integers) -> bool:
        """Whether some channels take satellites one at a time, which costs far more than a DOP."""
        return passes.Pass.SERVICE in passes.passes_of(wanted, self.site_blocks.receiver)

    def accumulate(
        self, wanted: Integers, make: Callable[[int], Accumulator], times_s: Floats | None = None
    ) -> Accumulator:
        """Fill accumulators over the span or some times. `make` gives one for so many blocks."""
        blocks, epochs = self.site_blocks.blocks, len(self.span if times_s is None else times_s)
        work = (
            blocks
            * max(self.satellites.satellites, WIDTH)
            * (_COST_OF_SERVICE if self.is_slow(wanted) else 1)
        )
        most = min(work * epochs // _WORK_A_TASK, work * self.epochs_at_once // _WORK_A_CALL)
        count = min(max(most, 1), _MOST_TASKS)
        tasks = slices(blocks, math.ceil(blocks / 2 ** (count.bit_length() - 1)))
        shares = slices(len(tasks), math.ceil(len(tasks) / self.threads.shares))
        jobs = [(make, times_s, tasks[share]) for share in shares]
        filled = in_order(self.threads.spread(Simulation._fill, self, jobs, threaded=True))
        whole = statistics.merged([accumulator for share in filled for accumulator in share])
        whole.outages[..., LONGEST_S, :] *= self.span.step_s if self.span.hours else 0
        return whole

    def _by_site(
        self, wanted: Integers, brackets: Floats | None, times_s: Floats | None = None
    ) -> Accumulator:
        """An accumulator of some channels that keeps each site apart."""
        limit = self.site_blocks.receiver.pdop_limit
        return self.accumulate(
            wanted,
            lambda blocks: statistics.new_accumulator(
                wanted, limit, (1, 1, blocks), brackets, by_site=True
            ),
            times_s,
        )

    def _pilot(self, wanted: Integers) -> Floats:
        """Brackets that should hold each p95, so that the full run has few values to bin."""
        brackets = np.tile(statistics.WHOLE_RANGE, (len(wanted), 1))
        if len(self.span) <= _PILOT_EPOCHS or self.site_blocks.blocks == 1:
            return brackets
        steps = np.floor(np.arange(_PILOT_EPOCHS) * GOLDEN % 1 * len(self.span))
        accumulator = self._by_site(wanted, brackets, self.span.start_s + steps * self.span.step_s)
        ends = np.column_stack(
            [
                statistics.upper_quantiles(accumulator, self.site_blocks, tail)
                for tail in _PILOT_TAILS
            ]
        )
        usable = np.isfinite(ends).all(axis=1)
        margin = np.ptp(statistics.WHOLE_RANGE) / BINS
        brackets[usable] = statistics.squashed(ends[usable]) + np.array([-margin, margin / 8])
        return brackets

    def series(self, figure: MetricKey) -> Floats:
        """A figure's channel as [site, epoch], for a few sites."""
        site_blocks, bounds, pieces = self.site_blocks, self.satellites.bounds, []
        wanted = numbers_of([statistics.channel_of(figure)])
        for epochs in slices(len(self.span), self.epochs_at_once):
            positions = self.satellites.kernel_positions(self.span.times_s(epochs))[None]
            satellites = positions, bounds, self.transmitters
            values = passes.sky_values(
                site_blocks.exact_frames, site_blocks.receiver, satellites, wanted
            )
            pieces.append(site_blocks.by_site(values.swapaxes(0, 1))[:, 0].T)
        return np.concatenate(pieces, axis=1)

    def summary(self, channels: Sequence[Channel], with_p95: bool) -> ModelResult:
        """The statistics of some channels, for the region and for each site."""
        brackets = self._pilot(numbers_of(channels)) if with_p95 else None
        return statistics.summarise(self._by_site, channels, self.site_blocks, brackets)

    def result(self, figures: Sequence[MetricKey]) -> ModelResult:
        """At least some figures of the kernels, for the region and for each site."""
        with_p95 = any(figure.statistic == "p95" for figure in figures)
        return self.summary(statistics.channels_of(figures), with_p95)

    def full_result(self, also: Iterable[str] = ()) -> ModelResult:
        """Every statistic of the usual metrics, and of any others in `also`."""
        return self.summary(statistics.usual_channels(also), with_p95=True)
