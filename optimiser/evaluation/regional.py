"""Evaluate and verify candidates in each of a problem's regions, and join the results."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass

from designer_core.numerics.arrays import Floats
from designer_core.numerics.threads import Threads
from objectives.metrics.constraints import Constraint
from objectives.metrics.keys import MetricKey
from objectives.metrics.regional import worst_of
from optimiser.evaluation.batch import Batch
from optimiser.evaluation.density import DensityEvaluator
from optimiser.evaluation.samples import Sample, WorstCases
from optimiser.evaluation.simulation import SimulationEvaluator
from optimiser.evaluation.verification import (
    ConstraintVerifier,
    VerificationResult,
    verified_figures,
)
from optimiser.space.design_space import Candidate
from optimiser.space.problem import Problem, local_constraints

Samples = Mapping[str, Sample]
"""A sample for each region, by the region's name."""


def samples_of(
    problem: Problem, blocks: int, epochs: int, shift: float, weight_edge: Container[str] = ()
) -> Samples:
    """Return `Sample.of` for each region. `weight_edge` names those whose edge gets a weight."""
    return {
        name: Sample.of(own, blocks, epochs, shift, name in weight_edge)
        for name, own in problem.by_region.items()
    }


class Evaluator:
    """Evaluates candidates on a sample of each region, by simulation or on their densities."""

    def __init__(self, problem: Problem, samples: Samples, margin_deg: float = 0.0) -> None:
        self.problem, self.samples, self._margin_deg = problem, samples, margin_deg
        kind = DensityEvaluator if problem.by_density else SimulationEvaluator
        self._by_region = {
            name: kind(own, samples[name], margin_deg) for name, own in problem.by_region.items()
        }

    def extended(self, region: str, worst: WorstCases) -> "Evaluator":
        """Add to a region's sample the worst cases that a verification found."""
        samples = {**self.samples, region: self.samples[region].extended(*worst)}
        return Evaluator(self.problem, samples, self._margin_deg)

    def of_batch(self, batch: Batch) -> Floats:
        """Return the problem's figures for a batch, as [candidate, figure]."""
        if only := self._by_region.get(""):
            return only.of_batch(batch)
        found = {
            name: own.of_batch(batch.for_region(own.problem))
            for name, own in self._by_region.items()
        }
        return self.problem.join_regions(batch.values(), found)

    def values(self, candidates: Sequence[Candidate]) -> Floats:
        """Return the problem's figures for a list of candidates, as [candidate, figure]."""
        return self.of_batch(Batch.of(self.problem, candidates))


@dataclass(frozen=True)
class Verification:
    """A design's verified figures, and what was found in each region that has any."""

    values: Floats
    by_region: dict[str, VerificationResult]

    @property
    def failed(self) -> bool:
        """Whether a plugin failed for the design."""
        return not all(found.satellites for found in self.by_region.values())


class Verifier:
    """Verifies a design in each region that has a constrained or extreme figure."""

    def __init__(self, problem: Problem, threads: Threads) -> None:
        self.problem, self.figures = problem, verified_figures(problem)
        self._by_region = {
            name: ConstraintVerifier(own, threads)
            for name, own in problem.by_region.items()
            if verified_figures(own)
        }
        self.margin_deg = max(own.margin_deg for own in self._by_region.values())

    def verify(self, candidate: Candidate, constraints: tuple[Constraint, ...]) -> Verification:
        """Compute a candidate's verified figures and design figures. Other figures are NaN."""
        found = {
            name: own.verify(candidate, local_constraints(constraints, name))
            for name, own in self._by_region.items()
        }
        values = Batch.of(self.problem, [candidate]).values()[0]
        regional = {name: result.values for name, result in found.items()}
        return Verification(self.problem.join_regions(values, regional), found)

    def can_locate_worst_cases(self, figure: MetricKey) -> bool:
        """Return whether the sites and epochs at which a figure is worst can be found."""
        can_refine = figure.in_kernel or self.problem.most_cells is not None
        return figure.is_extreme and can_refine and not self.problem.by_density

    def worst_cases(
        self, figure: MetricKey, found: Verification, sampled: float
    ) -> tuple[str, WorstCases] | None:
        """Return the region in which a figure is worst, and its worst cases there."""
        values = {
            name: found.by_region[name].values[own.problem.column(figure.local)]
            for name, own in self._by_region.items()
            if figure.applies_to(name)
        }
        worst = worst_of(figure, list(values.values()))
        name = next((name for name, value in values.items() if value == worst), next(iter(values)))
        cases = self._by_region[name].worst_cases(figure.local, found.by_region[name], sampled)
        return (name, cases) if cases else None
