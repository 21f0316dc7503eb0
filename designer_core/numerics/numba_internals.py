"""Every use of numba for which it has no public interface.

These may change in any minor release, so pyproject.toml caps numba's version. Check each of them
before raising the cap.
"""

import contextlib
import pickle
from collections.abc import Callable
from typing import Any

from numba.core import cgutils

# Without numba's runtime a kernel cannot allocate, and an array view costs no reference count.
NO_RUNTIME = {"_nrt": False}
# A wrapper that nothing calls costs compile time, and none can be made for a SIMD argument.
NO_C_WRAPPER = {"no_cfunc_wrapper": True}
NO_PYTHON_WRAPPER = {"no_cpython_wrapper": True}


def _ignoring_file_errors(step: Callable[..., Any]) -> Callable[..., Any]:
    def tried(*arguments: Any) -> Any:
        with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
            return step(*arguments)

    return tried


def ignore_cache_errors(compiled: Any) -> None:
    """Let a function compile and run though its disk cache is full, unreadable or cut short."""
    cache = compiled._cache
    cache.save_overload = _ignoring_file_errors(cache.save_overload)
    cache.load_overload = _ignoring_file_errors(cache.load_overload)


def data_pointer(context: Any, builder: Any, array_type: Any, array: Any) -> Any:
    """Emit the address of an array's first element."""
    return context.make_array(array_type)(context, builder, array).data


def item_pointer(context: Any, builder: Any, array_type: Any, array: Any, index: list[Any]) -> Any:
    """Emit the address of the element at `index`, which has an integer for each axis."""
    fields = context.make_array(array_type)(context, builder, array)
    return cgutils.get_item_pointer(context, builder, array_type, fields, index)
