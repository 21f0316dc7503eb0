"""Give the exploration's genomes their figures."""

from collections.abc import Sequence

import numpy as np

from optimiser.batch import Batch
from optimiser.density_judge import DensityJudge
from optimiser.genome import Genome
from optimiser.judge import Judge
from optimiser.problem import MEAN_PDOP, UNDEFINED, Problem
from optimiser.samples import Sample
from plugins.arrays import Floats

_BLOCKS, _EPOCHS = 3, 24


class Screen:
    """It uses densities, or a coarse simulation if a plugin measures the region."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.genome = problem, Genome(problem.space, problem.most_satellites)
        kind = Judge if problem.regional_measures and not problem.by_density else DensityJudge
        self._judge = kind(problem, Sample.of(problem, _BLOCKS, _EPOCHS, 0.5))

    def values(self, rows: Sequence[Sequence[float]]) -> tuple[Floats, Floats]:
        """The figures as [row, figure], and how far each row is from a flyable design."""
        problem = self.problem
        values = np.full((len(rows), len(problem.figures)), np.nan)
        breach = np.full(len(rows), UNDEFINED)
        decoded = {k: c for k, row in enumerate(rows) if (c := self.genome.decode(row)) is not None}
        if decoded:
            unflyable = Batch.of(problem, list(decoded.values())).unflyable()
            breach[list(decoded)] = np.minimum(unflyable, UNDEFINED)
        if flyable := [k for k in decoded if breach[k] == 0]:
            values[flyable] = self._judge.values([decoded[k] for k in flyable])
            breach[np.isnan(values[:, problem.column(MEAN_PDOP)]) & (breach == 0)] = UNDEFINED
        return values, breach
