"""What plugins have done wrong during a search, which goes on without those candidates."""

from collections.abc import Mapping

from designer_core.errors import warn
from plugins.calls import PluginError


class PluginFailures:
    """One failure of each plugin. Threads may add to it."""

    def __init__(self) -> None:
        self._found: dict[str, str] = {}

    def note(self, error: PluginError) -> None:
        """Keep a plugin's failure."""
        self.merge({error.plugin: str(error)})

    def merge(self, found: Mapping[str, str]) -> None:
        """Keep the shortest message, which is the simplest case and the same in any order."""
        for plugin, message in found.items():
            known = self._found.setdefault(plugin, message)
            self._found[plugin] = min(known, message, key=lambda text: (len(text), text))

    @property
    def found(self) -> dict[str, str]:
        """Each failure, by its plugin's name."""
        return self._found.copy()

    @property
    def first(self) -> str | None:
        """One of the failures, if there was any."""
        return self._found[min(self._found)] if self._found else None

    def tell(self) -> None:
        """Warn of each plugin that failed."""
        for name, message in sorted(self._found.items()):
            warn(f"{message} Such designs were left out. Try: designer plugins check {name}")
