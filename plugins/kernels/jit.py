"""Compile kernels with numba: free of the GIL, and cached on disk."""

import contextlib
import functools
import hashlib
import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# Without numba's runtime a kernel cannot allocate, and an array view costs no reference count.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


@functools.cache
def _digest(folder: Path) -> str:
    here = Path(__file__).parent
    shared = [*here.glob("*.py"), here.parent / "earth.py", here.parent / "arrays.py"]
    above = (folder.parent.parent / "kernels").glob("*.py")  # a room's kernels use its layer's
    sources = sorted({*folder.glob("*.py"), *above, *shared})
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:12]


def _forgiving(step: Callable[..., Any]) -> Callable[..., Any]:
    """A cache that is full, unreadable or cut short also only costs time."""

    def tried(*arguments: Any) -> Any:
        with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
            return step(*arguments)

    return tried


def kernel(function: Function) -> Function:
    """Compile a function that Python calls.

    numba's cache notices a change in the function's own file only. The cache's name therefore
    carries a digest of the kernel's folder, of any `kernels` above it and of the shared core,
    where its helpers and constants must live.
    """
    function.__qualname__ += "_" + _digest(Path(function.__code__.co_filename).parent)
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
