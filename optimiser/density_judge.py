"""Score a batch of candidates on their densities."""

from collections.abc import Sequence

import numpy as np

from objectives import tallies
from objectives.density import Packed, solve
from objectives.figures import METRICS, Figure
from objectives.ground import Ground
from objectives.measures import Inputs, kernel_figures
from objectives.result import area_mean, over_area
from optimiser.batch import Batch
from optimiser.baton import passed_on
from optimiser.problem import Problem
from optimiser.samples import Sample
from optimiser.space import Candidate
from plugins.arrays import Floats
from plugins.calls import PluginError
from plugins.earth import SIDEREAL_DAY_S


def _stand_in(figure: Figure, by_site: Floats, weight: Floats) -> Floats:
    """A figure from densities. Where they cannot give it, the stand-in errs on the hopeful side.

    A p95 is the mean, a loss changes nothing, and a site is out only if its density's PDOP is
    over the limit.
    """
    if figure.metric == "longest_outage_s":
        return np.asarray(SIDEREAL_DAY_S * (1 - by_site.mean(axis=-1)))
    if figure.statistic in ("min", "max"):
        return over_area(by_site, weight)[figure.statistic]
    return area_mean(by_site, weight)


class DensityJudge:
    """It uses a sample's sites alone. The base's normal matrices are computed once."""

    def __init__(self, problem: Problem, sample: Sample, margin_deg: float = 0.0) -> None:
        self.problem, self.sample = problem, sample
        self._measures = problem.regional_measures if problem.by_density else []
        self._wanted = tallies.channels(kernel_figures(problem.figures, self._measures))
        self.ground = Ground(sample.sites, problem.receiver.with_margin(margin_deg))
        self._base = Packed([problem.base_densities], problem.clocks, self.ground).sums()

    def values(self, candidates: Sequence[Candidate]) -> Floats:
        """The problem's figures, or their stand-ins, as [candidate, figure]."""
        return self.of_batch(Batch.of(self.problem, candidates))

    def of_batch(self, batch: Batch) -> Floats:
        """The same, of a batch."""
        problem, ground = self.problem, self.ground
        designs, failed = [], []
        for index, parts in enumerate(batch.parts):
            try:
                designs.append([(problem.clock_of[p.template.system], p.density) for p in parts])
            except PluginError as error:
                problem.space.faults.note(error)
                designs.append([])
                failed.append(index)
        packed = Packed(designs, problem.clocks, ground)
        with passed_on():
            sums = packed.sums() + self._base
        by_site, values = ground.by_site(solve(sums, self._wanted, ground)[0]), batch.values()
        for figure in problem.figures:
            if figure.in_kernel:
                own = by_site[:, np.searchsorted(self._wanted, figure.channel)]
                values[:, problem.column(figure)] = _stand_in(figure, own, ground.sites.weight)
        for index in range(len(batch.parts) if self._measures else 0):
            channels = zip(METRICS, by_site[index], strict=False)
            results = {f"{metric}.mean": own for metric, own in channels}
            inputs = Inputs(batch.design(index), ground, batch.systems(index), results)
            problem.measure_into(values[index], self._measures, inputs)
        values[failed] = np.nan
        return values
