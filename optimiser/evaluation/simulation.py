"""Simulate a batch of candidates on one sample."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import pairwise

import numpy as np

from designer_core.astro.propagator import TwoBody
from designer_core.numerics.arrays import Array, Floats, padded
from objectives.kernels.site_blocks import SiteBlocks
from objectives.kernels.transmitters import NO_TABLE, transmitter_table
from objectives.models import passes, statistics
from objectives.models.losses import by_size_of_loss, loss_cases
from objectives.models.passes import Pass
from objectives.models.plugin_metrics import MeasureInputs, kernel_figures
from objectives.models.simulation_kernel import NO_LOSSES, EpochBatch
from optimiser.evaluation.batch import Batch
from optimiser.evaluation.samples import Sample
from optimiser.space.design_space import Candidate
from optimiser.space.problem import Problem
from plugins.calls import PluginError

_POSITIONS_AT_ONCE = 2**18
_CASES_AT_ONCE = 2**13


def passes_for(problem: Problem) -> set[Pass]:
    """Return the passes of the kernels that a problem with one region needs."""
    channels = statistics.channels_of(kernel_figures(problem.figures, problem.regional_measures))
    return set(passes.passes_of(statistics.numbers_of(channels), problem.receiver))


class SimulationEvaluator:
    """Simulates candidates on one sample. The base's normal matrices are computed once."""

    def __init__(self, problem: Problem, sample: Sample, margin_deg: float = 0.0) -> None:
        self.problem, self.sample = problem, sample
        self.site_blocks = SiteBlocks(sample.sites, problem.receiver.with_margin(margin_deg))
        # The figures of the whole design come with those after a loss at no cost.
        self._measured = by_size_of_loss(figure for figure in problem.figures if figure.in_kernel)
        if len(self._measured) > 1:
            self._measured[min(self._measured.keys() - {0})] += self._measured.pop(0)
        self._wanted = {
            lost: statistics.numbers_of(statistics.channels_of(figures))
            for lost, figures in self._measured.items()
        }
        self._all = statistics.channels_of(kernel_figures([], problem.regional_measures))
        self._epochs = sample.epochs.astype(np.float32)

        base, kinds = problem.base_constellation, passes_for(problem)
        table = transmitter_table(base.transmitters, problem.receiver)
        has_cones = table.has_cones or any(s.may_have_cones for s in problem.space.group_spaces)
        self._needs_table = has_cones or kinds != {Pass.EQUAL}
        self._copies_base = Pass.SERVICE in kinds or any(self._measured)
        """Whether the base's satellites are needed one by one, so that their sums are of no use."""
        self._base_positions = base.kernel_positions(sample.times_s).astype(np.float32)
        self._base_bounds = np.pad(base.bounds, (0, problem.clocks - base.clocks), mode="edge")
        self._bases = {
            kind: passes.normal_matrices(
                self.site_blocks.frames_of(slice(None), kind is Pass.WEIGHTED)[0],
                self._base_positions[None],
                self._base_bounds,
                table,
            )
            for kind in kinds
            if base.satellites and not self._copies_base
        }

    def _scene(self, batch: Batch, positions: Array) -> EpochBatch:
        """Return a batch as the kernels take it, if need be with a copy of the base in each."""
        base, bounds, table = self._base_bounds, batch.bounds, NO_TABLE
        if self._needs_table:
            own = [t for index in range(len(bounds)) for t in batch.transmitters(index)]
            every = own + self.problem.base_constellation.transmitters
            table = transmitter_table(every, self.problem.receiver)
        if self._copies_base and base[-1]:
            count = len(batch.orbits)
            order = np.concatenate([
                np.arange(*ends[clock : clock + 2])
                for added in bounds
                for clock in range(len(base) - 1)
                for ends in (count + base, added)
            ])  # fmt: skip
            table = table._replace(rows=table.rows[order]) if self._needs_table else table
            both = np.concatenate([positions[:, :, :count], self._base_positions], axis=2)
            positions = both.take(np.pad(order, (0, padded(len(order)) - len(order))), axis=2)
            bounds = bounds + base + base[-1] * np.arange(len(bounds))[:, None]
        return EpochBatch(positions, np.empty((0, 0, 0)), bounds, self._epochs, table)

    def _read_figures(self, scene: EpochBatch, lost: int, values: Floats) -> None:
        """Fill in the figures that lose so many satellites, and perhaps those that lose none."""
        problem, figures, wanted = self.problem, self._measured[lost], self._wanted[lost]
        sizes = scene.bounds[:, -1] - scene.bounds[:, 0]
        cases = loss_cases(int(sizes.max()), lost) if lost else NO_LOSSES
        with_p95 = any(figure.statistic == "p95" for figure in figures)
        accumulator = statistics.new_accumulator(
            wanted,
            problem.receiver.pdop_limit,
            (len(sizes), 1 + len(cases), self.site_blocks.blocks),
            np.tile(statistics.WHOLE_RANGE, (len(wanted), 1)) if with_p95 else None,
        )
        scene = scene._replace(losses=cases)
        passes.accumulate(self.site_blocks, slice(None), scene, accumulator, self._bases)
        for figure in figures:
            found = statistics.read(accumulator, figure)
            if figure.after_loss:  # a design with too few satellites to lose has its own figure
                real = np.column_stack([sizes < lost, cases[:, -1] < sizes[:, None]])
                worst = np.where(real, figure.sign * found, -np.inf).max(axis=1, keepdims=True)
                found = figure.sign * worst
            values[:, problem.column(figure)] = found[:, 0]

    def _simulate(self, batch: Batch) -> Floats:
        problem, times = self.problem, self.sample.times_s
        propagator = TwoBody(batch.orbits, batch.drifts())
        positions = propagator.kernel_positions(times, np.float32)
        failed = (
            self._fill_plugin_positions(batch, positions) if problem.space.has_own_motion else []
        )
        scene, values = self._scene(batch, positions), batch.values()
        for lost in self._measured:
            self._read_figures(scene, lost, values)
        if problem.regional_measures:
            self._measure(batch, positions, scene, values)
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
            passes.accumulate(site_blocks, slice(None), scene, accumulator, self._bases)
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
            transmitters = problem.base_constellation.transmitters + batch.transmitters(index)
            inputs = MeasureInputs(
                batch.design(index),
                site_blocks,
                transmitters,
                results,
                times_s,
                locate,
                partial(batch.propagator, index),
            )
            problem.measure_into(values[index], problem.regional_measures, inputs)

    def of_batch(self, batch: Batch) -> Floats:
        """Return the problem's figures for a batch, as [candidate, figure]."""
        largest = batch.sizes.max() + self._copies_base * self._base_bounds[-1]
        step = max(1, int(_POSITIONS_AT_ONCE / (len(self.sample.times_s) * max(largest, 1))))
        step = min(step, max(_CASES_AT_ONCE // max(math.comb(largest, max(self._measured)), 1), 1))
        if step >= len(batch.instances):
            return self._simulate(batch)
        pieces = np.split(np.arange(len(batch.instances)), range(step, len(batch.instances), step))
        return np.concatenate([self._simulate(batch.subset(piece)) for piece in pieces])

    def values(self, candidates: Sequence[Candidate]) -> Floats:
        """Return the problem's figures for a list of candidates, as [candidate, figure]."""
        return self.of_batch(Batch.of(self.problem, candidates))
