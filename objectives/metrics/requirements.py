"""Read the requirements that users type, and put them in the form that the kernels take."""

import math
import re

import numpy as np

from designer_core.errors import DesignerError, plain_name
from designer_core.numerics.arrays import Floats
from objectives.kernels.requirements import RequirementTable
from objectives.kernels.solution import SkySolution
from objectives.metrics.constraints import parse_constraints
from objectives.metrics.geometry import GEOMETRY, PROTECTION, SKY_METRICS, Visible
from objectives.receiver import Receiver
from objectives.service import LPV_200, Requirement

NAMED_REQUIREMENTS = {"lpv-200": LPV_200}
_EXAMPLE = 'Give a limit such as "horizontal_m <= 5", or "lpv-200".'


def variance_factors(metric: str) -> Floats | None:
    """What multiplies the variances of east, north, up and the clock in a metric's square.

    It is None for a metric whose square is not such a sum.
    """
    spec = GEOMETRY.get(metric)
    if spec is None or spec.without_fix is None or math.isnan(spec.without_fix):
        return None

    def square(variances: Floats) -> float:
        east, north, up, clock = variances.tolist()
        return spec.formula(SkySolution(0.0, east, north, up, east + north + up, clock, 0.0)) ** 2

    factors, probe = np.array([square(axis) for axis in np.eye(4)]), np.array([2.0, 3, 5, 7])
    return factors if math.isclose(square(probe), factors @ probe) else None


def parse_requirements(text: str) -> tuple[Requirement, ...]:
    """The limits that a text stands for: one, or all those of a named operation."""
    for name, requirements in NAMED_REQUIREMENTS.items():
        if plain_name(text) == plain_name(name):
            return requirements
    if not set(text) & set("<>=≤≥"):
        raise DesignerError(f"cannot read the requirement {text!r}. {_EXAMPLE}")
    constraint, *others = parse_constraints(text)
    figure, metric = constraint.figure, constraint.figure.metric
    is_limitable = metric in (Visible.name, *PROTECTION) or variance_factors(metric) is not None
    if not (figure.of_sky and is_limitable):
        raise DesignerError(
            f"{text!r}: {metric} cannot be required of each place and time. {_EXAMPLE} "
            "A limit on a whole design is a constraint."
        )
    if re.split("[<>=≤≥]", text)[0].strip().lower() != metric:
        raise DesignerError(
            f"{text!r}: a requirement holds at each place and time, so write {metric} alone."
        )
    if others or constraint.sign != figure.sign:
        symbol = "<=" if figure.sign > 0 else ">="
        raise DesignerError(f"{text!r}: a requirement on {metric} is written with {symbol}.")
    cap = SKY_METRICS[metric].without_fix or math.inf
    if not 0 < constraint.bound < cap:
        below = f" and under {cap:,g}, which stands for no fix" * (cap < math.inf)
        raise DesignerError(f"{text!r}: the limit must be over 0{below}.")
    return (Requirement(metric, constraint.limit),)


def requirement_table(receiver: Receiver) -> RequirementTable:
    """A receiver's requirements for the kernels."""
    factors, is_weighted, least_visible = [], [], 0.0
    protection = dict.fromkeys(PROTECTION, math.inf)
    for metric, limit in receiver.requirements:
        if metric in PROTECTION:
            protection[metric] = min(protection[metric], limit)
        elif (own := variance_factors(metric)) is not None:
            factors.append(own / limit**2)
            is_weighted.append(GEOMETRY[metric].weighted)
            least_visible = max(least_visible, 4)
        else:
            least_visible = max(least_visible, math.ceil(limit))
    limits = np.array(list(protection.values()))
    return RequirementTable(
        np.array(factors, float).reshape(-1, 4),
        np.array(is_weighted, bool),
        float(least_visible),
        limits if np.isfinite(limits).any() else np.empty(0),
        receiver.service.has_outages,
        receiver.ranging.user_variances,
    )
