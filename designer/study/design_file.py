"""Read a design, and the bases that it names."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from designer.study.design import Base, Design, first_system
from designer.study.document import Document, Source, read_document
from designer.study.timeline import Timeline
from designer.study.validation import check_keys, explained, shown, switches
from designer_core.errors import DesignerError, located, plain_name
from objectives.constellation import Group
from plugins.calls import PluginError, cause_of
from plugins.orbit_type import OrbitType
from plugins.parameters import COUNT, list_parameter
from plugins.registry import installed

MOST_NESTED_BASES = 16


def type_of(table: Mapping[str, Any]) -> Any:
    """A group's `type` value."""
    if "type" not in table:
        raise DesignerError(
            f'type is missing. Add a line such as type = "heo". '
            f"Choose from: {', '.join(installed().types)}."
        )
    return table["type"]


def group_keys(kind: type[OrbitType]) -> list[str]:
    """The keys that a group of some type may have."""
    own = [key for key in kind.model_fields if key not in OrbitType.model_fields]
    return list(dict.fromkeys(["type", COUNT, *own, *OrbitType.model_fields]))


def check_count_fits_list(kind: type[OrbitType], values: Mapping[str, Any]) -> None:
    """Where a list gives the count, a stated count must agree with it."""
    listed = list_parameter(kind)
    items = values.get(listed.key) if listed else None
    if listed and isinstance(items, list | tuple) and values.get(COUNT, len(items)) != len(items):
        raise DesignerError(
            f"{listed.key} lists {len(items)} satellites, and count does not agree. "
            f"Give only one of the two."
        )


def orbit_of(kind: type[OrbitType], table: Mapping[str, Any]) -> OrbitType:
    """The group that a table describes."""
    check_keys(table, group_keys(kind), switches(kind))
    values = {key: value for key, value in table.items() if key != "type"}
    for key, value in values.items():
        items = value if isinstance(value, list) else [value]
        if any(isinstance(item, Mapping) for item in items):
            raise DesignerError(
                f"{key} is left open, which makes this a study. Give it one value, "
                f"or run `designer optimise` on the file."
            )
    check_count_fits_list(kind, values)
    if COUNT not in kind.model_fields:
        values.pop(COUNT, None)
    try:
        with explained():
            return kind(**values)
    except DesignerError:
        raise
    except Exception as error:
        raise PluginError(kind, str(values), cause_of("a validator", error)) from error


def _groups(document: Document, system: str) -> tuple[Group, ...]:
    groups = []
    for number, table in enumerate(document.groups, 1):
        if isinstance(table, OrbitType):
            orbit = table
        else:
            with located(f"{document.place}, group {number}"):
                kind = installed().find(type_of(table))
            with located(f"{document.place}, group {number} ({kind.name})"):
                orbit = orbit_of(kind, table)
        groups.append(Group(orbit, orbit.system or system, f"group {number} ({orbit.name})"))
    return tuple(groups)


def read_bases(value: object, folder: Path, within: Sequence[Path] = ()) -> tuple[Base, ...]:
    """The bases that a `base` value names. A base's own base comes with it."""
    bases: list[Base] = []
    for source in value if isinstance(value, list | tuple) else [value]:
        if not isinstance(source, str | PathLike):
            raise DesignerError(
                f'{shown(source)} must be a preset or a file in quotes, such as "bds3".'
            )
        if isinstance(source, str) and plain_name(source) == "none":
            continue
        document = read_document(source, folder)
        assert document.path is not None
        path = document.path.resolve()
        if path in within or len(within) > MOST_NESTED_BASES:
            raise DesignerError(
                f"{document.place} is its own base, "
                f"or bases are nested past the limit of {MOST_NESTED_BASES}."
            )
        with located(f"{document.place}, base"):
            under = read_bases(document.table.get("base", []), document.folder, [*within, path])
        own = tuple(
            replace(group, label=f"{path.stem} {group.label}")
            for group in _groups(document, first_system(under) or path.stem)
        )
        source = path.stem if document.is_preset else path
        found = Base(source, own, under, document.settings, document.file)
        if any(base.source == found.source for base in bases):
            raise DesignerError(f"{document.place} is listed twice. List it once.")
        bases.append(found)
    return tuple(bases)


def read_design(source: Source | Design) -> Design:
    """A design whose orbit files have no satellites yet: a `Timeline` gives them theirs."""
    if isinstance(source, Design):
        return source
    document = read_document(source)
    with located(f"{document.place}, base"):
        bases = read_bases(document.table.get("base", []), document.folder)
    groups = _groups(document, first_system(bases))
    if not groups and not bases and not document.file:
        raise DesignerError(f"{document.place}: it has no satellites. Add a [[group]] or a base.")
    return Design(document.name, groups, bases, document.settings, document.file)


def load_design(source: Source | Design) -> Design:
    """A design from a preset's name, a design or orbit file, or a dictionary with a file's keys."""
    design = read_design(source)
    timeline = Timeline(design, design.settings)
    return timeline.placed(design.settings.span.within(timeline.covered_s))
