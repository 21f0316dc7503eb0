"""Evaluate a batch of candidates with the density model."""

from collections.abc import Sequence

import numpy as np

from designer_core.astro.constants import SIDEREAL_DAY_S
from designer_core.numerics.arrays import Floats
from objectives.kernels.site_blocks import SiteBlocks
from objectives.metrics.geometry import METRICS
from objectives.metrics.keys import MetricKey
from objectives.models import statistics
from objectives.models.density import PackedDensities, solve
from objectives.models.plugin_metrics import MeasureInputs, kernel_figures
from objectives.models.result import area_mean, over_area
from optimiser.evaluation.batch import Batch
from optimiser.evaluation.python_lock import lock_released
from optimiser.evaluation.samples import Sample
from optimiser.space.design_space import Candidate
from optimiser.space.problem import Problem
from plugins.calls import PluginError


def _approximate(figure: MetricKey, by_site: Floats, weight: Floats) -> Floats:
    """Compute a figure from densities, or an optimistic approximation if they cannot give it.

    The mean replaces a p95, losing a satellite changes nothing, and a site has an outage only if
    the PDOP of its density is over the limit.
    """
    if figure.metric == "longest_outage_s":
        return np.asarray(SIDEREAL_DAY_S * (1 - by_site.mean(axis=-1)))
    if figure.metric == "worst_site_availability":
        return np.asarray(by_site.min(axis=-1))
    if figure.statistic in ("min", "max"):
        return over_area(by_site, weight)[figure.statistic]
    return area_mean(by_site, weight)


class DensityEvaluator:
    """Evaluates candidates on their densities, using a sample's sites but not its epochs.

    The base's normal matrices are computed once.
    """

    def __init__(self, problem: Problem, sample: Sample, margin_deg: float = 0.0) -> None:
        self.problem, self.sample = problem, sample
        self._measures = problem.regional_measures if problem.by_density else []
        self._wanted = statistics.numbers_of(
            statistics.channels_of(kernel_figures(problem.figures, self._measures))
        )
        self.site_blocks = SiteBlocks(sample.sites, problem.receiver.with_margin(margin_deg))
        self._base = PackedDensities(
            [problem.base_densities], problem.clocks, self.site_blocks
        ).sums()

    def values(self, candidates: Sequence[Candidate]) -> Floats:
        """Return the problem's figures, or their approximations, as [candidate, figure]."""
        return self.of_batch(Batch.of(self.problem, candidates))

    def of_batch(self, batch: Batch) -> Floats:
        """Return the same array as `values`, for candidates that are already in a batch."""
        problem, site_blocks = self.problem, self.site_blocks
        designs, failed = [], []
        for index, instances in enumerate(batch.instances):
            try:
                designs.append(
                    [(problem.clock_of[p.group_space.system], p.density) for p in instances]
                )
            except PluginError as error:
                problem.space.plugin_failures.record(error)
                designs.append([])
                failed.append(index)
        packed = PackedDensities(designs, problem.clocks, site_blocks)
        with lock_released():
            sums = packed.sums() + self._base
        by_site, values = (
            site_blocks.by_site(solve(sums, self._wanted, site_blocks)[0]),
            batch.values(),
        )
        for figure in problem.figures:
            if figure.in_kernel:
                site_values = by_site[
                    :, int(np.searchsorted(self._wanted, statistics.channel_of(figure).number))
                ]
                values[:, problem.column(figure)] = _approximate(
                    figure, site_values, site_blocks.sites.weight
                )
        for index in range(len(batch.instances) if self._measures else 0):
            channels = zip(METRICS, by_site[index], strict=False)
            results = {f"{metric}.mean": site_values for metric, site_values in channels}
            inputs = MeasureInputs(batch.design(index), site_blocks, batch.systems(index), results)
            problem.measure_into(values[index], self._measures, inputs)
        values[failed] = np.nan
        return values
