"""Add a plugin without packaging it, and look one up."""

from os import PathLike
from typing import Any, TypeVar

from designer.formats.files.paths import expanded
from designer.formats.files.text import is_file
from designer_core.errors import DesignerError
from plugins.registry import Registered, installed, unknown_plugin

Plugin = TypeVar("Plugin")


def register(plugin: Plugin) -> Plugin:
    """Use a class, a module or a Python file as if it were installed, until Python exits.

    It returns what it was given, so it serves as a class's decorator. Registering again replaces
    the earlier version, as when a notebook's cell is run twice.
    """
    if isinstance(plugin, str | PathLike):
        if not is_file(path := expanded(plugin)):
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
    raise unknown_plugin("orbit type or objective", name, [*registry.types, *registry.objectives])
