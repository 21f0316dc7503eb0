"""The decision variables of one group of satellites, and the group that their values define."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from random import Random
from typing import Any

import numpy as np
from pydantic import ValidationError

from designer_core.astro.propagator import TwoBody
from designer_core.numerics.arrays import Floats
from objectives.transmitter import Transmitter
from optimiser.space.domains import Choices, Dependent, Domain, Interval, Ranges
from optimiser.space.plugin_failures import PluginFailures
from plugins.calls import PluginError, cause_of, density_of, elements_of, positions_of
from plugins.density import Density
from plugins.orbit_type import OrbitType, defines, is_two_body, spread_times_s
from plugins.parameters import COUNT, Parameter, list_parameter, parameters_of

_REPAIR_ATTEMPTS = 30
_PROBES, _SAME_PLACE_KM = 40, 20.0
# No field accepts this value, so a group that is given it fails validation.
_NO_OPTION = (object(),)


@dataclass(frozen=True)
class DecisionVariable:
    """A value that the search chooses: a field of an orbit type, or an item of a list field."""

    key: str
    domain: Domain
    default: Any = None
    timing: bool = False
    item: int | None = None


def default_domain(parameter: Parameter) -> Domain | None:
    """Return the domain that a field's `Search` annotation declares, if it has one."""
    search = parameter.search
    if search is None:
        return None
    if search.options:
        return Dependent(search.options)
    if search.values or parameter.choices:
        return Choices(search.values or parameter.choices)
    if parameter.whole:
        return Choices(range(int(search.low), int(search.high) + 1))
    return Interval(search.low, search.high, search.periodic)


class GroupSpace:
    """An orbit type with some values fixed and the others left to the search.

    The first decision variable is always the number of satellites.

    `stated` maps each key to a fixed value or a domain, and a list may hold both. If the type's
    list field is omitted or is given as a domain, each satellite gets a variable.
    """

    def __init__(
        self, kind: type[OrbitType], stated: Mapping[str, Any], system: str, open_all: bool = False
    ) -> None:
        self.kind, self.system, self.own_motion = kind, system, not is_two_body(kind)
        self.density_only = not (defines(kind, "positions_km") or defines(kind, "elements"))
        self.plugin_failures = PluginFailures()
        """A design space replaces this with a record that all its group spaces share."""
        self.fixed: dict[str, Any] = {}
        self.defaults = {key: parameter.default for key, parameter in parameters_of(kind).items()}
        self.listed = listed = list_parameter(kind)
        items = stated.get(listed.key, default_domain(listed)) if listed else None
        self.interchangeable_items = isinstance(items, Domain)
        count = (
            len(items) if isinstance(items, list) else stated.get(COUNT, self.defaults.get(COUNT))
        )
        counts = count.values if isinstance(count, Choices) else [count]
        self.optional = 0 in counts
        self.counts: Sequence[int] = sorted(set(counts) - {0})
        self.variables = [DecisionVariable(COUNT, Choices(self.counts))]
        for key, parameter in parameters_of(kind).items():
            if key == COUNT or (listed and key == listed.key):
                continue
            timing = bool(parameter.search and parameter.search.timing)
            value = stated.get(key, default_domain(parameter) if open_all or timing else None)
            if isinstance(value, Domain):
                default = None if isinstance(value, Ranges) else parameter.default
                self.variables.append(DecisionVariable(key, value, default, timing))
            elif key in stated:
                self.fixed[key] = value
        self._keys = [variable.key for variable in self.variables]
        self.dependent = [
            k for k, variable in enumerate(self.variables) if isinstance(variable.domain, Dependent)
        ]
        if listed:
            for k, item in enumerate(
                items if isinstance(items, list) else [items] * max(self.counts, default=0)
            ):
                domain = item if isinstance(item, Domain) else Choices([item])
                self.variables.append(DecisionVariable(listed.key, domain, item=k))
        self._ranges = [
            (k, v.domain) for k, v in enumerate(self.variables) if isinstance(v.domain, Ranges)
        ]
        self.discrete = [
            k for k, g in enumerate(self.variables) if not isinstance(g.domain, Interval)
        ]
        self.cache: dict[object, Any] = {}
        """What the linearisation has found, for each count and each choice of discrete values."""
        if defines(kind, "positions_km") and self.counts:
            self.own_motion = not self._follows_kepler()

    def _follows_kepler(self) -> bool:
        """Return whether the type's positions match two-body motion for every group probed.

        If they do, the search can propagate the elements in the kernel. Verification and final
        scoring still use the positions that the type computes.
        """
        random, times_s = Random(0), spread_times_s(12)
        groups = [
            self.instantiate(self.random_values(random.choice(self.counts), random))
            for _ in range(_PROBES)
        ]
        try:
            for group in filter(None, groups):
                moved = TwoBody(np.frombuffer(group.elements).reshape(-1, 6)).positions_km(times_s)
                if not np.abs(moved - positions_of(group.orbit, times_s)).max() < _SAME_PLACE_KM:
                    return False
        except PluginError:
            return False
        return any(groups) and not self.plugin_failures.first

    @property
    def may_have_cones(self) -> bool:
        """Whether a group of this space may limit its signal to a cone."""
        key = "max_off_nadir_deg"
        return key in self._keys or self.fixed.get(key, self.defaults[key]) is not None

    def active_variables(self, count: int) -> int:
        """Return the number of variables in use when the group has `count` satellites."""
        return len(self._keys) + (count if self.listed else 0)

    def _arguments(self, values: list[Any]) -> dict[str, Any]:
        for index, domain in self._ranges:
            values = [*values[:index], domain.value_at(values[index]), *values[index + 1 :]]
        arguments = dict(zip(self._keys, values, strict=False), **self.fixed)
        if self.listed:
            arguments[self.listed.key] = values[len(self._keys) :][: arguments.pop(COUNT)]
        return arguments

    def domain(self, index: int, values: list[Any]) -> Interval | Choices:
        """Return the domain of a variable, given the values of the other variables."""
        domain = self.variables[index].domain
        if not isinstance(domain, Dependent):
            return domain
        known = self._arguments(values)
        try:
            options = domain.options(self.defaults | known)
            return Choices(options if len(options) else _NO_OPTION)
        except Exception as error:
            given = {key: value for key, value in known.items() if value not in (None, *_NO_OPTION)}
            cause = cause_of(f"{self.variables[index].key}'s Search options", error)
            self.plugin_failures.record(PluginError(self.kind, f"{self.kind.name} {given}", cause))
            return Choices(_NO_OPTION)

    def orbit(self, values: list[Any]) -> OrbitType:
        """Build the orbit, after moving each dependent value to its nearest valid option."""
        for index in self.dependent:
            options = self.domain(index, values)
            assert isinstance(options, Choices)
            values[index] = options.nearest(values[index])
        return self.kind(**self._arguments(values))

    def instantiate(self, values: list[Any]) -> "GroupInstance | None":
        """Return the group with these values, or None if the orbit type rejects them."""
        try:
            return GroupInstance(self, values, self.orbit(values))
        except ValidationError:
            pass
        except PluginError as error:
            self.plugin_failures.record(error)
        except Exception as error:
            case = f"{self.kind.name} {self._arguments(values)}"
            self.plugin_failures.record(
                PluginError(self.kind, case, cause_of("a validator", error))
            )
        return None

    def repaired(self, values: list[Any], random: Random) -> "GroupInstance | None":
        """Return the group with these values, changing discrete values until they are valid."""
        for attempt in range(_REPAIR_ATTEMPTS):
            if group := self.instantiate(values):
                return group
            discrete = [
                k
                for k, variable in enumerate(self.variables)
                if isinstance(variable.domain, Choices)
            ]
            index = random.choice(discrete)
            values = values.copy()
            values[index] = self.domain(index, values).moved(
                values[index], random.gauss(0, 0.01 * attempt)
            )
        return None

    def random_values(
        self, count: int, random: Random, default_probability: float = 0.0
    ) -> list[Any]:
        """Draw a value for each variable, using its default with `default_probability`."""
        values: list[Any] = [
            Choices(self.counts).nearest(count),
            *[None] * (len(self.variables) - 1),
        ]
        for index, variable in enumerate(self.variables[1:], 1):
            domain = self.domain(index, values)
            use_default = (
                not variable.timing
                and variable.default in domain
                and random.random() < default_probability
            )
            values[index] = variable.default if use_default else domain.at(random.random())
        return values


class GroupInstance:
    """One group of a candidate design, with a value for every decision variable."""

    __slots__ = (
        "_cached_positions",
        "_density",
        "count",
        "elements",
        "group_space",
        "key",
        "orbit",
        "values",
    )

    def __init__(self, group_space: GroupSpace, values: list[Any], orbit: OrbitType) -> None:
        self.group_space, self.values, self.orbit, self.count = (
            group_space,
            values,
            orbit,
            values[0],
        )
        self._density: Density | None = None
        self._cached_positions: tuple[Floats, Floats] | None = None
        flat = elements_of(orbit)
        if flat is None and not group_space.density_only:
            cause = "elements() gave None, though it gives elements for other values."
            raise PluginError(group_space.kind, orbit.spelt_out(), cause)
        # The elements are stored as bytes, so that a whole batch joins into one array at once and
        # equal orbits compare equal.
        self.elements = b"" if flat is None else flat.tobytes()
        self.key = (
            self.elements
            if self.elements and not group_space.own_motion
            else orbit.spelt_out().encode()
        )
        if not self.elements:
            self._density = density_of(orbit)

    @property
    def transmitter(self) -> Transmitter:
        """The signal of each of its satellites."""
        return Transmitter(self.group_space.system, self.orbit.max_off_nadir_deg)

    @property
    def density(self) -> Density:
        """The group's density, which may be a rough approximation."""
        return self._density or density_of(self.orbit, rough=True)

    def positions_km(self, times_s: Floats) -> Floats:
        """Return the positions that the orbit type computes.

        The latest result is cached, because a trial changes only one group of a design.
        """
        cached = self._cached_positions
        if cached is None or cached[0] is not times_s:
            self._cached_positions = cached = (
                times_s,
                positions_of(self.orbit, times_s).astype(np.float32),
            )
        return cached[1]
