"""pyproject.toml declares each library that the source imports, and private uses stay together."""

import ast
import re
import sys
import tomllib
from importlib.metadata import packages_distributions, requires, version
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import Version

ROOT = Path(__file__).parents[1]
SETTINGS = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
PROJECT, PACKAGES = SETTINGS["project"], SETTINGS["tool"]["mypy"]["packages"]
SOURCES = {
    path.relative_to(ROOT).as_posix(): path.read_text("utf-8")
    for package in PACKAGES
    for path in (ROOT / package).rglob("*.py")
    if not path.is_relative_to(ROOT / "designer" / "data")
}
NEEDS_DASK = "optimiser/execution/cluster/"


def imported(source):
    """The dotted names that a file imports, inside its functions too."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def declared(lines):
    """The distributions that some requirements name, directly or as in `dask[distributed]`."""
    names = set()
    for wanted in map(Requirement, lines):
        names.add(wanted.name)
        for inner in map(Requirement, requires(wanted.name) if wanted.extras else ()):
            if inner.name in wanted.extras:
                names.add(inner.name)
    return set(map(canonicalize_name, names))


def test_every_imported_library_is_declared_in_the_core_or_in_its_extra():
    core, dask = declared(PROJECT["dependencies"]), PROJECT["optional-dependencies"]["dask"]
    providers, undeclared, libraries = packages_distributions(), [], set()
    for path, source in SOURCES.items():
        allowed = core | declared(dask) if path.startswith(NEEDS_DASK) else core
        modules = {name.partition(".")[0] for name in imported(source)}
        for module in modules - {*sys.stdlib_module_names, *PACKAGES}:
            libraries.add(module)
            if allowed.isdisjoint(map(canonicalize_name, providers.get(module, ()))):
                undeclared.append(f"{path} imports {module}")
    assert {"numpy", "llvmlite", "cloudpickle", "distributed"} < libraries
    assert undeclared == []


def test_one_file_holds_every_private_use_of_numba():
    private = re.compile(r"numba\.core|\b_nrt\b|(?<!self)\._cache\b|no_c\w+_wrapper|\.make_array\b")
    users = [
        path
        for path, source in SOURCES.items()
        if re.search("numba|numerics", source) and private.search(source)
    ]
    assert users == ["designer_core/numerics/numba_internals.py"]


def test_numba_is_capped_and_the_installed_version_is_under_the_cap():
    (numba,) = (r for r in map(Requirement, PROJECT["dependencies"]) if r.name == "numba")
    (cap,) = (Version(bound.version) for bound in numba.specifier if bound.operator == "<")
    assert (cap.major, Version(version("numba")) < cap) == (0, True)
