"""Collect plugin failures during a search, which continues without the affected candidates."""

from collections.abc import Mapping

from designer_core.errors import warn
from plugins.calls import PluginError


class PluginFailures:
    """Holds one failure message for each plugin. Several threads may add to it."""

    def __init__(self) -> None:
        self._found: dict[str, str] = {}

    def record(self, error: PluginError) -> None:
        """Record a plugin's failure."""
        self.merge({error.plugin: str(error)})

    def merge(self, found: Mapping[str, str]) -> None:
        """Add failure messages, and keep the shortest for each plugin.

        The shortest message is the simplest case, and does not depend on the order of arrival.
        """
        for plugin, message in found.items():
            known = self._found.setdefault(plugin, message)
            self._found[plugin] = min(known, message, key=lambda text: (len(text), text))

    @property
    def found(self) -> dict[str, str]:
        """The failure messages, by plugin name."""
        return self._found.copy()

    @property
    def first(self) -> str | None:
        """The message of the first plugin in alphabetical order, or None if no plugin failed."""
        return self._found[min(self._found)] if self._found else None

    def warn_all(self) -> None:
        """Issue a warning for each plugin that failed."""
        for name, message in sorted(self._found.items()):
            warn(f"{message} Such designs were left out. Try: designer plugins check {name}")
