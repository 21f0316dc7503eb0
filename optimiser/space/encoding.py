"""Designs as rows of numbers from 0 to 1, which is what pymoo is fastest on."""

from collections.abc import Sequence
from random import Random

import numpy as np

from designer_core.numerics.arrays import Floats
from optimiser.space.design_space import Candidate, DesignSpace
from optimiser.space.domains import Choices
from optimiser.space.group_space import GroupInstance


class Encoding:
    """Each slot has a column for its type and one for each key. Types share a key's column."""

    def __init__(self, space: DesignSpace, most: int) -> None:
        self.space, self.most = space, most
        columns: dict[tuple[int, str, int | None], int] = {}
        self._slots = []
        for slot in range(len(space.slots)):
            layouts = [
                (
                    template,
                    Choices([0] * space.optional(slot) + list(template.counts)),
                    [
                        columns.setdefault((slot, g.key, g.item), len(columns))
                        for g in template.genes
                    ],
                )
                for template in space.usable(slot)
            ]
            self._slots.append((columns.setdefault((slot, "type", None), len(columns)), layouts))
        self.width = len(columns)
        self._least = [space.count_range(slot)[0] for slot in range(len(space.slots))]

    def decode(self, row: Sequence[float]) -> Candidate | None:
        """The design of a row, if it has one, with later groups cut down to the room left."""
        parts: list[GroupInstance | None] = []
        room = self.most - sum(self._least)
        for (type_column, layouts), least in zip(self._slots, self._least, strict=True):
            part, room = None, room + least
            if layouts:
                template, counts, columns = Choices(layouts).at(row[type_column])
                count = min(counts.at(row[columns[0]]), room)
                if count > 0:
                    values = [Choices(template.counts).nearest(count), *[None] * (len(columns) - 1)]
                    for index in range(1, len(columns)):
                        values[index] = template.domain(index, values).at(row[columns[index]])
                    part = template.part(values) or template.repaired(values, Random(0))
            if part is None and least:
                return None
            parts.append(part)
            room -= part.count if part else 0
        return tuple(parts) if self.space.accepts(parts, self.most) else None

    def encode(self, candidate: Candidate, random: Random) -> Floats:
        """A row for a design. The columns that it does not use are random."""
        row = np.array([random.random() for _ in range(self.width)])
        for part, (type_column, layouts) in zip(candidate, self._slots, strict=True):
            for place, (template, counts, columns) in enumerate(layouts):
                if part is None:
                    row[columns[0]] = 0
                elif template is part.template:
                    row[type_column], row[columns[0]] = (
                        (place + 0.5) / len(layouts),
                        counts.share(part.count),
                    )
                    for index in range(1, len(columns)):
                        domain, value = template.domain(index, part.values), part.values[index]
                        row[columns[index]] = domain.share(value) if value in domain else 0.5
        return row
