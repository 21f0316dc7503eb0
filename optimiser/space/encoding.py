"""Encode designs as vectors of numbers from 0 to 1, the form on which pymoo is fastest."""

from collections.abc import Sequence
from random import Random

import numpy as np

from designer_core.numerics.arrays import Floats
from optimiser.space.design_space import Candidate, DesignSpace
from optimiser.space.domains import Choices
from optimiser.space.group_space import GroupInstance


class Encoding:
    """Maps designs to rows of numbers and back.

    Each slot has a column for its orbit type and a column for each variable. Orbit types share the
    column of variables that have the same key.
    """

    def __init__(self, space: DesignSpace, most: int) -> None:
        self.space, self.most = space, most
        columns: dict[tuple[int, str, int | None], int] = {}
        self._slots = []
        for slot in range(len(space.slots)):
            layouts = [
                (
                    group_space,
                    Choices([0] * space.optional(slot) + list(group_space.counts)),
                    [
                        columns.setdefault((slot, g.key, g.item), len(columns))
                        for g in group_space.variables
                    ],
                )
                for group_space in space.usable(slot)
            ]
            self._slots.append((columns.setdefault((slot, "type", None), len(columns)), layouts))
        self.width = len(columns)
        self._least = [space.count_range(slot)[0] for slot in range(len(space.slots))]

    def decode(self, row: Sequence[float]) -> Candidate | None:
        """Return the design that a row encodes, or None if the row gives no valid design.

        Later groups are reduced to the number of satellites that earlier groups leave spare.
        """
        groups: list[GroupInstance | None] = []
        spare = self.most - sum(self._least)
        for (type_column, layouts), least in zip(self._slots, self._least, strict=True):
            group, spare = None, spare + least
            if layouts:
                group_space, counts, columns = Choices(layouts).at(row[type_column])
                count = min(counts.at(row[columns[0]]), spare)
                if count > 0:
                    values = [
                        Choices(group_space.counts).nearest(count),
                        *[None] * (len(columns) - 1),
                    ]
                    for index in range(1, len(columns)):
                        values[index] = group_space.domain(index, values).at(row[columns[index]])
                    group = group_space.instantiate(values) or group_space.repaired(
                        values, Random(0)
                    )
            if group is None and least:
                return None
            groups.append(group)
            spare -= group.count if group else 0
        return tuple(groups) if self.space.accepts(groups, self.most) else None

    def encode(self, candidate: Candidate, random: Random) -> Floats:
        """Return a row that encodes a design. Columns that the design does not use are random."""
        row = np.array([random.random() for _ in range(self.width)])
        for group, (type_column, layouts) in zip(candidate, self._slots, strict=True):
            for place, (group_space, counts, columns) in enumerate(layouts):
                if group is None:
                    row[columns[0]] = 0
                elif group_space is group.group_space:
                    row[type_column], row[columns[0]] = (
                        (place + 0.5) / len(layouts),
                        counts.fraction_of(group.count),
                    )
                    for index in range(1, len(columns)):
                        domain, value = group_space.domain(index, group.values), group.values[index]
                        row[columns[index]] = domain.fraction_of(value) if value in domain else 0.5
        return row
