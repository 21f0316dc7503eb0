"""One group with some values open, and the group that a set of values makes of it."""

import struct
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from random import Random
from typing import Any

import numpy as np
from pydantic import ValidationError

from designer_core.astro.propagator import TwoBody
from designer_core.numerics.arrays import Floats
from optimiser.space.domains import Choices, Dependent, Domain, Interval
from optimiser.space.plugin_failures import PluginFailures
from plugins.calls import PluginError, cause_of, density_of, elements_of, positions_of
from plugins.density import Density
from plugins.orbit_type import OrbitType, defines, is_two_body, spread_times_s
from plugins.parameters import COUNT, Parameter, list_parameter, parameters_of

_REPAIRS = 30
_PROBES, _SAME_PLACE_KM = 40, 20.0
_NO_OPTION = (object(),)  # no field takes it, so the group is refused


@dataclass(frozen=True)
class DecisionVariable:
    """One open value: a field, or an item of a list."""

    key: str
    domain: Domain
    default: Any = None
    timing: bool = False
    item: int | None = None


def default_domain(parameter: Parameter) -> Domain | None:
    """What a field says that a search may try."""
    search = parameter.search
    if search is None:
        return None
    if search.options:
        return Dependent(search.options)
    if parameter.choices:
        return Choices(parameter.choices)
    if parameter.whole:
        return Choices(range(int(search.low), int(search.high) + 1))
    return Interval(search.low, search.high, search.periodic)


class GroupSpace:
    """One orbit type with some values stated and some open. Its first gene is the count.

    `stated` holds values and domains by key. A list may hold both. If it is omitted or is a domain
    itself, it has an open item for each satellite.
    """

    def __init__(
        self, kind: type[OrbitType], stated: Mapping[str, Any], system: str, open_all: bool = False
    ) -> None:
        self.kind, self.system, self.own_motion = kind, system, not is_two_body(kind)
        self.density_only = not (defines(kind, "positions_km") or defines(kind, "elements"))
        self.faults = PluginFailures()
        """A space gives all its templates the same."""
        self.fixed: dict[str, Any] = {}
        self.defaults = {key: parameter.default for key, parameter in parameters_of(kind).items()}
        self.listed = listed = list_parameter(kind)
        items = stated.get(listed.key, default_domain(listed)) if listed else None
        self.alike_items = isinstance(items, Domain)
        count = (
            len(items) if isinstance(items, list) else stated.get(COUNT, self.defaults.get(COUNT))
        )
        counts = count.values if isinstance(count, Choices) else [count]
        self.optional = 0 in counts
        self.counts: Sequence[int] = sorted(set(counts) - {0})
        self.genes = [DecisionVariable(COUNT, Choices(self.counts))]
        for key, parameter in parameters_of(kind).items():
            if key == COUNT or (listed and key == listed.key):
                continue
            timing = bool(parameter.search and parameter.search.timing)
            value = stated.get(key, default_domain(parameter) if open_all or timing else None)
            if isinstance(value, Domain):
                self.genes.append(DecisionVariable(key, value, parameter.default, timing))
            elif key in stated:
                self.fixed[key] = value
        self._keys = [gene.key for gene in self.genes]
        self.dependent = [
            k for k, gene in enumerate(self.genes) if isinstance(gene.domain, Dependent)
        ]
        if listed:
            for k, item in enumerate(
                items if isinstance(items, list) else [items] * max(self.counts, default=0)
            ):
                domain = item if isinstance(item, Domain) else Choices([item])
                self.genes.append(DecisionVariable(listed.key, domain, item=k))
        self.optioned = [k for k, g in enumerate(self.genes) if not isinstance(g.domain, Interval)]
        self.rates: dict[str, Floats | None] = {}
        """What `slopes` has found, for each choice of options."""
        if defines(kind, "positions_km") and self.counts:
            self.own_motion = not self._follows_kepler()

    def _follows_kepler(self) -> bool:
        """Whether the type's own positions are those of its elements, wherever they are tried.

        The search can then move it in the kernel. Audits and the last stage use its own positions.
        """
        random, times_s = Random(0), spread_times_s(12)
        parts = [self.part(self.drawn(random.choice(self.counts), random)) for _ in range(_PROBES)]
        try:
            for part in filter(None, parts):
                moved = TwoBody(np.frombuffer(part.elements).reshape(-1, 6)).positions_km(times_s)
                if not np.abs(moved - positions_of(part.orbit, times_s)).max() < _SAME_PLACE_KM:
                    return False
        except PluginError:
            return False
        return any(parts) and not self.faults.first

    def active(self, count: int) -> int:
        """How many genes count with so many satellites."""
        return len(self._keys) + (count if self.listed else 0)

    def _arguments(self, values: list[Any]) -> dict[str, Any]:
        arguments = dict(zip(self._keys, values, strict=False), **self.fixed)
        if self.listed:
            arguments[self.listed.key] = values[len(self._keys) :][: arguments.pop(COUNT)]
        return arguments

    def domain(self, index: int, values: list[Any]) -> Interval | Choices:
        """What a gene may be, given the others."""
        domain = self.genes[index].domain
        if not isinstance(domain, Dependent):
            return domain
        known = self._arguments(values)
        try:
            options = domain.options(self.defaults | known)
            return Choices(options if len(options) else _NO_OPTION)
        except Exception as error:
            given = {key: value for key, value in known.items() if value not in (None, *_NO_OPTION)}
            cause = cause_of(f"{self.genes[index].key}'s Search options", error)
            self.faults.note(PluginError(self.kind, f"{self.kind.name} {given}", cause))
            return Choices(_NO_OPTION)

    def orbit(self, values: list[Any]) -> OrbitType:
        """The group with these values, once dependent ones have been moved to fit the rest."""
        for index in self.dependent:
            options = self.domain(index, values)
            assert isinstance(options, Choices)
            values[index] = options.nearest(values[index])
        return self.kind(**self._arguments(values))

    def part(self, values: list[Any]) -> "GroupInstance | None":
        """The group with these values, or None if the type refuses them."""
        try:
            return GroupInstance(self, values, self.orbit(values))
        except ValidationError:
            pass
        except PluginError as error:
            self.faults.note(error)
        except Exception as error:
            case = f"{self.kind.name} {self._arguments(values)}"
            self.faults.note(PluginError(self.kind, case, cause_of("a validator", error)))
        return None

    def repaired(self, values: list[Any], random: Random) -> "GroupInstance | None":
        """The group with these values, or with other whole numbers if they do not fit together."""
        for attempt in range(_REPAIRS):
            if part := self.part(values):
                return part
            steps = [k for k, gene in enumerate(self.genes) if isinstance(gene.domain, Choices)]
            index = random.choice(steps)
            values = values.copy()
            values[index] = self.domain(index, values).moved(
                values[index], random.gauss(0, 0.01 * attempt)
            )
        return None

    def drawn(self, count: int, random: Random, keep: float = 0.0) -> list[Any]:
        """Random values, each of which is the type's default instead with the chance `keep`."""
        values: list[Any] = [Choices(self.counts).nearest(count), *[None] * (len(self.genes) - 1)]
        for index, gene in enumerate(self.genes[1:], 1):
            domain = self.domain(index, values)
            usual = not gene.timing and gene.default in domain and random.random() < keep
            values[index] = gene.default if usual else domain.at(random.random())
        return values


class GroupInstance:
    """One group of a candidate design."""

    __slots__ = ("_density", "_kept", "count", "elements", "key", "orbit", "template", "values")

    def __init__(self, template: GroupSpace, values: list[Any], orbit: OrbitType) -> None:
        self.template, self.values, self.orbit, self.count = template, values, orbit, values[0]
        self._density: Density | None = None
        self._kept: tuple[Floats, Floats] | None = None
        flat = elements_of(orbit)
        if flat is None and not template.density_only:
            cause = "elements() gave None, though it gives elements for other values."
            raise PluginError(template.kind, orbit.spelt_out(), cause)
        # As bytes, a whole batch joins into one array at once, and equal orbits compare equal.
        self.elements = struct.pack(f"{len(flat)}d", *flat) if flat else b""
        self.key = self.elements if flat and not template.own_motion else orbit.spelt_out().encode()
        if not flat:
            self._density = density_of(orbit)

    @property
    def density(self) -> Density:
        """Its density, if need be a rough one."""
        return self._density or density_of(self.orbit, rough=True)

    def positions_km(self, times_s: Floats) -> Floats:
        """Its type's own positions. The last are kept, as a trial changes only one of its parts."""
        kept = self._kept
        if kept is None or kept[0] is not times_s:
            self._kept = kept = times_s, positions_of(self.orbit, times_s).astype(np.float32)
        return kept[1]
