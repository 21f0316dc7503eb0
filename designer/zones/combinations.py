"""The estimator's conditioning, with each combination in words."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from designer.zones.network import Network
from objectives.zones.conditioning import combinations
from objectives.zones.differences import Fit
from objectives.zones.screening import Screening
from plugins.arrays import Floats

_AXES = ("along", "cross")
_MOST_OF_IT = 0.8
_MOST_TERMS = 3


def _in_words(weights: Floats, names: Sequence[str]) -> str:
    """What is common to the satellites, or else the greatest terms."""
    used = weights[np.abs(weights).max(1) > 1e-9]
    for axis, column in zip(_AXES, used.T, strict=True):
        if len(used) > 1 and column.sum() ** 2 / len(used) >= _MOST_OF_IT:
            return f"{axis}-track, common to all"
    flat = weights.ravel()
    order = np.argsort(-np.abs(flat).round(9), kind="stable")[:_MOST_TERMS]
    terms = " ".join(f"{flat[k]:+.2f} {names[k // 2]} {_AXES[k % 2]}" for k in order)
    return f"{terms} …"


def conditioning_of(network: Network, fit: Fit, screening: Screening) -> dict[str, Any]:
    """Of one epoch with every link that has a correction. Uncertainties are RMS over the span."""
    times_s, unknowns = screening.data.times_s, 2 * len(network.geos)
    hours = float((times_s - times_s[0]).mean()) / 3600
    found = combinations(fit, network.start_sky, screening.levels, hours)
    singular = [each.singular_value for each in found]
    return {
        "unknowns": unknowns,
        "rank": len(found),
        "redundancy": fit.redundancy,
        "singular_values": singular + [0.0] * (unknowns - len(found)),
        "condition_number": singular[0] / singular[-1] if len(found) == unknowns else math.inf,
        "combinations": [
            {
                "singular_value": each.singular_value,
                "sigma_m": each.sigma_m,
                "well_determined": each.is_well_determined,
                "words": _in_words(each.weights, network.geos.names),
                **dict(zip(_AXES, each.weights.T.tolist(), strict=True)),
            }
            for each in found
        ],
    }
