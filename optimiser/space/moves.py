"""Random designs, and random changes to a design's structure and options."""

from random import Random
from typing import Any

from optimiser.space.design_space import Candidate, DesignSpace, size
from optimiser.space.domains import Choices, Interval
from optimiser.space.group_space import GroupInstance, GroupSpace

_KEEP_DEFAULTS = (0.0, 0.5, 0.8)  # a type's defaults are the one orbit known to be flyable


class Moves:
    """The moves of one run. They keep the count at or under `most` where they can."""

    def __init__(self, space: DesignSpace, most: int, random: Random) -> None:
        self.space, self.most, self.random = space, most, random
        slots = range(len(space.slots))
        self._templates = [space.usable(slot) for slot in slots]
        self._ranges = [space.count_range(slot) for slot in slots]
        self._reshapes = [self._retype, self._redraw, self._transfer, self._transfer, self._resize]

    def _fresh(self, slot: int, count: int) -> GroupInstance | None:
        random, templates = self.random, self._templates[slot]
        template = random.choice([t for t in templates if count in t.counts] or templates)
        return template.repaired(
            template.drawn(count, random, random.choice(_KEEP_DEFAULTS)), random
        )

    def draw(self, total: int) -> Candidate | None:
        """A random design of about so many satellites."""
        counts = [low for low, _ in self._ranges]
        shares = [self.random.expovariate(1) + 1e-9 for _ in counts]
        while (left := total - sum(counts)) > 0:
            roomy = [k for k, (_, high) in enumerate(self._ranges) if counts[k] < high]
            if not roomy:
                break
            slot = self.random.choices(roomy, [shares[k] for k in roomy])[0]
            counts[slot] = min(counts[slot] + max(1, left // 8), self._ranges[slot][1])
        parts = [self._fresh(slot, count) if count else None for slot, count in enumerate(counts)]
        return self._checked(parts)

    def _checked(self, parts: list[GroupInstance | None]) -> Candidate | None:
        whole = all(part or low == 0 for part, (low, _) in zip(parts, self._ranges, strict=True))
        return tuple(parts) if whole and self.space.accepts(parts, self.most) else None

    def choose(
        self,
        candidate: Candidate,
        changes: dict[int, list[Any]],
        slot: int,
        index: int,
        reach: float,
    ) -> None:
        """Add to some `changes` another option for one value: a near one, or any."""
        part, random = candidate[slot], self.random.random
        assert part is not None
        template, values = part.template, changes.get(slot) or part.values.copy()
        domain, luck = template.domain(index, values), random()
        if luck < 0.02 and template.genes[index].default in domain:
            values[index] = template.genes[index].default
        elif luck < 0.5 or values[index] not in domain:
            values[index] = domain.at(random())
        else:
            step = reach * 0.01 ** random() * (1 if random() < 0.5 else -1)
            values[index] = domain.moved(values[index], step)
        for later in template.dependent:  # a phasing means something else with other planes
            if later > index:
                values[later] = template.domain(later, values).at(random())
        if values != part.values:
            changes[slot] = values

    def reshape(self, candidate: Candidate) -> Candidate | None:
        """Change a group's type or count, draw it anew, or move satellites between groups."""
        parts = list(candidate)
        slot = self.random.choice([k for k, part in enumerate(parts) if part] or [0])
        self.random.choice(self._reshapes)(parts, slot)
        return None if tuple(parts) == candidate else self._checked(parts)

    def resized(self, candidate: Candidate, total: int) -> Candidate | None:
        """The design with satellites added or taken, to reach about `total`."""
        parts = list(candidate)
        for _ in range(4 * len(parts)):
            if change := total - size(parts):
                self._add(parts, self.random.randrange(len(parts)), change)
        return self._checked(parts)

    def crossed(self, mother: Candidate, father: Candidate, total: int) -> Candidate | None:
        """One design with a group or two of another in place of some of its own."""
        random, parts = self.random, list(mother)
        gifts = [part for part in father if part]
        for gift in random.sample(gifts, min(len(gifts), random.choice((1, 1, 2)))):
            slots = [k for k, own in enumerate(self._templates) if gift.template in own]
            empty = [k for k in slots if parts[k] is None]
            slot = random.choice(empty if empty and random.random() < 0.5 else slots)
            parts[slot] = self._retimed(gift) if random.random() < 0.8 else gift
        return self.resized(tuple(parts), total)

    def repatterned(self, candidate: Candidate) -> Candidate | None:
        """The design with one group's dependent choices, such as planes and phasing, drawn anew."""
        slots = [k for k, part in enumerate(candidate) if part and part.template.dependent]
        if not slots or not (part := candidate[slot := self.random.choice(slots)]):
            return None
        template, values = part.template, part.values.copy()
        for index in template.dependent:
            values[index] = template.domain(index, values).at(self.random.random())
        return (*candidate[:slot], template.part(values) or part, *candidate[slot + 1 :])

    def _retimed(self, part: GroupInstance) -> GroupInstance:
        """The group with one of the values drawn anew that set when its satellites pass."""
        template, values = part.template, part.values.copy()
        if timing := [k for k, gene in enumerate(template.genes) if gene.timing]:
            index = self.random.choice([timing[0], *timing])
            values[index] = template.domain(index, values).at(self.random.random())
        return template.part(values) or part

    def _like(self, model: GroupInstance, template: GroupSpace, count: int) -> GroupInstance | None:
        """A group of another type or slot that keeps what values it can."""
        random = self.random
        known = {
            (g.key, g.item): v for g, v in zip(model.template.genes, model.values, strict=True)
        }
        values = template.drawn(count, random, 0.7)
        for index, gene in enumerate(template.genes[1:], 1):
            domain = template.domain(index, values)
            if known.get((gene.key, gene.item)) in domain:
                values[index] = known[gene.key, gene.item]
            elif isinstance(domain, Interval) and not domain.periodic and random.random() < 0.5:
                values[index] = domain.low
        return template.repaired(values, random)

    def _retype(self, parts: list[GroupInstance | None], slot: int) -> None:
        if part := parts[slot]:
            parts[slot] = (
                self._like(part, self.random.choice(self._templates[slot]), part.count) or part
            )

    def _redraw(self, parts: list[GroupInstance | None], slot: int) -> None:
        if part := parts[slot]:
            parts[slot] = self._fresh(slot, part.count) or part

    def _resize(self, parts: list[GroupInstance | None], slot: int) -> None:
        room, random = self.most - size(parts), self.random
        if room > 0 and random.random() < 0.7:
            self._add(parts, random.randrange(len(parts)), random.choice((1, room)))
        else:
            self._add(parts, slot, -1)

    def _transfer(self, parts: list[GroupInstance | None], slot: int) -> None:
        if part := parts[slot]:
            self._add(parts, slot, -self.random.choice((1, 1, self.random.randint(1, part.count))))
            if (room := self.most - size(parts)) > 0:
                self._add(parts, self.random.randrange(len(parts)), min(room, part.count))

    def _add(self, parts: list[GroupInstance | None], slot: int, change: int) -> None:
        random, part = self.random, parts[slot]
        if part is None:
            if change > 0 and self._templates[slot]:
                parts[slot] = self._sibling(parts, slot, change)
            return
        if part.count + change <= 0 and self._ranges[slot][0] == 0:
            parts[slot] = None
            return
        template, values = part.template, part.values.copy()
        counts = Choices(template.counts)
        values[0] = counts.nearest(part.count + change)
        if values[0] == part.count:
            values[0] = counts.moved(part.count, change * 1e-9)
        if template.alike_items:  # so that it is not always the last that goes
            first, last = template.active(0), template.active(part.count)
            values[first:last] = random.sample(values[first:last], part.count)
        drawn = template.drawn(values[0], random)
        for index, gene in enumerate(template.genes):
            if index >= template.active(part.count) or (gene.timing and random.random() < 0.4):
                values[index] = drawn[index]
        parts[slot] = template.repaired(values, random) or part

    def _sibling(
        self, parts: list[GroupInstance | None], slot: int, count: int
    ) -> GroupInstance | None:
        """A new group: often the orbit of one that is there, at another place and time."""
        random = self.random
        models = [part for part in parts if part and part.template in self._templates[slot]]
        if not models or random.random() < 0.3:
            return self._fresh(slot, count)
        model = random.choice(models)
        values = model.template.drawn(count, random)
        for index, gene in enumerate(model.template.genes[1:], 1):
            turns = isinstance(gene.domain, Interval) and gene.domain.periodic
            if not gene.timing and gene.item is None and not (turns and random.random() < 0.4):
                values[index] = model.values[index]
        return model.template.repaired(values, random)
