"""What a worker is sent once, and what it must have to open that."""

import functools
import io
import pickle
import sys
import uuid
from dataclasses import dataclass
from importlib.metadata import entry_points
from typing import Any

import cloudpickle

from designer_core.errors import DesignerError
from optimiser.execution.software import Kind, is_own, own_version, plugin_version
from plugins.hooks import PROJECT
from plugins.objective import Objective
from plugins.orbit_type import OrbitType
from plugins.registry import OWN_PACKAGE, Origin, Registry, installed


@functools.cache
def _packaged() -> Registry:
    """What is installed, without what earlier shipments have brought."""
    return Registry(entry_points(group=PROJECT))


@dataclass(frozen=True)
class Needs:
    """The versions that a worker must have."""

    own: str
    python: tuple[int, int]
    plugins: dict[str, str]
    """The installed plugins that the work uses, by the name of the type or objective."""

    def unmet(self) -> list[str]:
        """Each way in which this process falls short."""
        found = []
        if sys.version_info[:2] != self.python:
            here, wanted = (".".join(map(str, v[:2])) for v in (sys.version_info, self.python))
            found.append(f"has Python {here}, not {wanted}")
        if own_version() != self.own:
            found.append(f"has {OWN_PACKAGE} {own_version()}, not {self.own}")
        for name, wanted in self.plugins.items():
            if (entry := _packaged().named(name)) is None:
                found.append(f"lacks the plugin {name!r}, from {wanted}")
            elif (here := plugin_version(entry.kind, entry.origin)) != wanted:
                found.append(f"has the plugin {name!r} from {here}, not {wanted}")
        return found


@dataclass(frozen=True)
class Shipment:
    """The object that some tasks share."""

    key: str
    needs: Needs
    content: bytes

    def opened(self) -> Any:
        """The object. The plugins that it uses are registered."""
        shared, origins = pickle.loads(self.content)
        for kind, origin in origins.items():
            installed().adopt(kind, origin)
        return shared


class _Finder(cloudpickle.Pickler):  # type: ignore[misc]
    """Notes the plugins' classes that an object holds."""

    def __init__(self) -> None:
        super().__init__(io.BytesIO())
        self.kinds: list[Kind] = []

    def reducer_override(self, value: object) -> Any:
        if isinstance(value, type) and issubclass(value, OrbitType | Objective):
            if hasattr(value, "name") and not is_own(value):
                self.kinds.append(value)
            return object, ()
        return super().reducer_override(value)

    def persistent_id(self, value: object) -> str | None:
        if isinstance(value, OrbitType | Objective):
            self.reducer_override(type(value))
            return "instance"
        return None


def _pickled(shared: object, origins: dict[Kind, Origin]) -> bytes:
    """No worker could import a plugin that was given by hand, so its code goes along."""
    names = {kind.__module__ for kind, origin in origins.items() if not origin.version}
    modules = [sys.modules[name] for name in names if name in sys.modules]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        return bytes(cloudpickle.dumps((shared, origins)))
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


def packed(shared: object) -> Shipment:
    """An object made ready to send."""
    finder = _Finder()
    try:
        finder.dump(shared)
        origins = {kind: installed().origin_of(kind) for kind in finder.kinds}
        content = _pickled(shared, origins)
    except (pickle.PicklingError, TypeError) as error:
        raise DesignerError(
            f"a plugin cannot be sent to the workers: {error}. Install it on each of them as a "
            "package, or do without --scheduler."
        ) from None
    plugins = {kind.name: plugin_version(kind) for kind, found in origins.items() if found.version}
    needs = Needs(own_version(), sys.version_info[:2], plugins)
    return Shipment(f"designer-shared-{uuid.uuid4().hex}", needs, content)
