"""Evaluate the encoded designs of the exploration stage with a cheap surrogate model."""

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
    """Evaluates designs on densities, or by coarse simulation if a plugin measures the region."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.encoding = problem, Encoding(problem.space, problem.most_satellites)
        kind = (
            SimulationEvaluator
            if problem.regional_measures and not problem.by_density
            else DensityEvaluator
        )
        self._evaluator = kind(problem, Sample.of(problem, _BLOCKS, _EPOCHS, 0.5))

    def values(self, rows: Sequence[Sequence[float]]) -> tuple[Floats, Floats]:
        """Return the figures as [row, figure], and each row's violation of the orbit limits."""
        problem = self.problem
        values = np.full((len(rows), len(problem.figures)), np.nan)
        limit_violation = np.full(len(rows), UNDEFINED)
        decoded = {
            k: c for k, row in enumerate(rows) if (c := self.encoding.decode(row)) is not None
        }
        if decoded:
            measured = Batch.of(problem, list(decoded.values())).orbit_limit_violation()
            limit_violation[list(decoded)] = np.minimum(measured, UNDEFINED)
        if flyable := [k for k in decoded if limit_violation[k] == 0]:
            values[flyable] = self._evaluator.values([decoded[k] for k in flyable])
            limit_violation[
                np.isnan(values[:, problem.column(MEAN_PDOP)]) & (limit_violation == 0)
            ] = UNDEFINED
        return values, limit_violation
