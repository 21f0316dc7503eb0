"""Evaluate the encoded designs of the exploration stage with a cheap surrogate model."""

from collections.abc import Sequence

import numpy as np

from designer_core.numerics.arrays import Floats
from objectives.models.passes import Pass
from optimiser.evaluation.batch import Batch
from optimiser.evaluation.regional import Evaluator, samples_of
from optimiser.evaluation.simulation import passes_for
from optimiser.space.encoding import Encoding
from optimiser.space.problem import MEAN_PDOP, UNDEFINED, Problem

_BLOCKS, _EPOCHS = 3, 24


class SurrogateEvaluator:
    """Evaluates designs on densities, or by coarse simulation if some figure needs positions.

    That holds for a plugin's figure of the region, a protection level and a stated requirement.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, self.encoding = problem, Encoding(problem.space, problem.most_satellites)
        needs_positions = any(
            own.regional_measures or Pass.SERVICE in passes_for(own)
            for own in problem.by_region.values()
        )
        samples = samples_of(problem, _BLOCKS, _EPOCHS, 0.5)
        self._evaluator = Evaluator(problem, samples, problem.by_density or not needs_positions)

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
