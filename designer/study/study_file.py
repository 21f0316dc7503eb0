"""Read the parts of a study that a design does not have: open values, and the [search] table."""

from collections.abc import Mapping
from random import Random
from typing import Annotated, Any

from pydantic import ConfigDict, TypeAdapter

from designer.study.design import group_table
from designer.study.design_file import check_count_fits_list, group_keys, type_of
from designer.study.document import Document
from designer.study.validation import (
    check_keys,
    check_no_booleans,
    explained,
    shown,
    switches,
    table_of,
    texts_of,
)
from designer_core.errors import DesignerError, located, plain_name
from objectives.metrics.constraints import Constraint, parse_constraints
from objectives.metrics.keys import MetricKey, parse_objective
from optimiser.space.domains import Choices, Domain, Interval, Ranges
from optimiser.space.group_space import GroupSpace
from plugins.orbit_type import OrbitType
from plugins.parameters import COUNT, Count, Parameter, list_parameter, parameters_of
from plugins.registry import installed

_TRIES = 300


class _Reader:
    """Reads one key's value, range or choices, each checked as the field would check it."""

    def __init__(self, key: str, parameter: Parameter | None) -> None:
        self.key, self.parameter = key, parameter
        field = parameter.field if parameter else None
        annotation: Any = (
            Annotated[field.annotation, field]
            if field and field.metadata
            else field.annotation
            if field
            else Count
        )
        self._adapter = TypeAdapter(annotation, config=ConfigDict(allow_inf_nan=False))
        self._words = [plain_name(word) for word in parameter.words] if parameter else []
        self._is_list = bool(parameter and parameter.is_list)

    def _checked(self, value: Any) -> Any:
        if self.parameter and isinstance(value, str) and plain_name(value) in self._words:
            return value
        if not (self.parameter and self.parameter.field.annotation is bool):
            check_no_booleans(self.key, value)
        with explained(self.key):
            return (
                self._adapter.validate_python([value])[0]
                if self._is_list
                else self._adapter.validate_python(value)
            )

    def _range(self, low: Any, high: Any) -> Any:
        if not all(isinstance(end, int | float) for end in (low, high)):
            raise DesignerError(f"{self.key} takes no range. Use {{ choices = [...] }}.")
        search = self.parameter.search if self.parameter else None
        turn = search.high - search.low if search and search.periodic else None
        if low > high:
            across = (
                f" To go on past {search.high:g}, write max = {high + turn:g}."
                if search and turn
                else ""
            )
            raise DesignerError(
                f"{self.key} has min = {low:g} above max = {high:g}: the ends are swapped. "
                f"Write {{ min = {high:g}, max = {low:g} }}.{across}"
            )
        if low == high:
            return low
        if search and search.values and not (isinstance(low, int) and isinstance(high, int)):
            raise DesignerError(
                f"{self.key} takes only some values, so its range must have whole ends. "
                f"List others as {{ choices = [{low:g}, {high:g}] }}."
            )
        if isinstance(low, int):
            return Choices(range(low, high + 1))
        return Interval(low, high, high - low == turn)

    def one(self, value: Any) -> Any:
        if not isinstance(value, Mapping):
            return self._checked(value)
        with located(self.key):
            check_keys(value, ("min", "max", "choices"))
        if set(value) == {"min", "max"}:
            return self._range(self._checked(value["min"]), self._checked(value["max"]))
        if (
            set(value) != {"choices"}
            or not isinstance(value["choices"], list)
            or not value["choices"]
        ):
            raise DesignerError(
                f"{self.key} = {shown(value)} is not a range. "
                f"Write {{ min = …, max = … }} or {{ choices = […, …] }}."
            )
        return self._choices(value["choices"])

    def _choices(self, items: list[Any]) -> Any:
        """Some values, or ranges, or both."""
        if any(isinstance(item, Mapping) and "choices" in item for item in items):
            raise DesignerError(
                f"{self.key} has choices within choices. List the values and ranges side by side."
            )
        options = list(map(self.one, items))
        if len(options) == 1 and isinstance(options[0], Domain):
            return options[0]
        if any(isinstance(option, Interval) for option in options):
            ends = [(o.low, o.high) if isinstance(o, Interval) else (o, o) for o in options]
            if not all(isinstance(low, int | float) for low, _ in ends):
                raise DesignerError(f"{self.key} mixes ranges with choices that are not numbers.")
            return Ranges.of(list(dict.fromkeys(ends)))
        lists = (option.values if isinstance(option, Choices) else [option] for option in options)
        distinct = {value for values in lists for value in values}
        return Choices(sorted(distinct, key=lambda value: (isinstance(value, str), value)))

    def read(self, value: Any) -> Any:
        if self._is_list and isinstance(value, list | tuple):
            return [self.one(item) for item in value]
        if self._is_list and not isinstance(value, Mapping):
            raise DesignerError(
                f"{self.key} = {shown(value)} must be a list, such as [{shown(value)}]."
            )
        return self.one(value)


def _check_some_are_valid(group_space: GroupSpace) -> None:
    """Refuse a group whose stated values can never fit together, in the type's own words."""
    random = Random(0)
    draws = [
        group_space.random_values(random.choice(group_space.counts), random, 0.3)
        for _ in range(_TRIES)
    ]
    if not any(
        group_space.instantiate(values) or group_space.repaired(values, random) for values in draws
    ):
        if failure := group_space.plugin_failures.first:
            raise DesignerError(failure)
        with explained():
            group_space.orbit(draws[0])


def _group_space(kind: type[OrbitType], table: Mapping[str, Any], system: str) -> GroupSpace:
    parameters, listed = parameters_of(kind), list_parameter(kind)
    keys = [key for key in group_keys(kind) if key in table and key != "type"]
    stated = {key: _Reader(key, parameters.get(key)).read(table[key]) for key in keys}
    for key in OrbitType.model_fields:
        if isinstance(stated.get(key), Domain):
            raise DesignerError(f"{key} cannot be searched. Give it one value.")
    for key, value in stated.items():
        items = value if isinstance(value, list) else [value]
        is_open = any(isinstance(item, Domain) for item in items)
        if is_open and key in parameters and parameters[key].is_list and parameters[key] != listed:
            raise DesignerError(f"the items of {key} cannot be searched. Give each one value.")
    check_count_fits_list(kind, stated)
    has_default = COUNT in parameters and parameters[COUNT].default is not None
    if (
        COUNT not in stated
        and not has_default
        and not (listed and isinstance(stated.get(listed.key), list))
    ):
        raise DesignerError("count is missing. Add a line such as `count = { min = 1, max = 6 }`.")
    group_space = GroupSpace(kind, stated, stated.get("system") or system)
    if group_space.counts:
        _check_some_are_valid(group_space)
    return group_space


def read_slots(document: Document, system: str) -> tuple[tuple[GroupSpace, ...], ...]:
    """A slot for each group. With a choice of types, each takes the keys that it has."""
    slots = []
    for number, group in enumerate(document.groups, 1):
        table = group_table(group) if isinstance(group, OrbitType) else group
        with located(f"{document.place}, group {number}"):
            names = type_of(table)
            names = names.get("choices") if isinstance(names, Mapping) else [names]
            if not isinstance(names, list) or not names:
                raise DesignerError(
                    'type must be a name, or such as { choices = ["igso", "qzo"] }.'
                )
            kinds = (
                [type(group)]
                if isinstance(group, OrbitType)
                else list(dict.fromkeys(map(installed().find, names)))
            )
        with located(
            f"{document.place}, group {number} ({' or '.join(kind.name for kind in kinds)})"
        ):
            keys = dict.fromkeys(key for kind in kinds for key in group_keys(kind))
            check_keys(table, keys, [key for kind in kinds for key in switches(kind)])
            slots.append(tuple(_group_space(kind, table, system) for kind in kinds))
    return tuple(slots)


def read_objectives(value: object) -> list[MetricKey]:
    """Objectives from their names, once each."""
    return list(dict.fromkeys(map(parse_objective, texts_of(value, "objectives"))))


def read_constraints(value: object) -> list[Constraint]:
    """Constraints from their texts."""
    return [bound for text in texts_of(value, "constraints") for bound in parse_constraints(text)]


def read_search(document: Document) -> tuple[list[MetricKey], list[Constraint]]:
    """The objectives and constraints in a study's [search] table."""
    with located(f"{document.place}, [search]"):
        table = table_of(document.table.get("search", {}), "search")
        check_keys(table, ("objectives", "constraints"))
    with located(f"{document.place}, [search] objectives"):
        objectives = read_objectives(table.get("objectives", []))
    with located(f"{document.place}, [search] constraints"):
        return objectives, read_constraints(table.get("constraints", []))
