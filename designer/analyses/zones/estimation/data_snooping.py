"""Baarda's data snooping: find the fewest slipped links that explain an epoch's residuals."""

from dataclasses import dataclass

import numpy as np

from designer_core.numerics.arrays import Array, Floats

CRITICAL = 5.0  # standard deviations: one false alarm in 1.7 million corrections
_LEAST_WEIGHT = 1e-6
_MOST_SUSPECTS = 40
_AS_LIKELY = 12.0  # in squared standard deviations: odds of 400 to 1


@dataclass(frozen=True)
class _Hypothesis:
    """The hypothesis that some links slipped, with the test statistics of the other links."""

    scores: Floats
    weight: Floats
    cost: float = 0.0
    """A penalty for each slip, less the sum of squares that the slips explain."""

    @property
    def sizes(self) -> Floats:
        """Each link's slip, in its own standard deviations."""
        weights = self.weight.diagonal()
        return np.abs(self.scores) / np.sqrt(np.where(weights > _LEAST_WEIGHT, weights, np.inf))

    def without(self, link: int) -> "_Hypothesis":
        share = self.weight[link] / self.weight[link, link]
        return _Hypothesis(
            self.scores - share * self.scores[link],
            self.weight - np.outer(share, self.weight[link]),
            self.cost + CRITICAL**2 - self.sizes[link] ** 2,
        )

    def snooped(self) -> "_Hypothesis":
        """Add the link with the largest statistic to the slips, until every other link passes."""
        hypothesis = self
        while (sizes := hypothesis.sizes).max() >= CRITICAL:
            hypothesis = hypothesis.without(int(sizes.argmax()))
        return hypothesis


def identify_slips(scores: Floats, weight: Floats, detectable_weight: float) -> tuple[Array, Array]:
    """The links that may have slipped, and those that are known not to have.

    `scores` and `weight` are the normal equations of a slip in each link. Two slips can look like
    one in a third link, so the search starts from each suspect in turn, and the slips of every
    likely hypothesis are reported. A link that cannot be separated from a slip is reported too.
    """
    whole = _Hypothesis(scores, weight)
    sizes, detectable = whole.sizes, weight.diagonal() > detectable_weight
    suspects = [k for k in np.argsort(-sizes)[:_MOST_SUSPECTS].tolist() if sizes[k] >= CRITICAL]
    hypotheses = [whole.without(link).snooped() for link in suspects] or [whole]
    best = min(hypothesis.cost for hypothesis in hypotheses)
    left = np.min([a.weight.diagonal() for a in hypotheses if a.cost <= best + _AS_LIKELY], axis=0)
    gone = (weight.diagonal() > _LEAST_WEIGHT) & (left <= _LEAST_WEIGHT)
    return gone | (detectable & (left <= detectable_weight)), left > detectable_weight
