"""Tables that have a row for each satellite and epoch, sorted by satellite and then by time."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from itertools import pairwise
from typing import Self

import numpy as np

from designer_core.numerics.arrays import Array, Floats, Integers


@dataclass(frozen=True, eq=False)
class SatelliteRows:
    """A subclass adds its own columns."""

    satellite: Integers
    epoch: Integers

    def __len__(self) -> int:
        return len(self.epoch)

    def __getitem__(self, rows: Array | slice) -> Self:
        return replace(self, **{f.name: getattr(self, f.name)[rows] for f in fields(self)})

    def by_satellite(self) -> Iterator[tuple[int, slice]]:
        """Each satellite that has rows, and those rows."""
        for rows in runs_of(self.satellite):
            yield int(self.satellite[rows.start]), rows


def starts_of(labels: Array) -> Array:
    """Mark the first row of each run of equal labels."""
    return np.concatenate([[True], labels[1:] != labels[:-1]])[: len(labels)]


def runs_of(labels: Array) -> list[slice]:
    """The runs of equal labels."""
    firsts = np.flatnonzero(starts_of(labels)).tolist()
    return [slice(*ends) for ends in pairwise([*firsts, len(labels)])]


def group_medians(group: Integers, values: Floats, groups: int) -> Floats:
    """A middle value for each group of rows. A group with no rows gets any."""
    counts = np.bincount(group, minlength=groups)
    middles = np.minimum(np.cumsum(counts) - (counts + 1) // 2, len(values) - 1)
    return np.asarray(values[np.lexsort((values, group))[middles]])
