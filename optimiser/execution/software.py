"""Identify software versions, to tell whether two processes would find the same front."""

import functools
import hashlib
import inspect
import platform
import sys
from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path

from plugins.objective import Objective
from plugins.orbit_type import OrbitType
from plugins.registry import OWN_PACKAGE, Origin, installed

Kind = type[OrbitType] | type[Objective]

LIBRARIES = ("numpy", "numba", "pymoo", "pydantic", "pluggy")
_PACKAGES = ("designer", "optimiser", "objectives", "orbit_types", "plugins", "designer_core")
_ROOT = Path(__file__).resolve().parents[2]


def _digest(sources: Iterable[bytes]) -> str:
    return hashlib.sha256(b"".join(sources).replace(b"\r\n", b"\n")).hexdigest()[:8]


@functools.cache
def own_version() -> str:
    """Return this package's version, with a digest that tells apart different checkouts."""
    paths = (path for name in _PACKAGES for path in (_ROOT / name).rglob("*.py"))
    sources = (path.read_bytes() for path in sorted(paths, key=lambda path: path.parts))
    return f"{version(OWN_PACKAGE)} (code {_digest(sources)})"


def library_versions() -> dict[str, str]:
    """Return the versions of Python and of the libraries that a front depends on."""
    return {"python": platform.python_version(), **{name: version(name) for name in LIBRARIES}}


def is_own(kind: Kind) -> bool:
    """Return whether a class is part of this package."""
    file = getattr(sys.modules.get(kind.__module__), "__file__", None)
    return bool(file) and any(
        Path(file or "").resolve().is_relative_to(_ROOT / name) for name in _PACKAGES
    )


def plugin_version(kind: Kind, origin: Origin | None = None) -> str:
    """Return a plugin's package and version, with a digest of its source.

    The digest covers the plugin's module, or only its class if a script defines it.
    """
    origin, module = origin or installed().origin_of(kind), sys.modules.get(kind.__module__)
    try:
        if kind.__module__ == "__main__":
            source = inspect.getsource(kind).encode()
        else:
            source = Path(getattr(module, "__file__", "")).read_bytes()
    except (OSError, TypeError):
        source = repr(kind.model_fields.keys()).encode()
    return " ".join(filter(None, (origin.package, origin.version, f"(code {_digest([source])})")))
