"""Evaluate a batch of candidates with the density model."""

from collections.abc import Sequence

import numpy as np

from designer_core.astro.constants import SIDEREAL_DAY_S
from designer_core.numerics.arrays import Floats
from objectives.kernels.site_blocks import SiteBlocks
from objectives.metrics.geometry import ACCURACY, METRICS
from objectives.metrics.keys import MetricKey
from objectives.models import statistics
from objectives.models.density import GroupDensity, PackedDensities
from objectives.models.plugin_metrics import MeasureInputs, kernel_figures
from objectives.models.result import area_mean, over_area
from optimiser.evaluation.batch import Batch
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
        figures = kernel_figures(problem.figures, self._measures)
        self.site_blocks = SiteBlocks(sample.sites, problem.receiver.with_margin(margin_deg))
        self._channels: dict[bool, list[statistics.Channel]] = {}
        for channel in statistics.channels_of(figures):
            self._channels.setdefault(channel.name in ACCURACY, []).append(channel)
        self._bases = {w: self._packed([problem.base_densities], w).sums() for w in self._channels}

    def _packed(self, designs: Sequence[Sequence[GroupDensity]], weighted: bool) -> PackedDensities:
        return PackedDensities(designs, self.problem.clocks, self.site_blocks, weighted=weighted)

    def _by_site(self, designs: Sequence[Sequence[GroupDensity]]) -> dict[str, Floats]:
        """Return each channel's values as [design, site]."""
        found: dict[str, Floats] = {}
        for weighted, channels in self._channels.items():
            packed = self._packed(designs, weighted)
            sums = packed.sums() + self._bases[weighted]
            values = self.site_blocks.by_site(
                packed.solve(sums, statistics.numbers_of(channels))[0]
            )
            found |= {channel.name: values[:, k] for k, channel in enumerate(channels)}
        return found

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
                    [
                        GroupDensity(
                            problem.clock_of[p.group_space.system], p.density, p.transmitter
                        )
                        for p in instances
                    ]
                )
            except PluginError as error:
                problem.space.plugin_failures.record(error)
                designs.append([])
                failed.append(index)
        by_site, values = self._by_site(designs), batch.values()
        for column, figure in enumerate(problem.figures):
            if figure.in_kernel:
                site_values = by_site[statistics.channel_of(figure).name]
                values[:, column] = _approximate(figure, site_values, site_blocks.sites.weight)
        for index in range(len(batch.instances) if self._measures else 0):
            results = {f"{m}.mean": by_site[m][index] for m in METRICS if m in by_site}
            transmitters = problem.base_constellation.transmitters + batch.transmitters(index)
            inputs = MeasureInputs(batch.design(index), site_blocks, transmitters, results)
            problem.measure_into(values[index], self._measures, inputs)
        values[failed] = np.nan
        return values
