"""Some designs' figures and their improvements over the first, as plain data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from designer.results.evaluation import EvaluationData
from designer.results.frames import frame, nested

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class ComparisonData:
    """Designs evaluated alike, and each later one's improvement over the first."""

    evaluations: Sequence[EvaluationData]
    _rates: list[dict[str, float]] = field(repr=False)
    """For each later design, in percent: `pdop.mean` is the mean of the sites' changes."""
    regions: Mapping[str, "ComparisonData"] = field(default_factory=dict, repr=False)
    """With several regions, the comparison in each. This one then has the least of their rates."""

    @property
    def rates(self) -> list[dict[str, float]]:
        """Each later design's improvements in percent, by the names of the figures."""
        return self._rates

    @property
    def model(self) -> str:
        """The model that gave every figure."""
        return self.evaluations[0].model

    @property
    def figures(self) -> "pd.DataFrame":
        """A row a design, with every figure."""
        names = [evaluation.design.name for evaluation in self.evaluations]
        rows = [evaluation.figures for evaluation in self.evaluations]
        return frame(rows, index=names).rename_axis("design")

    @property
    def improvement_percent(self) -> "pd.DataFrame":
        """A row for each later design and metric: the mean, min and max of the sites' changes."""
        rows = [
            {"design": evaluation.design.name, "metric": metric, **statistics}
            for evaluation, rates in zip(self.evaluations[1:], self._rates, strict=True)
            for metric, statistics in nested(rates).items()
        ]
        return frame(rows).set_index(["design", "metric"])

    def to_dict(self) -> dict[str, Any]:
        """What `--format json` prints."""
        designs = [evaluation.to_dict() for evaluation in self.evaluations]
        for design, rates in zip(designs[1:], self._rates, strict=True):
            design["improvement_percent"] = nested(rates)
        for name, own in self.regions.items():
            for design, rates in zip(designs[1:], own.rates, strict=True):
                design["regions"][name]["improvement_percent"] = nested(rates)
        return {"model": self.model, **self.evaluations[0].conditions, "designs": designs}
