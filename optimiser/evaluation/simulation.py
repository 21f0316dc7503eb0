"""Simulate a batch of candidates on one sample."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from designer_core.astro.propagator import TwoBody
from designer_core.numerics.arrays import WIDTH, Array, Floats, aligned, padded
from objectives.kernels.site_blocks import SiteBlocks
from objectives.models import statistics
from objectives.models.plugin_metrics import MeasureInputs, kernel_figures
from objectives.models.simulation_kernel import EpochBatch, fill_sums, new_workspace, simulate
from optimiser.evaluation.batch import Batch
from optimiser.evaluation.density import DensityEvaluator
from optimiser.evaluation.python_lock import lock_released
from optimiser.evaluation.samples import Sample
from optimiser.space.design_space import Candidate
from optimiser.space.problem import Problem
from plugins.calls import PluginError

_POSITIONS_AT_ONCE, _POSITIONS_TO_RELEASE_LOCK = 2**18, 2**16


class SimulationEvaluator:
    """Simulates candidates on one sample. The base's normal matrices are computed once."""

    def __init__(self, problem: Problem, sample: Sample, margin_deg: float = 0.0) -> None:
        self.problem, self.sample = problem, sample
        self.site_blocks = SiteBlocks(sample.sites, problem.receiver.with_margin(margin_deg))
        self._measured = [figure for figure in problem.figures if figure.in_kernel]
        self._wanted = statistics.numbers_of(statistics.channels_of(self._measured))
        self._all = statistics.channels_of(kernel_figures([], problem.regional_measures))
        self._losses = any(figure.after_loss for figure in self._measured)
        self._epochs = sample.epochs.astype(np.float32)
        self._brackets = None
        if any(figure.statistic == "p95" for figure in self._measured):
            self._brackets = np.tile(statistics.WHOLE_RANGE, (len(self._wanted), 1))

        base = problem.base_constellation
        self._base_positions = base.kernel_positions(sample.times_s).astype(np.float32)
        self._base_bounds = np.pad(base.bounds, (0, problem.clocks - base.clocks), mode="edge")
        blocks = self.site_blocks.blocks if base.satellites and not self._losses else 0
        rows, count = self.site_blocks.rows(problem.clocks), len(sample.times_s)
        self._base = aligned((blocks, count, rows, WIDTH), np.float32)
        if blocks:
            near = np.empty(count, np.int64)
            fill_sums(
                self.site_blocks.frames, self._base_positions, self._base_bounds, near, self._base
            )

    def _with_base(self, positions: Array, bounds: Array) -> tuple[Array, Array]:
        """Add a copy of the base to each candidate, so that base satellites can be lost too."""
        base, offset = self._base_bounds, positions.shape[2]
        picks, joined = [], bounds + base + base[-1] * np.arange(len(bounds))[:, None]
        for added in bounds:
            for clock in range(len(base) - 1):
                picks += [
                    offset + np.arange(*base[clock : clock + 2]),
                    np.arange(*added[clock : clock + 2]),
                ]
        order = np.concatenate(picks)
        order = np.pad(order, (0, padded(len(order)) - len(order)))
        return np.concatenate([positions, self._base_positions], axis=2).take(order, axis=2), joined

    def _simulate(self, batch: Batch) -> Floats:
        problem, times = self.problem, self.sample.times_s
        with lock_released(len(batch.orbits) * len(times) > _POSITIONS_TO_RELEASE_LOCK):
            positions, bounds = (
                TwoBody(batch.orbits).kernel_positions(times, np.float32),
                batch.bounds,
            )
        failed = (
            self._fill_plugin_positions(batch, positions) if problem.space.has_own_motion else []
        )
        added = positions
        if self._losses:
            positions, bounds = self._with_base(positions, bounds)
        sizes = bounds[:, -1] - bounds[:, 0]
        shape = len(bounds), 1 + self._losses * int(sizes.max()), self.site_blocks.blocks
        accumulator = statistics.new_accumulator(
            self._wanted, problem.receiver.pdop_limit, shape, self._brackets
        )
        scene = EpochBatch(positions, np.empty((0, 0, 0)), bounds, self._epochs, self._base)
        workspace = new_workspace(self.site_blocks.rows(problem.clocks), len(self._wanted))
        with lock_released():
            simulate(
                self.site_blocks.frames,
                self.site_blocks.exact_frames,
                self.site_blocks.areas,
                scene,
                accumulator,
                workspace,
            )

        values = batch.values()
        for figure in self._measured:
            cases = statistics.read(accumulator, figure)
            if figure.after_loss:
                real = np.arange(shape[1]) <= sizes[:, None]
                real[:, 0] = sizes == 0
                cases = figure.sign * np.where(real, figure.sign * cases, -np.inf).max(
                    axis=1, keepdims=True
                )
            values[:, problem.column(figure)] = cases[:, 0]
        if problem.regional_measures:
            self._measure(batch, added, scene, values)
        values[failed] = np.nan
        return values

    def _fill_plugin_positions(self, batch: Batch, positions: Array) -> list[int]:
        """Fill in positions that orbit types compute, and return the candidates that failed."""
        failed, first = [], 0
        for index, instances in enumerate(batch.instances):
            for instance in instances:
                try:
                    if instance.group_space.own_motion:
                        added = instance.positions_km(self.sample.times_s)
                        positions[:, :, first : first + instance.count] = added.transpose(0, 2, 1)
                except PluginError as error:
                    self.problem.space.plugin_failures.record(error)
                    failed.append(index)
                first += instance.count
        return failed

    def _measure(self, batch: Batch, positions: Array, scene: EpochBatch, values: Floats) -> None:
        """Fill in the plugins' figures for each candidate, using the epochs that have weight."""
        problem, site_blocks = self.problem, self.site_blocks
        shape = len(values), 1, site_blocks.blocks
        accumulator = statistics.new_accumulator(
            statistics.numbers_of(self._all), problem.receiver.pdop_limit, shape, by_site=True
        )
        if len(self._all):
            workspace = new_workspace(self.site_blocks.rows(problem.clocks), len(self._all))
            simulate(
                site_blocks.frames,
                site_blocks.exact_frames,
                site_blocks.areas,
                scene,
                accumulator,
                workspace,
            )
        epochs = np.count_nonzero(self._epochs[0])
        base = self._base_positions[:epochs, :, : self._base_bounds[-1]]
        for index, (first, end) in enumerate(pairwise(batch.firsts)):

            def locate(added: Array = positions[:epochs, :, first:end]) -> Floats:
                return np.concatenate([base, added], axis=2).transpose(0, 2, 1)

            results = (
                statistics.site_statistics(accumulator, self._all, site_blocks, index).by_site
                if len(self._all)
                else {}
            )
            times_s = self.sample.times_s[:epochs]
            inputs = MeasureInputs(
                batch.design(index), site_blocks, batch.systems(index), results, times_s, locate
            )
            problem.measure_into(values[index], problem.regional_measures, inputs)

    def of_batch(self, batch: Batch) -> Floats:
        """Return the problem's figures for a batch, as [candidate, figure]."""
        largest = batch.sizes.max() + self._losses * self._base_bounds[-1]
        step = max(1, int(_POSITIONS_AT_ONCE / (len(self.sample.times_s) * max(largest, 1))))
        if step >= len(batch.instances):
            return self._simulate(batch)
        pieces = np.split(np.arange(len(batch.instances)), range(step, len(batch.instances), step))
        return np.concatenate([self._simulate(batch.subset(piece)) for piece in pieces])

    def values(self, candidates: Sequence[Candidate]) -> Floats:
        """Return the problem's figures for a list of candidates, as [candidate, figure]."""
        return self.of_batch(Batch.of(self.problem, candidates))


Evaluator = SimulationEvaluator | DensityEvaluator
