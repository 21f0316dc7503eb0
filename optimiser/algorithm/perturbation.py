"""Perturb a design's continuous variables, and predict the resulting orbits linearly."""

import numpy as np

from designer_core.numerics.arrays import Floats, Integers
from designer_core.numerics.compilation import helper, kernel

# These are the columns of a variable's row. A discrete variable has NaN for its bounds.
LOW, HIGH, PERIODIC, SCALE, DEFAULT, LINEAR = range(6)
# These are the kinds of trial. A kind of 0 or more is the index of a discrete variable whose new
# option is still to be chosen.
UNCHANGED, LINEARISED, NONLINEAR = -1, -2, -3
_MAX_CHANGED_VARIABLES = 6
DRAWS_PER_TRIAL = 4 + 5 * _MAX_CHANGED_VARIABLES
_PATTERN_MOVE_PROBABILITY = 0.1


@helper
def _moved(variable: Floats, value: float, fraction: float) -> float:
    """Move a value by a fraction of its range, as `Interval.moved` does."""
    low, high = variable[LOW], variable[HIGH]
    value += fraction * (high - low)
    if variable[PERIODIC]:
        value = low + (value - low) % (high - low)
    moved: float = min(max(np.rint(value * variable[SCALE]) / variable[SCALE], low), high)
    return moved


@helper
def _pattern_move(variables: Floats, earlier: Floats, factor: float, values: Floats) -> None:
    """Continue in the chain's recent direction, which tends to follow a valley of the cost."""
    for k in range(len(variables)):
        if values[k] != earlier[k]:
            travelled = (values[k] - earlier[k]) / (variables[k, HIGH] - variables[k, LOW])
            travelled = (travelled + 0.5) % 1 - 0.5 if variables[k, PERIODIC] else travelled
            values[k] = _moved(variables[k], values[k], factor * travelled)


@helper
def _random_step(
    variables: Floats, group_starts: Integers, step: float, uniform_draws: Floats, values: Floats
) -> int:
    """Change one or a few variables of one group.

    If the first variable picked is discrete, return its index. Otherwise return `UNCHANGED`.
    """
    group = int(uniform_draws[1] * (len(group_starts) - 1))
    first, count, option = (
        group_starts[group],
        group_starts[group + 1] - group_starts[group],
        UNCHANGED,
    )
    for turn in range(_MAX_CHANGED_VARIABLES if count else 0):
        pick, move_type, size, more, sign = uniform_draws[4 + 5 * turn : 9 + 5 * turn]
        k = first + int(pick * count)
        variable = variables[k]
        if np.isnan(variable[LOW]):
            option = option if turn else k
        elif move_type < 0.02 and not np.isnan(variable[DEFAULT]):
            values[k] = variable[DEFAULT]
        elif move_type < 0.06:
            values[k] = _moved(variable, variable[LOW], size)
        else:
            values[k] = _moved(variable, values[k], step)
        if more < 0.55:
            break
        # A change in one angle often offsets an equal change in another, so the next step may have
        # the same size.
        step *= (1 if sign % 0.5 < 0.25 else -1) * (1.0 if sign < 0.5 else 2 * size)
    return option


@kernel
def perturb(
    variables: Floats,
    group_starts: Integers,
    jacobian: Floats,
    history: Floats,
    orbits: Floats,
    step_size: float,
    uniform_draws: Floats,
    out: tuple[Floats, Floats, Integers],
) -> None:
    """Write each trial's values, orbits and kind to `out`, using one row of `uniform_draws`.

    `history` holds the chain's recent values, with the current values last. `group_starts` gives
    the first variable of each group. `jacobian[variable]` is the change in the flattened `orbits`
    for a unit change in that variable.
    """
    current = history[len(history) - 1]
    for trial in range(len(uniform_draws)):
        values, predicted, draws = out[0][trial], out[1][trial], uniform_draws[trial]
        for k in range(len(variables)):
            values[k] = current[k]
        option = UNCHANGED
        if draws[0] < _PATTERN_MOVE_PROBABILITY:
            _pattern_move(variables, history[int(draws[1] * len(history))], 1.5 * draws[2], values)
        else:
            # Step sizes are log-uniform, because one limit leaves a ridge only 0.2° wide while a
            # phase spans the whole circle.
            step = step_size * 0.01 ** draws[2] * (1 if draws[3] < 0.5 else -1)
            option = _random_step(variables, group_starts, step, draws, values)
        for j in range(len(orbits)):
            predicted[j] = orbits[j]
        linear, moved = True, False
        for k in range(len(variables)):
            change = values[k] - current[k]
            if change != 0:
                linear = linear and variables[k, LINEAR] != 0
                for j in range(len(orbits) if linear else 0):
                    predicted[j] += change * jacobian[k, j]
                    moved = moved or jacobian[k, j] != 0
        kind = (LINEARISED if moved else UNCHANGED) if linear else NONLINEAR
        out[2][trial] = kind if option == UNCHANGED else option
