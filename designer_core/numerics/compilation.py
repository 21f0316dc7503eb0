"""Compile kernels with numba: free of the GIL, and cached on disk."""

import contextlib
import functools
import hashlib
import pickle
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# Without numba's runtime a kernel cannot allocate, and an array view costs no reference count.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(r"^from ([\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)


@functools.cache
def _imported_files(path: Path) -> list[Path]:
    """The files of this project that a source file imports at its top level."""
    modules = []
    for package, names in _IMPORT.findall(path.read_text("utf-8")):
        modules += [package, *(f"{package}.{name}" for name in re.findall(r"\w+", names))]
    paths = (_ROOT / f"{module.replace('.', '/')}.py" for module in modules)
    return [path for path in paths if path.is_file()]


@functools.cache
def _digest(path: Path) -> str:
    """A digest of a source file and of all that it imports from this project, however deep."""
    sources = [path]
    for source in sources:
        sources += [found for found in _imported_files(source) if found not in sources]
    return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()[:12]


def _forgiving(step: Callable[..., Any]) -> Callable[..., Any]:
    """A cache that is full, unreadable or cut short also only costs time."""

    def tried(*arguments: Any) -> Any:
        with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
            return step(*arguments)

    return tried


def kernel(function: Function) -> Function:
    """Compile a function that Python calls.

    numba's cache notices a change in the function's own file only. The cache's name therefore
    carries a digest of every file that the kernel's file imports.
    """
    function.__qualname__ += "_" + _digest(Path(function.__code__.co_filename))
    try:
        compiled = numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # no cache folder can be written, which only costs time
        return cast(Function, numba.njit(**_OPTIONS)(function))
    if cache := getattr(compiled, "_cache", None):  # numba has no public way to this
        cache.save_overload = _forgiving(cache.save_overload)
        cache.load_overload = _forgiving(cache.load_overload)
    return cast(Function, compiled)


def helper(function: Function) -> Function:
    """Compile a function that only kernels call, and inline it there."""
    compiled = numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function)
    return cast(Function, compiled)


def routine(function: Function) -> Function:
    """Compile a function that only kernels call, with loops long enough to be worth a call."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))
