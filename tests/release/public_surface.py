"""Everything that a program may rely on, a line for each promise.

After adding to the API or to a command, run: python tests/release/public_surface.py
"""

import dataclasses
import inspect
import typing
from pathlib import Path

import typer
from pydantic import BaseModel

import designer
from designer.cli import app

PINNED = Path(__file__).with_name("public_surface.txt")
# Of the values that results hold, only the attributes that docs/api.md lists are promised.
READ_ONLY = {
    "designer.Base": {"source", "groups"},
    "designer.Group": {"orbit", "system", "label", "names"},
    "designer.Limits": {"min_perigee_km", "min_separation_km", "max_upkeep_m_s"},
    "designer.Mask": {"points_deg", "lowest_deg", "is_flat"},
    "designer.OrbitFile": {"path", "text"},
    "designer.Receiver": {"mask", "clocks", "pdop_limit"},
    "designer.Region": {"name", "south_deg", "north_deg"},
    "designer.Settings": {"area", "receiver", "span", "limits", "table"},
    "designer.Span": {"hours", "step_s"},
}


def _shown(default):
    return getattr(default, "__name__", None) or repr(default)


def _parameters(name, function):
    yield f"{name}()"
    for place, (key, each) in enumerate(inspect.signature(function).parameters.items()):
        default = "required" if each.default is each.empty else f"= {_shown(each.default)}"
        if each.kind is each.VAR_KEYWORD:
            (options,) = typing.get_args(each.annotation)
            yield from (f"{name}() keyword {option} = None" for option in options.__annotations__)
        elif each.kind is each.KEYWORD_ONLY:
            yield f"{name}() keyword {key} {default}"
        elif key != "self":
            star = "*" * (each.kind is each.VAR_POSITIONAL)
            yield f"{name}() argument {place} {star}{key} {default}"


def _members(name, kind):
    yield name
    if issubclass(kind, tuple) or name.split(".")[1] in ("Density", "Search"):  # users make these
        yield from _parameters(name, kind)
    fields = [f.name for f in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    ours = [
        c
        for c in kind.__mro__
        if c not in (*BaseModel.__mro__, *ValueError.__mro__, tuple, Warning, UserWarning)
    ]
    keys = {*fields, *(key for c in ours for key in (*vars(c), *inspect.get_annotations(c)))}
    keys &= READ_ONLY.get(name, keys)
    for key in sorted(key for key in keys if not key.startswith(("_", "model_"))):  # pydantic's own
        member = getattr(kind, key, None)
        if key not in fields and (inspect.isfunction(member) or inspect.ismethod(member)):
            yield from _parameters(f"{name}.{key}", member)
        else:
            yield f"{name}.{key}"


def _api():
    for name in designer.__all__:
        value, name = getattr(designer, name), f"designer.{name}"
        if inspect.isclass(value):
            yield from _members(name, value)
        elif inspect.isfunction(value) and value.__module__.startswith("designer"):
            yield from _parameters(name, value)
        else:
            yield name


def commands(name="designer", command=None):
    """Every command by its whole name."""
    command = command or typer.main.get_command(app)
    yield name, command
    for word, inner in getattr(command, "commands", {}).items():
        yield from commands(f"{name} {word}", inner)


def _flags():
    for name, command in commands():
        yield name
        for each in command.params:
            need = " required" * each.required
            if each.param_type_name == "argument":
                yield f"{name} {each.metavar}{need}"
            else:
                value = "" if each.is_flag else " VALUE" + "..." * each.multiple
                yield from (f"{name} {flag}{value}{need}" for flag in each.opts)
                if each.multiple:  # a flag that may be repeated may also be given once
                    yield from (f"{name} {flag} VALUE{need}" for flag in each.opts)


def surface():
    return sorted({*_api(), *_flags()})


if __name__ == "__main__":
    kept = PINNED.read_text("utf-8").splitlines() if PINNED.exists() else []
    PINNED.write_text("\n".join(sorted({*kept, *surface()})) + "\n", "utf-8", newline="\n")
