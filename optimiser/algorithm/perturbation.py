"""Random changes to a design's continuous variables. They draw from numba's own generator."""

import numpy as np

from designer_core.numerics.arrays import Floats
from designer_core.numerics.compilation import helper, kernel, routine

# These are the columns of a variable's row. DEFAULT is NaN if there is none within the range.
LOW, HIGH, PERIODIC, SCALE, DEFAULT = range(5)
# A type's default is often the one flyable value, such as the critical inclination.
_TO_DEFAULT = 0.02
_TO_ANYWHERE = 0.04  # A few values are drawn afresh, so that a chain can leave its valley.
_ONE_MORE = 0.45  # After each variable, a trial changes another with this probability.
# Steps are log-uniform over this ratio, because one limit leaves a ridge only 0.2° wide while a
# phase spans the whole circle.
_SMALLEST_STEP = 0.01


@helper
def _moved(variable: Floats, value: float, fraction: float) -> float:
    """Move a value by a fraction of its range, as `Interval.moved` does."""
    low, high = variable[LOW], variable[HIGH]
    value += fraction * (high - low)
    if variable[PERIODIC]:
        value -= (high - low) * np.floor((value - low) / (high - low))
    moved: float = min(max(np.rint(value * variable[SCALE]) / variable[SCALE], low), high)
    return moved


@routine
def perturb(variables: Floats, step_size: float, values: Floats) -> None:
    """Change one or a few of a group's values, by up to `step_size` of their ranges."""
    step = step_size * _SMALLEST_STEP ** np.random.random()
    while True:
        k, kind = int(np.random.random() * len(values)), np.random.random()
        step = step if np.random.random() < 0.5 else -step
        if kind < _TO_DEFAULT and not np.isnan(variables[k, DEFAULT]):
            values[k] = variables[k, DEFAULT]
        elif kind < _TO_DEFAULT + _TO_ANYWHERE:
            values[k] = _moved(variables[k], variables[k, LOW], np.random.random())
        else:
            values[k] = _moved(variables[k], values[k], step)
        if np.random.random() > _ONE_MORE:
            return
        # A change in one angle often offsets an equal change in another, so half the steps repeat.
        step *= 1.0 if np.random.random() < 0.5 else 2 * np.random.random()


@kernel
def perturb_once(variables: Floats, step_size: float, values: Floats, seed: int) -> None:
    """The same, for a trial that Python evaluates."""
    np.random.seed(seed)
    perturb(variables, step_size, values)
