"""Draw random designs, and mutate the structure and the discrete variables of a design."""

from random import Random

from optimiser.space.design_space import Candidate, DesignSpace, size
from optimiser.space.domains import Choices, Interval
from optimiser.space.group_space import GroupInstance, GroupSpace

# These are probabilities of keeping a default value. A type's defaults are the only orbit that is
# known to be flyable.
_DEFAULT_PROBABILITIES = (0.0, 0.5, 0.8)


class Moves:
    """The mutation and crossover operators of a run.

    Where possible, they keep the number of satellites at or below `most`.
    """

    def __init__(self, space: DesignSpace, most: int, random: Random) -> None:
        self.space, self.most, self.random = space, most, random
        slots = range(len(space.slots))
        self._group_spaces = [space.usable(slot) for slot in slots]
        self._ranges = [space.count_range(slot) for slot in slots]
        self._structural_moves = [
            self._retype,
            self._redraw,
            self._transfer,
            self._transfer,
            self._resize,
            self._retime,
            self._change_option,
        ]

    def _random_group(self, slot: int, count: int) -> GroupInstance | None:
        random, group_spaces = self.random, self._group_spaces[slot]
        group_space = random.choice([t for t in group_spaces if count in t.counts] or group_spaces)
        return group_space.repaired(
            group_space.random_values(count, random, random.choice(_DEFAULT_PROBABILITIES)), random
        )

    def draw(self, total: int) -> Candidate | None:
        """Return a random design of about `total` satellites, or None if the draw is invalid."""
        counts = [low for low, _ in self._ranges]
        shares = [self.random.expovariate(1) + 1e-9 for _ in counts]
        while (left := total - sum(counts)) > 0:
            unfilled = [k for k, (_, high) in enumerate(self._ranges) if counts[k] < high]
            if not unfilled:
                break
            slot = self.random.choices(unfilled, [shares[k] for k in unfilled])[0]
            counts[slot] = min(counts[slot] + max(1, left // 8), self._ranges[slot][1])
        groups = [
            self._random_group(slot, count) if count else None for slot, count in enumerate(counts)
        ]
        return self._checked(groups)

    def of_every_size(self, count: int) -> list[Candidate]:
        """Return up to so many random designs, whose sizes are evenly spread."""
        low, width = self.space.size_range[0], self.most - self.space.size_range[0] + 1
        drawn = (self.draw(low + k * width // count) for k in range(count))
        return [candidate for candidate in drawn if candidate is not None]

    def _checked(self, groups: list[GroupInstance | None]) -> Candidate | None:
        complete = all(
            group or low == 0 for group, (low, _) in zip(groups, self._ranges, strict=True)
        )
        return tuple(groups) if complete and self.space.accepts(groups, self.most) else None

    def smallest(self) -> Candidate | None:
        """Return a random group of the least size in each slot that must have one."""
        groups = [
            self._random_group(slot, low) if low else None
            for slot, (low, _) in enumerate(self._ranges)
        ]
        complete = all(g or not low for g, (low, _) in zip(groups, self._ranges, strict=True))
        return tuple(groups) if complete else None

    def mutate_structure(self, candidate: Candidate) -> Candidate | None:
        """Change a group's type, count, timing or options, or move satellites between groups."""
        groups = list(candidate)
        slot = self.random.choice([k for k, group in enumerate(groups) if group] or [0])
        self.random.choice(self._structural_moves)(groups, slot)
        return None if tuple(groups) == candidate else self._checked(groups)

    def resized(self, candidate: Candidate, total: int) -> Candidate | None:
        """Return the design with satellites added or removed, to make about `total`."""
        groups = list(candidate)
        for _ in range(4 * len(groups)):
            if change := total - size(groups):
                self._add(groups, self.random.randrange(len(groups)), change)
        return self._checked(groups)

    def crossover(self, recipient: Candidate, donor: Candidate) -> Candidate:
        """Copy one or two of the donor's groups into the recipient, whatever size that gives."""
        random, groups = self.random, list(recipient)
        donor_groups = [group for group in donor if group]
        for donated in random.sample(
            donor_groups, min(len(donor_groups), random.choice((1, 1, 2)))
        ):
            slots = [
                k for k, allowed in enumerate(self._group_spaces) if donated.group_space in allowed
            ]
            empty = [k for k in slots if groups[k] is None]
            slot = random.choice(empty if empty and random.random() < 0.5 else slots)
            groups[slot] = self._retimed(donated) if random.random() < 0.8 else donated
        return tuple(groups)

    def _change_option(self, groups: list[GroupInstance | None], slot: int) -> None:
        """Choose again one discrete value other than the count, such as the number of planes."""
        if not ((group := groups[slot]) and (indices := group.group_space.discrete[1:])):
            self._retime(groups, slot)
            return
        group_space, values = group.group_space, group.values.copy()
        index = self.random.choice(indices)
        # A Walker phasing means something else once the number of planes has changed.
        for k in [index, *(later for later in group_space.dependent if later > index)]:
            values[k] = group_space.domain(k, values).at(self.random.random())
        groups[slot] = group_space.instantiate(values) or group

    def _retime(self, groups: list[GroupInstance | None], slot: int) -> None:
        if group := groups[slot]:
            groups[slot] = self._retimed(group)

    def _retimed(self, group: GroupInstance) -> GroupInstance:
        """Draw again one of the variables that set when the group's satellites pass."""
        group_space, values = group.group_space, group.values.copy()
        if timing := [k for k, variable in enumerate(group_space.variables) if variable.timing]:
            index = self.random.choice([timing[0], *timing])
            values[index] = group_space.domain(index, values).at(self.random.random())
        return group_space.instantiate(values) or group

    def _converted(
        self, source: GroupInstance, group_space: GroupSpace, count: int
    ) -> GroupInstance | None:
        """Return a group of `group_space` that keeps as many of the source's values as fit."""
        random = self.random
        known = {
            (g.key, g.item): v
            for g, v in zip(source.group_space.variables, source.values, strict=True)
        }
        values = group_space.random_values(count, random, 0.7)
        for index, variable in enumerate(group_space.variables[1:], 1):
            domain = group_space.domain(index, values)
            if known.get((variable.key, variable.item)) in domain:
                values[index] = known[variable.key, variable.item]
            elif isinstance(domain, Interval) and not domain.periodic and random.random() < 0.5:
                values[index] = domain.low
        return group_space.repaired(values, random)

    def _retype(self, groups: list[GroupInstance | None], slot: int) -> None:
        if group := groups[slot]:
            groups[slot] = (
                self._converted(group, self.random.choice(self._group_spaces[slot]), group.count)
                or group
            )

    def _redraw(self, groups: list[GroupInstance | None], slot: int) -> None:
        if group := groups[slot]:
            groups[slot] = self._random_group(slot, group.count) or group

    def _resize(self, groups: list[GroupInstance | None], slot: int) -> None:
        spare, random = self.most - size(groups), self.random
        if spare > 0 and random.random() < 0.7:
            self._add(groups, random.randrange(len(groups)), random.choice((1, spare)))
        else:
            self._add(groups, slot, -1)

    def _transfer(self, groups: list[GroupInstance | None], slot: int) -> None:
        if group := groups[slot]:
            self._add(
                groups, slot, -self.random.choice((1, 1, self.random.randint(1, group.count)))
            )
            if (spare := self.most - size(groups)) > 0:
                self._add(groups, self.random.randrange(len(groups)), min(spare, group.count))

    def _add(self, groups: list[GroupInstance | None], slot: int, change: int) -> None:
        random, group = self.random, groups[slot]
        if group is None:
            if change > 0 and self._group_spaces[slot]:
                groups[slot] = self._new_group(groups, slot, change)
            return
        if group.count + change <= 0 and self._ranges[slot][0] == 0:
            groups[slot] = None
            return
        group_space, values = group.group_space, group.values.copy()
        counts = Choices(group_space.counts)
        values[0] = counts.nearest(group.count + change)
        if values[0] == group.count:
            values[0] = counts.moved(group.count, change * 1e-9)
        # Shuffle the items, so that the satellite removed is not always the last.
        if group_space.interchangeable_items:
            first, last = group_space.active_variables(0), group_space.active_variables(group.count)
            values[first:last] = random.sample(values[first:last], group.count)
        drawn = group_space.random_values(values[0], random)
        for index, variable in enumerate(group_space.variables):
            if index >= group_space.active_variables(group.count) or (
                variable.timing and random.random() < 0.4
            ):
                values[index] = drawn[index]
        groups[slot] = group_space.repaired(values, random) or group

    def _new_group(
        self, groups: list[GroupInstance | None], slot: int, count: int
    ) -> GroupInstance | None:
        """Return a new group, often with an existing group's orbit at another place and time."""
        random = self.random
        sources = [
            group for group in groups if group and group.group_space in self._group_spaces[slot]
        ]
        if not sources or random.random() < 0.3:
            return self._random_group(slot, count)
        source = random.choice(sources)
        values = source.group_space.random_values(count, random)
        for index, variable in enumerate(source.group_space.variables[1:], 1):
            periodic = isinstance(variable.domain, Interval) and variable.domain.periodic
            if (
                not variable.timing
                and variable.item is None
                and not (periodic and random.random() < 0.4)
            ):
                values[index] = source.values[index]
        return source.group_space.repaired(values, random)
