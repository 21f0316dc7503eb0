"""Find the installed orbit types and objectives, and take those that are given by hand."""

import functools
from collections.abc import Iterable
from dataclasses import dataclass
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import Any, Generic, TypeVar

from designer_core.errors import DesignerError, plain_name, unknown, warn
from plugins import hooks
from plugins.declarations import check_declared
from plugins.loading import HOOKS, classes_in, hooked_classes, load_failure
from plugins.metric_spec import MetricSpec
from plugins.orbit_type import OrbitType

OWN_PACKAGE = "constellation-designer"

Kind = TypeVar("Kind", OrbitType, MetricSpec)


@dataclass(frozen=True)
class Origin:
    """Where a plugin came from."""

    package: str
    """A distribution's name, or else a file's or a module's."""
    version: str = ""
    path: Path | None = None
    """The file, if it was given by hand."""


@dataclass(frozen=True)
class Registered(Generic[Kind]):
    """An orbit type or an objective, and what brought it."""

    kind: type[Kind]
    origin: Origin


def unknown_plugin(kind: str, name: object, known: Iterable[str]) -> DesignerError:
    """The error for a name that no loaded plugin has."""
    way_out = "For another, install its plugin or give --plugin FILE."
    return DesignerError(f"{unknown(kind, name, known)} {way_out}")


class Registry:
    """What some entry points add. One that fails is reported, and the rest load."""

    def __init__(self, points: Iterable[EntryPoint]) -> None:
        self.types: dict[str, Registered[OrbitType]] = {}
        self.objectives: dict[str, Registered[MetricSpec]] = {}
        # Sorted, because a seed must give the same search in whatever order files are found.
        # Ours go first, so that a clash of names costs the newcomer its place.
        found = [
            (Origin(p.dist.name, p.dist.version) if p.dist else Origin(p.value), p) for p in points
        ]
        found.sort(key=lambda pair: (pair[0].package != OWN_PACKAGE, pair[1].name, pair[1].value))
        for origin, point in found:
            title = f"the plugin {point.name!r} ({point.value})"
            try:
                classes = hooked_classes(point.load())
            except (Exception, SystemExit) as error:
                warn(f"{title} did not load: {load_failure(error)}")
                continue
            if not classes:
                warn(f"{title} adds nothing. Put @hookimpl above its {' or '.join(HOOKS)}.")
            for kind in classes:
                try:
                    self._add(kind, origin)
                except DesignerError as error:
                    warn(f"{title}: {error} That class is left out.")

    def _add(self, kind: Any, origin: Origin, again: bool = False) -> None:
        check_declared(kind)
        table: dict[str, Any] = self.types if issubclass(kind, OrbitType) else self.objectives
        for name, taken in list(table.items()):
            if plain_name(name) != plain_name(kind.name):
                continue
            if taken.kind is kind:
                return
            # A plugin may be older than a built-in figure of its name, and must keep working.
            gives_way = taken.origin.package == OWN_PACKAGE and getattr(
                taken.kind, "gives_way", False
            )
            if not gives_way and (not again or taken.origin != origin):
                raise DesignerError(
                    f"the name {name!r} is taken by {taken.origin.package}. "
                    f"Give {kind.__name__} another."
                )
            del table[name]
        table[kind.name] = Registered(kind, origin)

    def register(self, plugin: object) -> list[Any]:
        """Add a class, or all that a file or a module has. It replaces its own earlier self."""
        if isinstance(plugin, type):
            classes, origin = [plugin], Origin(plugin.__module__)
        else:
            path = plugin if isinstance(plugin, Path) else None
            name = path.name if path else getattr(plugin, "__name__", "a plugin")
            classes, origin = classes_in(plugin, name), Origin(name, "", path)
        for kind in classes:
            try:
                self._add(kind, origin, again=True)
            except DesignerError as error:
                raise DesignerError(f"the plugin {origin.package}: {error}") from None
        return classes

    def adopt(self, kind: Any, origin: Origin) -> None:
        """Take a class that another process has registered, in place of any of its name."""
        table: dict[str, Any] = self.types if issubclass(kind, OrbitType) else self.objectives
        table[kind.name] = Registered(kind, origin)

    def named(self, name: object) -> Registered[Any] | None:
        """The orbit type, or else the objective, called `name` in any case."""
        entries: list[Registered[Any]] = [*self.types.values(), *self.objectives.values()]
        return next((e for e in entries if plain_name(e.kind.name) == plain_name(str(name))), None)

    def find(self, name: object) -> type[OrbitType]:
        """The type called `name`, whatever its case."""
        if (entry := self.named(name)) and issubclass(entry.kind, OrbitType):
            return entry.kind
        raise unknown_plugin("orbit type", name, self.types)

    def origin_of(self, kind: type[OrbitType] | type[MetricSpec]) -> Origin:
        """What brought a class. One that was never registered is known by its module."""
        entry = (self.types if issubclass(kind, OrbitType) else self.objectives).get(kind.name)
        return entry.origin if entry and entry.kind is kind else Origin(kind.__module__)


@functools.cache
def installed() -> Registry:
    """The registry of everything installed in this environment."""
    return Registry(entry_points(group=hooks.PROJECT))
