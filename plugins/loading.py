"""Get the classes out of a plugin: an entry point, a file or a module."""

import importlib.machinery
import importlib.util
import sys
import traceback
from pathlib import Path
from typing import Any

import pluggy

from designer_core.errors import DesignerError, unknown
from plugins import hooks
from plugins.metric_spec import MetricSpec
from plugins.objective import Objective
from plugins.orbit_type import OrbitType

HOOKS = {"designer_orbit_types": OrbitType, "designer_objectives": MetricSpec}


def _extends(kind: object, *parents: type) -> bool:
    return isinstance(kind, type) and issubclass(kind, parents)


def hooked_classes(plugin: object) -> list[Any]:
    """What a plugin's hooks return."""
    # pluggy's own loader stops at the first broken entry point, so each has a manager.
    manager = pluggy.PluginManager(hooks.PROJECT)
    manager.add_hookspecs(hooks)
    manager.register(plugin)
    try:
        manager.check_pending()
    except pluggy.PluginValidationError:
        misspelt = next(name for name in vars(manager.hook) if name not in HOOKS)
        raise unknown("hook", misspelt, HOOKS) from None
    classes: list[Any] = []
    for name, parent in HOOKS.items():
        for found in getattr(manager.hook, name)():
            if not (isinstance(found, list | tuple) and all(_extends(k, parent) for k in found)):
                wanted = OrbitType if parent is OrbitType else Objective
                raise DesignerError(f"{name} must return a list of {wanted.__name__} classes.")
            classes += found
    return classes


def _named_classes(module: object) -> list[Any]:
    """The orbit types and objectives that a module without hooks defines itself."""
    return [
        kind
        for kind in vars(module).values()
        if _extends(kind, OrbitType, Objective)
        and kind.__module__ == getattr(module, "__name__", None)
        and "name" in vars(kind)
    ]


def load_failure(error: BaseException) -> str:
    """An error in one line, with the place in the plugin's code."""
    if isinstance(error, DesignerError):
        return str(error)
    frames = [f for f in traceback.extract_tb(error.__traceback__) if f.name == "<module>"]
    place = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    return f"{type(error).__name__}: {error}{place}"


def _imported(path: Path) -> object:
    name = f"designer_plugin_{path.stem}"
    module = importlib.util.module_from_spec(importlib.machinery.ModuleSpec(name, None))
    module.__file__ = str(path)
    sys.modules[name] = module  # pydantic looks annotations up there
    exec(compile(path.read_bytes(), path, "exec"), vars(module))
    return module


def classes_in(plugin: object, name: str) -> list[Any]:
    """The classes of a file or a module that is given by hand. A message calls it `name`."""
    try:
        module = _imported(plugin) if isinstance(plugin, Path) else plugin
        classes = hooked_classes(module) or _named_classes(module)
    except (Exception, SystemExit) as error:
        raise DesignerError(f"the plugin {name} did not load: {load_failure(error)}") from error
    if not classes:
        raise DesignerError(f"the plugin {name} has no OrbitType or Objective with a `name`.")
    return classes
