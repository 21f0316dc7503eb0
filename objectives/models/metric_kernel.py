"""Compile the geometry metrics' formulas into one function that both models' kernels call."""

import math
from collections.abc import Callable
from typing import Any

from designer_core.numerics.arrays import Array, Integers
from designer_core.numerics.compilation import helper
from designer_core.numerics.simd import Lanes, like, store, where
from objectives.kernels.normal_matrix import invert
from objectives.kernels.solution import SkySolution
from objectives.metrics.geometry import GEOMETRY, GeometryMetric


def _branch(number: int, spec: type[GeometryMetric]) -> str:
    """The source of the lines that give one metric's value."""
    value, without_fix = f"{spec.name}(sky)", spec.without_fix
    if without_fix is not None and math.isnan(without_fix):
        value = f"where(fix, {value}, nan)"
    elif without_fix is not None:
        value = f"where(fix, min({value}, {without_fix!r}), {without_fix!r})"
    return f"    if channel == {number}:\n        return {value}\n"


def _compiled_metrics() -> Callable[[int, SkySolution, Lanes, Lanes], Lanes]:
    """A compiled function that gives a channel's metric, or `otherwise` for any other channel.

    numba cannot call through a table of functions and still inline them, so the chain of branches
    is written out here.
    """
    branches = "".join(_branch(number, spec) for number, spec in enumerate(GEOMETRY.values()))
    names: dict[str, Any] = {name: helper(spec.formula) for name, spec in GEOMETRY.items()}
    names |= {"where": where, "nan": math.nan, "__name__": __name__}
    exec(f"def metric(channel, sky, fix, otherwise):\n{branches}    return otherwise\n", names)
    compiled: Callable[[int, SkySolution, Lanes, Lanes], Lanes] = helper(names["metric"])
    return compiled


_metric = _compiled_metrics()


@helper
def solve(
    rows: Array, variances: Array | None, wanted: Integers, pdop_limit: float, out: Array
) -> int:
    """Write the `wanted` channels of a normal matrix, and flag the sites too hard for float32."""
    sky, fix, hard = invert(rows, variances)
    available = where(fix & (sky.position <= pdop_limit * pdop_limit), like(sky.up, 1.0), 0.0)
    for k in range(len(wanted)):
        store(out, (k,), _metric(wanted[k], sky, fix, available))
    return hard
