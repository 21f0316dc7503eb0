"""Compile kernels with numba: free of the GIL, and cached on disk."""

import functools
import hashlib
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from designer_core.errors import DesignerError
from designer_core.numerics.numba_internals import (
    NO_C_WRAPPER,
    NO_PYTHON_WRAPPER,
    NO_RUNTIME,
    ignore_cache_errors,
)

if numba.config.DISABLE_JIT:
    raise DesignerError(
        "NUMBA_DISABLE_JIT is set, but designer's kernels use SIMD instructions and cannot run "
        "uncompiled. Unset it, or set it to 0. To debug a numba function of your own, call its "
        "py_func attribute."
    )

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy", **NO_RUNTIME, **NO_C_WRAPPER}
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
    ignore_cache_errors(compiled)
    return cast(Function, compiled)


def helper(function: Function) -> Function:
    """Compile a function that only kernels call, and inline it there."""
    compiled = numba.njit(forceinline=True, **NO_PYTHON_WRAPPER, **_OPTIONS)(function)
    return cast(Function, compiled)


def routine(function: Function) -> Function:
    """Compile a function that only kernels call, with loops long enough to be worth a call."""
    return cast(Function, numba.njit(**NO_PYTHON_WRAPPER, **_OPTIONS)(function))
