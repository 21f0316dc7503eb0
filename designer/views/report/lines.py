"""Numbers and lines, made small enough for the page."""

import base64
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from designer_core.numerics.arrays import Floats, Integers

_MISSING = 2**16 - 1


def spread(length: int, count: int) -> Integers:
    """At most `count` indices, evenly over `length`."""
    count = min(count, length)
    return np.arange(count) * length // max(count, 1)


def packed(values: ArrayLike) -> dict[str, Any]:
    """Numbers in 16 bits each, from their least to their greatest. `unpack` in JS undoes it."""
    numbers = np.asarray(values, float).ravel()
    known = np.isfinite(numbers)
    low, high = (numbers[known].min(), numbers[known].max()) if known.any() else (0.0, 0.0)
    step = (high - low) / (_MISSING - 1)
    codes = np.where(known, np.round((numbers - low) / (step or 1)), _MISSING).astype("<u2")
    return {"low": float(low), "step": float(step), "codes": base64.b64encode(codes.data).decode()}


def packed_columns(rows: Floats) -> list[dict[str, Any]]:
    """Points, one coordinate after the other."""
    return [packed(column) for column in rows.T]


def joined(lines: ArrayLike) -> Floats:
    """The points of some shapely lines, with a row of NaN between two."""
    points, owner = shapely.get_coordinates(np.asarray(lines), return_index=True)
    return np.insert(points, np.flatnonzero(np.diff(owner)) + 1, np.nan, axis=0)


def end_to_end(paths: Floats) -> Floats:
    """Paths given as [time, path, axis], one after the other with a row of NaN between two."""
    gap = np.full((1, *paths.shape[1:]), np.nan)
    return np.concatenate([paths, gap]).swapaxes(0, 1).reshape(-1, paths.shape[2])


def simplified(points: Floats, tolerance: float, jump: float = np.inf, speck: float = 0) -> Floats:
    """Lines in a plane, broken at NaN and at steps over `jump`, without those under `speck`."""
    linked = np.linalg.norm(np.diff(points, axis=0), axis=1) <= jump
    if not linked.any():
        return np.empty((0, 2))
    after, before = np.append(linked, False), np.append(False, linked)
    kept = after | before
    lines = shapely.linestrings(points[kept], indices=np.cumsum(~before[kept]) - 1)
    long_enough = np.asarray(lines)[shapely.length(lines) >= speck]
    return joined(shapely.simplify(long_enough, tolerance, preserve_topology=False))
