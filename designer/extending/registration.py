"""Add a plugin without packaging it, and look one up."""

import inspect
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

from designer.files.text import is_file
from plugins.errors import DesignerError, unknown
from plugins.orbit_type import defines
from plugins.parameters import Parameter, parameters_of
from plugins.registry import Registered, installed

Plugin = TypeVar("Plugin")
_BOUNDS = {"ge": "≥", "gt": ">", "le": "≤", "lt": "<"}


def register(plugin: Plugin) -> Plugin:
    """Use a class, a module or a Python file as if it were installed, until Python exits.

    It returns what it was given, so it serves as a class's decorator. Registering again replaces
    the earlier version, as when a notebook's cell is run twice.
    """
    if isinstance(plugin, str | PathLike):
        if not is_file(path := Path(plugin).expanduser()):
            raise DesignerError(f"{path}: there is no such file. A plugin is a Python file.")
        installed().register(path.resolve())
    else:
        installed().register(plugin)
    return plugin


def find_plugin(name: str) -> Registered[Any]:
    """The orbit type or the objective of some name."""
    registry = installed()
    if entry := registry.named(name):
        return entry
    missing = unknown("orbit type or objective", name, [*registry.types, *registry.objectives])
    raise DesignerError(f"{missing} For another, install its plugin or give --plugin FILE.")


def _valid(parameter: Parameter) -> str:
    if parameter.choices:
        return ", ".join(map(str, parameter.choices))
    limits = [
        f"{sign} {getattr(item, bound):,.15g}"
        for item in parameter.field.metadata
        for bound, sign in _BOUNDS.items()
        if isinstance(getattr(item, bound, None), int | float)
    ]
    return ", ".join(["whole"] * parameter.whole + ["a list"] * parameter.is_list + limits)


def _searched(parameter: Parameter) -> str:
    if (search := parameter.search) is None:
        return ""
    if search.options or parameter.choices:
        return "all that fit"
    return f"{search.low:,.15g} to {search.high:,.15g}"


def plugin_details(name: str) -> dict[str, Any]:
    """What `plugins show` prints: what it is, and each parameter."""
    entry = find_plugin(name)
    kind, parameters = entry.kind, parameters_of(entry.kind)
    if kind.name in installed().types:
        motion = [method for method in ("elements", "positions_km") if defines(kind, method)]
        facts = {"kind": "orbit type", "model": "simulation" if motion else "density"}
    else:
        facts = {"kind": "objective", "better": kind.better, "per_site": kind.per_site}
    order = sorted(parameters, key=lambda key: key in ("unit_cost", "system"))
    return {
        "name": kind.name,
        **facts,
        "description": inspect.cleandoc(kind.__doc__ or ""),
        "package": entry.origin.package,
        "version": entry.origin.version,
        "parameters": [
            {
                "key": key,
                "unit": parameters[key].unit,
                "required": parameters[key].field.is_required(),
                "default": parameters[key].default,
                "valid": _valid(parameters[key]),
                "searched": _searched(parameters[key]),
                "meaning": parameters[key].field.description or "",
            }
            for key in order
        ],
    }
