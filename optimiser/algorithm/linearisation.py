"""A group's orbital elements as a linear function of its continuous variables.

Most orbit types are linear, so a kernel can compute a trial's orbits without calling the type.
"""

from random import Random
from typing import Any, NamedTuple

import numpy as np

from designer_core.numerics.arrays import Floats
from optimiser.space.domains import Interval
from optimiser.space.group_space import GroupInstance

_STEP = 1e-3  # of a variable's range, for a finite difference
_TRIES, _CHECKS = 20, 3  # Many random values are refused by their type, so more are drawn.
_MOST_VARIABLES = 64  # Past this many, the differences cost more than they save.
# Elements that were taken from positions are good to about these: km, a ratio, and degrees.
_TOLERANCE = np.array([0.5, 1e-5, 0.01, 0.01, 0.01, 0.01])
_MOST_CACHED_BYTES = 2**20  # of elements, whose Jacobians are a few times as large


class Variables(NamedTuple):
    """A group's continuous variables."""

    indices: list[int]
    """Their places among the group's values."""
    table: Floats
    """A row for each, as `perturb` takes them."""


def variables_of(group: GroupInstance) -> Variables:
    """Return the continuous variables that a group uses."""
    space = group.group_space
    if (known := space.cache.get(group.count)) is None:
        used = space.variables[: space.active_variables(group.count)]
        rows = {
            k: [d.low, d.high, d.periodic, d.scale, v.default if v.default in d else np.nan]
            for k, v in enumerate(used)
            if isinstance(d := v.domain, Interval)
        }
        table = np.array([*rows.values()], float).reshape(-1, 5)
        known = space.cache[group.count] = Variables([*rows], table)
    assert isinstance(known, Variables)
    return known


def with_values(group: GroupInstance, continuous: list[float]) -> GroupInstance | None:
    """Return the group with other continuous values, or None if its type refuses them."""
    values: list[Any] = group.values.copy()
    for index, value in zip(variables_of(group).indices, continuous, strict=True):
        values[index] = value
    return group if values == group.values else group.group_space.instantiate(values)


def continuous_values(group: GroupInstance) -> list[float]:
    """Return the values of a group's continuous variables."""
    return [group.values[index] for index in variables_of(group).indices]


def _difference(group: GroupInstance, other: GroupInstance, less: Floats | float = 0.0) -> Floats:
    difference = (np.frombuffer(group.elements) - np.frombuffer(other.elements) - less).reshape(
        -1, 6
    )
    difference[:, 3:] -= 360 * np.rint(difference[:, 3:] / 360)
    return difference


def predicts(jacobian: Floats, start: GroupInstance, end: GroupInstance) -> bool:
    """Return whether a Jacobian at one group gives the elements of another."""
    change = np.subtract(continuous_values(end), continuous_values(start))
    predicted = (change[:, None] * jacobian).sum(axis=0)
    return bool((np.abs(_difference(end, start, predicted)) < _TOLERANCE).all())


def _finite_differences(group: GroupInstance) -> Floats:
    """A variable that its type lets move in neither direction gets a row of zeros."""
    here, table = continuous_values(group), variables_of(group).table
    jacobian = np.zeros((len(here), 6 * group.count))
    for k, (low, high) in enumerate(table[:_MOST_VARIABLES, :2].tolist()):
        for step in (_STEP * (high - low), _STEP * (low - high)):
            moved = [*here[:k], here[k] + step, *here[k + 1 :]]
            if low <= moved[k] <= high and (there := with_values(group, moved)):
                jacobian[k] = _difference(there, group).ravel() / step
                break
    return jacobian


def _constant_jacobian(group: GroupInstance) -> Floats | None:
    """Return the Jacobian, if it predicts the elements at some random values.

    Groups with the same discrete values use the same probes, so the result does not depend on which
    thread computes it first.
    """
    random, space, indices = Random(0), group.group_space, variables_of(group).indices
    anchor, jacobian, checked = None, np.empty(0), 0
    for _ in range(_TRIES):
        drawn = [space.domain(k, group.values).at(random.random()) for k in indices]
        if (probe := with_values(group, drawn)) is None:
            continue
        if anchor is None:
            anchor, jacobian = probe, _finite_differences(probe)
        elif not predicts(jacobian, anchor, probe):
            return None
        elif (checked := checked + 1) == _CHECKS:
            return jacobian
    return None


def jacobian_of(group: GroupInstance) -> Floats:
    """Return the derivatives of a group's flattened elements by each continuous variable."""
    space = group.group_space
    cache, key = space.cache, repr([group.values[k] for k in space.discrete])
    if key not in cache:
        if len(cache) * len(group.elements) > _MOST_CACHED_BYTES:
            space.cache = cache = {}
        cache[key] = _constant_jacobian(group)
    jacobian: Floats | None = cache[key]
    return _finite_differences(group) if jacobian is None else jacobian
