"""The designs that a search may try, derived from orbit types' fields and a study's ranges."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from designer_core.astro.secular import Motion
from objectives.constellation import Group
from optimiser.space.domains import Choices
from optimiser.space.group_space import GroupInstance, GroupSpace
from optimiser.space.plugin_failures import PluginFailures
from plugins.orbit_type import OrbitType
from plugins.parameters import COUNT, parameters_of

FREE_GROUPS = 4

# A candidate has an entry for each slot of the design space. An empty slot holds None.
Candidate = tuple[GroupInstance | None, ...]


def size(candidate: Sequence[GroupInstance | None]) -> int:
    """Return the number of satellites in a candidate."""
    return sum([instance.count for instance in candidate if instance])


def identity(candidate: Candidate) -> tuple[tuple[bytes, str, float, float, float], ...]:
    """Return a key that is equal for candidates that consist of the same satellites."""
    return tuple(
        sorted(
            (
                p.key,
                p.group_space.system,
                p.orbit.unit_cost,
                p.orbit.max_off_nadir_deg or 90.0,
                p.orbit.satellite_kg or 0.0,
            )
            for p in candidate
            if p
        )
    )


def groups_of(candidate: Candidate, motion: Motion) -> list[Group]:
    """Convert a candidate to the list of groups that the models take."""
    instances = [instance for instance in candidate if instance]
    return [
        Group(own.orbit, own.group_space.system, f"group {k} ({own.orbit.name})", motion=motion)
        for k, own in enumerate(instances, 1)
    ]


@dataclass(frozen=True)
class DesignSpace:
    """A sequence of slots, each of which holds one group of satellites.

    The group comes from one of the slot's group spaces. An optional slot may stay empty.
    """

    slots: tuple[tuple[GroupSpace, ...], ...]
    fewest: int = 1
    """The smallest number of satellites that a design may have."""
    with_density_only: bool = False
    """If true, every design must include a group that has a density only."""
    plugin_failures: PluginFailures = field(default_factory=PluginFailures)

    def __post_init__(self) -> None:
        for group_space in self.group_spaces:
            group_space.plugin_failures = self.plugin_failures

    @property
    def group_spaces(self) -> list[GroupSpace]:
        """The group spaces of all the slots."""
        return [group_space for slot in self.slots for group_space in slot]

    def accepts(self, instances: Sequence[GroupInstance | None], most: int) -> bool:
        """Return whether the groups, one for each slot, form a design of this space."""
        if self.with_density_only and not any(p and p.group_space.density_only for p in instances):
            return False
        return self.fewest <= size(instances) <= most

    def simulable(self) -> "DesignSpace | None":
        """Return the space without its density-only types, or None if no design would remain."""
        slots = []
        for index, slot in enumerate(self.slots):
            if kept := tuple(group_space for group_space in slot if not group_space.density_only):
                slots.append(kept)
            elif not self.optional(index):
                return None
        return replace(self, slots=tuple(slots)) if slots else None

    @classmethod
    def free(cls, kinds: Sequence[type[OrbitType]], most: int, system: str) -> "DesignSpace":
        """Return a space of up to four groups of any type, with every searchable field free."""
        group_spaces = []
        for kind in kinds:
            search = parameters_of(kind)[COUNT].search if COUNT in kind.model_fields else None
            low, high = (int(search.low), min(int(search.high), most)) if search else (1, most)
            if search and search.options:
                low, high = 1, most
            counts = Choices([0, *range(low, high + 1)])
            group_spaces.append(GroupSpace(kind, {COUNT: counts}, system, open_all=True))
        return cls((tuple(group_spaces),) * max(1, min(FREE_GROUPS, most)))

    def usable(self, slot: int) -> list[GroupSpace]:
        """Return the group spaces of a slot that can hold at least one satellite."""
        return [group_space for group_space in self.slots[slot] if group_space.counts]

    def optional(self, slot: int) -> bool:
        """Return whether a slot may stay empty."""
        return any(group_space.optional for group_space in self.slots[slot])

    def count_range(self, slot: int) -> tuple[int, int]:
        """Return the smallest and the largest number of satellites that a slot can hold."""
        counts = [t.counts[end] for t in self.usable(slot) for end in (0, -1)] or [0]
        return 0 if self.optional(slot) else min(counts), max(counts)

    @property
    def size_range(self) -> tuple[int, int]:
        """The smallest and the largest number of satellites in a design."""
        low, high = zip(*map(self.count_range, range(len(self.slots))), strict=True)
        return max(sum(low), self.fewest), sum(high)

    @cached_property
    def has_own_motion(self) -> bool:
        """Whether any orbit type in the space computes its positions itself."""
        return any(group_space.own_motion for group_space in self.group_spaces)
