"""Which links slipped at an epoch: the fewest whose removal makes the rest agree."""

from dataclasses import dataclass

import numpy as np

from designer_core.numerics.arrays import Array, Floats

CRITICAL = 5.0  # standard deviations: one false alarm in 1.7 million corrections
_LEAST_WEIGHT = 1e-6
_MOST_RIVALS = 40
_AS_LIKELY = 12.0  # in squared standard deviations: odds of 400 to 1


@dataclass(frozen=True)
class _Account:
    """Baarda's test of each link, once some have been set aside."""

    scores: Floats
    weight: Floats
    cost: float = 0.0
    """The squares that were explained, negated, and a price for each link set aside."""

    @property
    def sizes(self) -> Floats:
        """Each link's slip, in its own standard deviations."""
        weights = self.weight.diagonal()
        return np.abs(self.scores) / np.sqrt(np.where(weights > _LEAST_WEIGHT, weights, np.inf))

    def without(self, link: int) -> "_Account":
        share = self.weight[link] / self.weight[link, link]
        return _Account(
            self.scores - share * self.scores[link],
            self.weight - np.outer(share, self.weight[link]),
            self.cost + CRITICAL**2 - self.sizes[link] ** 2,
        )

    def settled(self) -> "_Account":
        """With the worst link set aside, again and again, until none fails."""
        account = self
        while (sizes := account.sizes).max() >= CRITICAL:
            account = account.without(int(sizes.argmax()))
        return account


def culprits(scores: Floats, weight: Floats, firm_weight: float) -> tuple[Array, Array]:
    """The links that may have slipped, and those that are known not to have.

    `scores` and `weight` are the normal equations of a slip in each link. Two slips can look like
    one in a third link, so each suspect is tried first, and every likely account is believed.
    A link that loses its check with a culprit could have been the one, and goes with it.
    """
    whole = _Account(scores, weight)
    sizes, firm = whole.sizes, weight.diagonal() > firm_weight
    suspects = [k for k in np.argsort(-sizes)[:_MOST_RIVALS].tolist() if sizes[k] >= CRITICAL]
    accounts = [whole.without(link).settled() for link in suspects] or [whole]
    best = min(account.cost for account in accounts)
    left = np.min([a.weight.diagonal() for a in accounts if a.cost <= best + _AS_LIKELY], axis=0)
    gone = (weight.diagonal() > _LEAST_WEIGHT) & (left <= _LEAST_WEIGHT)
    return gone | (firm & (left <= firm_weight)), left > firm_weight
