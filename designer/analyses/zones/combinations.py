"""The estimator's conditioning, with each combination in words."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from designer.analyses.zones.estimation.conditioning import combinations
from designer.analyses.zones.estimation.differences import EpochFit
from designer.analyses.zones.estimation.estimate import FluctuationEstimate
from designer.analyses.zones.estimation.observations import CorrectionSeries
from designer.analyses.zones.inputs.network import ZoneNetwork
from designer_core.numerics.arrays import Floats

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


def conditioning_of(
    network: ZoneNetwork, data: CorrectionSeries, estimate: FluctuationEstimate
) -> dict[str, Any]:
    """Of one epoch with every link of the determined GEOs. Uncertainties are RMS over the span."""
    links = (np.isfinite(data.values_m).sum(0) > 0) & estimate.together
    fit, unknowns = EpochFit.of(network.start_geometry, links.ravel()), 2 * len(network.geos)
    found = combinations(fit, estimate.covariance_m2)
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
