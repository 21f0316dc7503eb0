"""Names for the array types, and arrays laid out for the kernels."""

import ctypes
import math
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Array = NDArray[Any]

WIDTH = 16  # the numbers that a kernel handles at once
_CACHE_LINE = 64
GOLDEN = (math.sqrt(5) - 1) / 2  # its multiples fill a circle evenly, and never repeat


def aligned(shape: tuple[int, ...], dtype: DTypeLike, zeroed: bool = True) -> Array:
    """Zeros that start on a cache line, so that no vector load straddles two."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    raw = (np.zeros if zeroed else np.empty)(size + _CACHE_LINE, np.uint8)
    # This finds the address several times faster than `raw.ctypes` does.
    start = -ctypes.addressof(ctypes.c_char.from_buffer(raw.data)) % _CACHE_LINE
    return np.ndarray(shape, dtype, raw, start)


def padded(length: int) -> int:
    """A row length that lets a kernel read a whole vector from any of `length` places."""
    return (length // WIDTH + 2) * WIDTH


def scattered(count: int) -> Floats:
    """A number in each unit step from 0 to `count`, at no period that an orbit could share."""
    steps = np.arange(count, dtype=float)
    return np.asarray(steps + steps * GOLDEN % 1)
