"""Serialise candidates as JSON, to send them to another machine or save them in a checkpoint."""

import functools
import json
from typing import Any

from designer_core.errors import DesignerError
from optimiser.space.design_space import Candidate, DesignSpace
from optimiser.space.domains import Choices
from optimiser.space.group_space import GroupInstance

SerialisedCandidate = str

_PLAIN = (bool, int, float, str, type(None))
_CACHE_SIZE = 4096


def _values(group: GroupInstance) -> list[Any]:
    """Return a group's values in a form that JSON can hold.

    Any other value, such as a member of an enum, is stored as its index among the options.
    """
    values = group.values.copy()
    for index, value in enumerate(values):
        if type(value) not in _PLAIN:
            domain = group.group_space.domain(index, group.values)
            values[index] = [domain.values.index(value)] if isinstance(domain, Choices) else +value
    return values


class CandidateSerialiser:
    """Converts the candidates of a design space to JSON text and back."""

    def __init__(self, space: DesignSpace) -> None:
        self._slots = space.slots
        self.candidate = functools.lru_cache(_CACHE_SIZE)(self._candidate)

    def serialise(self, candidate: Candidate) -> SerialisedCandidate:
        """Return JSON that gives, for each slot, the index of the group space and the values."""
        pairs = zip(self._slots, candidate, strict=True)
        return json.dumps([p and [slot.index(p.group_space), *_values(p)] for slot, p in pairs])

    def _candidate(self, serialised: SerialisedCandidate) -> Candidate:
        return tuple(
            row and self._group(slot, *row) for slot, row in enumerate(json.loads(serialised))
        )

    def _group(self, slot: int, space_index: int, *stored: Any) -> GroupInstance:
        group_space = self._slots[slot][space_index]
        values = [None if isinstance(value, list) else value for value in stored]
        for index, value in enumerate(stored):
            if isinstance(value, list):
                options = group_space.domain(index, values)
                assert isinstance(options, Choices)
                values[index] = options.values[value[0]]
        if (group := group_space.instantiate(values)) is None:
            raise DesignerError(
                f"the orbit type {group_space.kind.name!r} refused values that it had accepted. "
                f"Its answers must repeat. Try: designer plugins check {group_space.kind.name}"
            )
        return group
