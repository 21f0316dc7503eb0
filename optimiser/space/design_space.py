"""What a search may try. It all comes from the orbit types' fields and the study's ranges."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from objectives.constellation import Group
from optimiser.space.domains import Choices
from optimiser.space.group_space import GroupInstance, GroupSpace
from optimiser.space.plugin_failures import PluginFailures
from plugins.orbit_type import OrbitType
from plugins.parameters import COUNT, parameters_of

FREE_GROUPS = 4

Candidate = tuple[GroupInstance | None, ...]  # a place for each of the space's slots


def size(candidate: Sequence[GroupInstance | None]) -> int:
    """A candidate's number of satellites."""
    return sum([part.count for part in candidate if part])


def identity(candidate: Candidate) -> tuple[tuple[bytes, str, float], ...]:
    """What is equal for candidates that are the same satellites."""
    return tuple(sorted((p.key, p.template.system, p.orbit.unit_cost) for p in candidate if p))


def groups_of(candidate: Candidate) -> list[Group]:
    """A candidate as the models take it."""
    parts = [part for part in candidate if part]
    return [
        Group(part.orbit, part.template.system, f"group {k} ({part.orbit.name})")
        for k, part in enumerate(parts, 1)
    ]


@dataclass(frozen=True)
class DesignSpace:
    """Slots that each hold one group, of one of the slot's templates, or none if it is optional."""

    slots: tuple[tuple[GroupSpace, ...], ...]
    fewest: int = 1
    """The fewest satellites that a design may have."""
    with_density_only: bool = False
    """Every design must hold a group that has a density only."""
    faults: PluginFailures = field(default_factory=PluginFailures)

    def __post_init__(self) -> None:
        for template in self.templates:
            template.faults = self.faults

    @property
    def templates(self) -> list[GroupSpace]:
        """Those of all slots."""
        return [template for slot in self.slots for template in slot]

    def accepts(self, parts: Sequence[GroupInstance | None], most: int) -> bool:
        """Whether groups, one for each slot, make a design of this space."""
        if self.with_density_only and not any(p and p.template.density_only for p in parts):
            return False
        return self.fewest <= size(parts) <= most

    def simulable(self) -> "DesignSpace | None":
        """The space without the types that have a density only, if any design is left in it."""
        slots = []
        for index, slot in enumerate(self.slots):
            if kept := tuple(template for template in slot if not template.density_only):
                slots.append(kept)
            elif not self.optional(index):
                return None
        return replace(self, slots=tuple(slots)) if slots else None

    @classmethod
    def free(cls, kinds: Sequence[type[OrbitType]], most: int, system: str) -> "DesignSpace":
        """Up to four groups of any of the types, with every searchable field open."""
        templates = []
        for kind in kinds:
            search = parameters_of(kind)[COUNT].search if COUNT in kind.model_fields else None
            low, high = (int(search.low), min(int(search.high), most)) if search else (1, most)
            if search and search.options:
                low, high = 1, most
            counts = Choices([0, *range(low, high + 1)])
            templates.append(GroupSpace(kind, {COUNT: counts}, system, open_all=True))
        return cls((tuple(templates),) * max(1, min(FREE_GROUPS, most)))

    def usable(self, slot: int) -> list[GroupSpace]:
        """The templates of a slot that can hold a satellite."""
        return [template for template in self.slots[slot] if template.counts]

    def optional(self, slot: int) -> bool:
        """Whether a slot may stay empty."""
        return any(template.optional for template in self.slots[slot])

    def count_range(self, slot: int) -> tuple[int, int]:
        """The fewest and the most satellites that a slot holds."""
        counts = [t.counts[end] for t in self.usable(slot) for end in (0, -1)] or [0]
        return 0 if self.optional(slot) else min(counts), max(counts)

    @property
    def size_range(self) -> tuple[int, int]:
        """The fewest and the most satellites of a design."""
        low, high = zip(*map(self.count_range, range(len(self.slots))), strict=True)
        return max(sum(low), self.fewest), sum(high)

    @cached_property
    def has_own_motion(self) -> bool:
        """Whether some type computes its own positions."""
        return any(template.own_motion for template in self.templates)
