"""A scale on which 0.01 is about 1% of any figure, so that unlike figures can be compared."""

import math
from typing import Any

import numpy as np

from designer_core.numerics.arrays import Floats
from objectives.metrics.builtin_spec import BuiltinMetric
from objectives.metrics.keys import MetricKey

UNDEFINED = 50.0  # This is the cost or the violation of a figure that has no value.
_TINY = 1e-3  # A plugin's figure is on a linear scale below this size.
# A share is measured by its nines, up to about four, and 10% of its shortfall counts as 1%.
_SHARE_WEIGHT, _LEAST_SHORTFALL = 0.1, 1e-4


def builtin_level(values: Any, offset: float) -> Any:
    """The level of a built-in figure, given its `offset_of`. Arrays and kernels both use it."""
    if math.isnan(offset):
        return -_SHARE_WEIGHT * np.log(np.maximum(1 - values, 0.0) + _LEAST_SHORTFALL)
    return np.log(np.maximum(values + offset, 1e-9))


def offset_of(figure: MetricKey) -> float:
    """Return what is added to a built-in figure before its logarithm, or NaN for a share."""
    assert issubclass(figure.spec, BuiltinMetric)
    return math.nan if figure.is_share else figure.spec.log_offset


def log_scale(figure: MetricKey, values: Floats | float) -> Floats:
    """Return the levels of some values of a figure."""
    if issubclass(figure.spec, BuiltinMetric):
        return np.asarray(builtin_level(np.asarray(values), offset_of(figure)))
    # A plugin's figure may have any sign and size. The inverse hyperbolic sine accepts them all,
    # and behaves like a logarithm over most sizes.
    return np.asarray(np.arcsinh(np.asarray(values) / _TINY) - np.arcsinh(1 / _TINY))
