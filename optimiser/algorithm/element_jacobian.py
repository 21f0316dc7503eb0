"""Find where a group's elements are linear in its open values, as most types' are.

A trial's orbits then need no call to the type. Only a trial that is accepted is made for real,
and its elements are checked against those that were assumed.
"""

from random import Random
from typing import Any

import numpy as np

from designer_core.numerics.arrays import Floats
from optimiser.space.domains import Interval
from optimiser.space.group_space import GroupInstance, GroupSpace

_TRIES, _CHECKS = 40, 4
_STEP = 1e-4
_MOST_GENES = 64
_TOLERANCE = np.array([1e-5, 1e-9, 1e-6, 1e-6, 1e-6, 1e-6])  # km, eccentricity, degrees
_KEPT_BYTES = 2**22


def gap(orbits: Floats, others: Floats) -> Floats:
    """The difference of two sets of elements, as [satellite, element], with angles wrapped."""
    difference = (orbits - others).reshape(-1, 6)
    difference[:, 3:] -= 360 * np.rint(difference[:, 3:] / 360)
    return difference


def agree(orbits: Floats, others: Floats) -> bool:
    """Whether two sets of elements are the same, but for rounding."""
    return bool((np.abs(gap(orbits, others)) < _TOLERANCE).all())


def open_genes(part: GroupInstance) -> list[tuple[int, Interval | None]]:
    """The place of each value but the count, with its range unless it takes options."""
    genes = part.template.genes[: part.template.active(part.count)]
    ranges = [gene.domain if isinstance(gene.domain, Interval) else None for gene in genes]
    return list(enumerate(ranges))[1:]


def form_of(part: GroupInstance) -> tuple[GroupSpace, str]:
    """What is equal for groups that differ in their continuous values alone."""
    return part.template, repr([part.values[k] for k in part.template.optioned])


def _flat(template: GroupSpace, values: list[Any]) -> Floats | None:
    part = template.part(values.copy())
    return np.frombuffer(part.elements) if part else None


def _rates_at(
    template: GroupSpace, values: list[Any], ranges: dict[int, Interval]
) -> Floats | None:
    here, rows = _flat(template, values), []
    for index, domain in ranges.items():
        step = _STEP * (domain.high - domain.low) * (1 if domain.share(values[index]) < 0.5 else -1)
        there = _flat(template, [*values[:index], values[index] + step, *values[index + 1 :]])
        if here is None or there is None:
            return None
        rows.append(gap(there, here).ravel() / step)
    return np.array(rows)


def _rates(part: GroupInstance) -> Floats | None:
    """The probes are the same for every group of a form, so threads cannot change the answer."""
    template, random = part.template, Random(0)
    ranges = {index: domain for index, domain in open_genes(part) if domain}
    if template.own_motion or not part.elements or not 0 < len(ranges) <= _MOST_GENES:
        return None
    rates, anchor, checked = None, (np.empty(0), np.empty(0)), 0
    for _ in range(_TRIES):
        values = part.values.copy()
        for index, domain in ranges.items():
            values[index] = domain.at(random.random())
        if (orbits := _flat(template, values)) is None:
            continue
        point = np.array([values[index] for index in ranges])
        if rates is None:
            rates, anchor = _rates_at(template, values, ranges), (point, orbits)
        elif not agree(anchor[1] + ((point - anchor[0])[:, None] * rates).sum(axis=0), orbits):
            return None
        elif (checked := checked + 1) == _CHECKS:
            return rates
    return None


def rates_of(part: GroupInstance) -> Floats | None:
    """The change in the flat elements for a unit of each continuous value, if it is fixed."""
    template, form = part.template, form_of(part)[1]
    known = template.rates
    if form not in known:
        if len(known) * len(part.elements) > _KEPT_BYTES:
            template.rates = known = {}
        known[form] = _rates(part)
    return known[form]
