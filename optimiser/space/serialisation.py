"""Candidates as plain text, which can go to another machine or into a checkpoint."""

import functools
import json
from typing import Any

from designer_core.errors import DesignerError
from optimiser.space.design_space import Candidate, DesignSpace
from optimiser.space.domains import Choices
from optimiser.space.group_space import GroupInstance

Plan = str

_PLAIN = (bool, int, float, str, type(None))
_KEPT = 4096


def _values(part: GroupInstance) -> list[Any]:
    """What JSON cannot hold, such as an enum's member, is given by its place among the options."""
    values = part.values.copy()
    for index, value in enumerate(values):
        if type(value) not in _PLAIN:
            domain = part.template.domain(index, part.values)
            values[index] = [domain.values.index(value)] if isinstance(domain, Choices) else +value
    return values


class CandidateSerialiser:
    """Turns one space's candidates into plans, and back."""

    def __init__(self, space: DesignSpace) -> None:
        self._slots = space.slots
        self.candidate = functools.lru_cache(_KEPT)(self._candidate)

    def of(self, candidate: Candidate) -> Plan:
        """For each slot, which of its templates is used and with what values."""
        pairs = zip(self._slots, candidate, strict=True)
        return json.dumps([p and [slot.index(p.template), *_values(p)] for slot, p in pairs])

    def _candidate(self, plan: Plan) -> Candidate:
        return tuple(row and self._part(slot, *row) for slot, row in enumerate(json.loads(plan)))

    def _part(self, slot: int, place: int, *stored: Any) -> GroupInstance:
        template = self._slots[slot][place]
        values = [None if isinstance(value, list) else value for value in stored]
        for index, value in enumerate(stored):
            if isinstance(value, list):
                options = template.domain(index, values)
                assert isinstance(options, Choices)
                values[index] = options.values[value[0]]
        if (part := template.part(values)) is None:
            raise DesignerError(
                f"the orbit type {template.kind.name!r} refused values that it had accepted. "
                f"Its answers must repeat. Try: designer plugins check {template.kind.name}"
            )
        return part
