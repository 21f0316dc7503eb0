"""Give the exploration's genomes their figures."""

from collections.abc import Sequence

import numpy as np

from designer_core.numerics.arrays import Floats
from optimiser.evaluation.batch import Batch
from optimiser.evaluation.density import DensityEvaluator
from optimiser.evaluation.samples import Sample
from optimiser.evaluation.simulation import SimulationEvaluator
from optimiser.space.encoding import Encoding
from optimiser.space.problem import MEAN_PDOP, UNDEFINED, Problem

_BLOCKS, _EPOCHS = 3, 24


class SurrogateEvaluator:
    """It uses densities, or a coarse simulation if a plugin measures the region."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.genome = problem, Encoding(problem.space, problem.most_satellites)
        kind = (
            SimulationEvaluator
            if problem.regional_measures and not problem.by_density
            else DensityEvaluator
        )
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
