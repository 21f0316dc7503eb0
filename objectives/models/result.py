"""What a model gives for one design."""

from dataclasses import dataclass

import numpy as np

from designer_core.astro.sites import Sites
from designer_core.numerics.arrays import Floats
from objectives.metrics.keys import LOWER, MetricKey


@dataclass(frozen=True)
class ModelResult:
    """Figures of the region by name, such as `pdop.mean`, and of each site."""

    figures: dict[str, float]
    sites: Sites
    by_site: dict[str, Floats]

    def __or__(self, other: "ModelResult") -> "ModelResult":
        """This result with the figures of another one for the same sites."""
        return ModelResult(self.figures | other.figures, self.sites, self.by_site | other.by_site)


def area_mean(values: Floats, weight: Floats) -> Floats:
    """The weighted mean along the last axis, without NaN. It is NaN if nothing is left."""
    with np.errstate(invalid="ignore"):
        means = np.asarray(np.einsum("...s,s->...", values, weight) / weight.sum())
        if np.isnan(means).any():
            known = ~np.isnan(values)
            means = (np.where(known, values, 0) * weight).sum(-1) / (known * weight).sum(-1)
    return np.asarray(means)


def over_area(values: Floats, weight: Floats) -> dict[str, Floats]:
    """The mean, min and max of sites' values, which lie along the last axis."""
    return {
        "mean": area_mean(values, weight),
        "min": np.fmin.reduce(values, axis=-1),
        "max": np.fmax.reduce(values, axis=-1),
    }


def improvement_percent(metric: str, reference: ModelResult, result: ModelResult) -> Floats:
    """Each site's own change of a metric's mean, positive if for the better (Wang 2019, Table 3).

    It is NaN where the reference is 0. For a metric with no better direction it is the rise.
    """
    before, after = reference.by_site[f"{metric}.mean"], result.by_site[f"{metric}.mean"]
    change = before - after if MetricKey(metric).sign == LOWER else after - before
    return 100 * change / np.where(before == 0, np.nan, np.abs(before))
