"""Score a batch of candidates on their densities."""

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
from optimiser.evaluation.python_lock import passed_on
from optimiser.evaluation.samples import Sample
from optimiser.space.design_space import Candidate
from optimiser.space.problem import Problem
from plugins.calls import PluginError


def _stand_in(figure: MetricKey, by_site: Floats, weight: Floats) -> Floats:
    """A figure from densities. Where they cannot give it, the stand-in errs on the hopeful side.

    A p95 is the mean, a loss changes nothing, and a site is out only if its density's PDOP is
    over the limit.
    """
    if figure.metric == "longest_outage_s":
        return np.asarray(SIDEREAL_DAY_S * (1 - by_site.mean(axis=-1)))
    if figure.statistic in ("min", "max"):
        return over_area(by_site, weight)[figure.statistic]
    return area_mean(by_site, weight)


class DensityEvaluator:
    """It uses a sample's sites alone. The base's normal matrices are computed once."""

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
        """The problem's figures, or their stand-ins, as [candidate, figure]."""
        return self.of_batch(Batch.of(self.problem, candidates))

    def of_batch(self, batch: Batch) -> Floats:
        """The same, of a batch."""
        problem, site_blocks = self.problem, self.site_blocks
        designs, failed = [], []
        for index, parts in enumerate(batch.parts):
            try:
                designs.append([(problem.clock_of[p.template.system], p.density) for p in parts])
            except PluginError as error:
                problem.space.faults.note(error)
                designs.append([])
                failed.append(index)
        packed = PackedDensities(designs, problem.clocks, site_blocks)
        with passed_on():
            sums = packed.sums() + self._base
        by_site, values = (
            site_blocks.by_site(solve(sums, self._wanted, site_blocks)[0]),
            batch.values(),
        )
        for figure in problem.figures:
            if figure.in_kernel:
                own = by_site[
                    :, int(np.searchsorted(self._wanted, statistics.channel_of(figure).number))
                ]
                values[:, problem.column(figure)] = _stand_in(figure, own, site_blocks.sites.weight)
        for index in range(len(batch.parts) if self._measures else 0):
            channels = zip(METRICS, by_site[index], strict=False)
            results = {f"{metric}.mean": own for metric, own in channels}
            inputs = MeasureInputs(batch.design(index), site_blocks, batch.systems(index), results)
            problem.measure_into(values[index], self._measures, inputs)
        values[failed] = np.nan
        return values
