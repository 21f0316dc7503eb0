"""Compute the Jacobian of a group's orbital elements, if they are linear in its variables.

Most orbit types are linear, so a trial's orbits can be computed without calling the type. Only an
accepted trial is built by the type, and its elements are then checked against the prediction.
"""

from random import Random
from typing import Any

import numpy as np

from designer_core.numerics.arrays import Floats
from optimiser.space.domains import Interval
from optimiser.space.group_space import GroupInstance, GroupSpace

_TRIES, _CHECKS = 40, 4
_STEP = 1e-4
_MAX_VARIABLES = 64
# The tolerances are in km for the semi-major axis, and in degrees for the four angles.
_TOLERANCE = np.array([1e-5, 1e-9, 1e-6, 1e-6, 1e-6, 1e-6])
_MAX_CACHED_BYTES = 2**22


def element_difference(orbits: Floats, others: Floats) -> Floats:
    """Subtract two sets of elements, wrapping the angles, and return [satellite, element]."""
    difference = (orbits - others).reshape(-1, 6)
    difference[:, 3:] -= 360 * np.rint(difference[:, 3:] / 360)
    return difference


def elements_agree(orbits: Floats, others: Floats) -> bool:
    """Return whether two sets of elements are equal apart from rounding."""
    return bool((np.abs(element_difference(orbits, others)) < _TOLERANCE).all())


def free_variables(group: GroupInstance) -> list[tuple[int, Interval | None]]:
    """Return the index and range of each variable but the count. A discrete range is None."""
    variables = group.group_space.variables[: group.group_space.active_variables(group.count)]
    ranges = [
        variable.domain if isinstance(variable.domain, Interval) else None for variable in variables
    ]
    return list(enumerate(ranges))[1:]


def discrete_key(group: GroupInstance) -> tuple[GroupSpace, str]:
    """Return a key that is equal for groups that differ only in their continuous values."""
    return group.group_space, repr([group.values[k] for k in group.group_space.discrete])


def _flat_elements(group_space: GroupSpace, values: list[Any]) -> Floats | None:
    group = group_space.instantiate(values.copy())
    return np.frombuffer(group.elements) if group else None


def _finite_differences(
    group_space: GroupSpace, values: list[Any], ranges: dict[int, Interval]
) -> Floats | None:
    here, rows = _flat_elements(group_space, values), []
    for index, domain in ranges.items():
        step = (
            _STEP
            * (domain.high - domain.low)
            * (1 if domain.fraction_of(values[index]) < 0.5 else -1)
        )
        there = _flat_elements(
            group_space, [*values[:index], values[index] + step, *values[index + 1 :]]
        )
        if here is None or there is None:
            return None
        rows.append(element_difference(there, here).ravel() / step)
    return np.array(rows)


def _constant_jacobian(group: GroupInstance) -> Floats | None:
    """Estimate the Jacobian, and return it if it predicts the elements at random probe points.

    All groups with the same discrete values use the same probes, so the result does not depend on
    which thread computes it first.
    """
    group_space, random = group.group_space, Random(0)
    ranges = {index: domain for index, domain in free_variables(group) if domain}
    if group_space.own_motion or not group.elements or not 0 < len(ranges) <= _MAX_VARIABLES:
        return None
    jacobian, anchor, checked = None, (np.empty(0), np.empty(0)), 0
    for _ in range(_TRIES):
        values = group.values.copy()
        for index, domain in ranges.items():
            values[index] = domain.at(random.random())
        if (orbits := _flat_elements(group_space, values)) is None:
            continue
        point = np.array([values[index] for index in ranges])
        if jacobian is None:
            jacobian, anchor = _finite_differences(group_space, values, ranges), (point, orbits)
        elif not elements_agree(
            anchor[1] + ((point - anchor[0])[:, None] * jacobian).sum(axis=0), orbits
        ):
            return None
        elif (checked := checked + 1) == _CHECKS:
            return jacobian
    return None


def element_jacobian(group: GroupInstance) -> Floats | None:
    """Return the derivatives of the elements by each continuous variable, if they are constant."""
    group_space, key = group.group_space, discrete_key(group)[1]
    cache = group_space.jacobians
    if key not in cache:
        if len(cache) * len(group.elements) > _MAX_CACHED_BYTES:
            group_space.jacobians = cache = {}
        cache[key] = _constant_jacobian(group)
    return cache[key]
