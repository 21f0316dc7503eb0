"""Metrics epoch by epoch, added to an accumulator as they come."""

from typing import NamedTuple

import numpy as np

from designer_core.numerics.arrays import WIDTH, Array, Floats, Integers, aligned
from designer_core.numerics.compilation import helper, kernel, routine
from designer_core.numerics.simd import PART, load, lowest_bit, store
from objectives.kernels.accumulator import Accumulator, add_epochs
from objectives.kernels.normal_matrix import add_to_rows, no_sums, with_satellite
from objectives.kernels.visibility import (
    SiteFrames,
    line_of_sight,
    mask_sine,
    part_of_frame,
    within_reach,
)
from objectives.models.metric_kernel import solve

CHUNK = 32  # epochs at a time, so that their matrices stay in the first-level cache


class EpochBatch(NamedTuple):
    """Designs' satellites at some epochs."""

    positions: Array
    """[epoch, axis, satellite] in float32."""
    exact: Floats
    """The same in float64, for near-singular skies. With no epochs, float32 has to do."""
    bounds: Integers
    """[design, clock + 1]: where each clock's satellites start, and the last one's end."""
    epochs: Array
    """[2, epoch]: the weight in a mean, and the seconds that it adds to an outage."""
    base: Array
    """[block, epoch, row, lane]: sums that every design adds to. It may have no blocks."""


class Workspace(NamedTuple):
    """One thread's working space."""

    sums: Array
    """[2, CHUNK, row, lane] in float32: whole, and after a loss."""
    exact_sums: Floats
    """[1, row, lane]."""
    values: Array
    """[CHUNK, metric, lane] in float32."""
    near: Integers
    """[CHUNK]: a bit for each satellite within a block's reach."""


def new_workspace(rows: int, metrics: int) -> Workspace:
    """Working space for one call of the kernel, for normal matrices of so many rows."""
    return Workspace(
        aligned((2, CHUNK, rows, WIDTH), np.float32),
        aligned((1, rows, WIDTH), np.float64),
        aligned((CHUNK, metrics, WIDTH), np.float32),
        np.empty(CHUNK, np.int64),
    )


@helper
def _add_near(
    frames: SiteFrames,
    block: int,
    places: Array,
    first: int,
    near: Integers,
    sign: float,
    clock: int,
    sums: Array,
) -> None:
    for site in range(0, WIDTH, PART):
        frame = part_of_frame(frames, block, site)
        for epoch in range(len(places)):
            total, now, left = no_sums(frame[0]), places[epoch], near[epoch]
            while left:
                k = np.uint64(first + lowest_bit(left))
                left &= left - 1
                e, n, u, _ = line_of_sight(frame, now[0, k], now[1, k], now[2, k])
                seen = u >= mask_sine(frames.sines, e, n)
                total = with_satellite(total, seen, e, n, u, frames.weights)
            add_to_rows(sums[epoch], site, clock, total, sign, frames.weights)


@routine
def _add_satellites(
    frames: SiteFrames,
    block: int,
    sight: tuple[Array, Integers, Integers],
    span: tuple[int, int],
    sign: float,
    sums: Array,
) -> None:
    """Add the satellites in `span` to `sums[epoch]`, or take them away.

    Those within reach are found for all epochs first, so the branches on them resolve early.
    """
    places, bounds, near = sight
    for clock in range(len(bounds) - 1):
        end = min(bounds[clock + 1], span[1])
        for first in range(max(bounds[clock], span[0]), end, 64):
            for epoch in range(len(places)):
                found = 0
                for part in range(first, min(first + 64, end), WIDTH):
                    found |= within_reach(frames, block, places[epoch], part, end, 0.0) << (
                        part - first
                    )
                near[epoch] = found
            if (
                len(frames.sines) == 1
            ):  # the same call twice, so that this copy has no skyline's code
                flat = SiteFrames(frames.axes, frames.cones, frames.sines[:1], frames.weights)
                _add_near(flat, block, places, first, near, sign, clock, sums)
            else:
                _add_near(frames, block, places, first, near, sign, clock, sums)


@routine
def _solve_epochs(
    sums: Array, weights: Array | None, wanted: Integers, pdop_limit: float, values: Array
) -> int:
    """Fill `values[epoch]`, and set a bit for each epoch that was too hard for float32."""
    hard = 0
    for epoch in range(len(sums)):
        hard |= (solve(sums[epoch], weights, wanted, pdop_limit, values[epoch]) != 0) << epoch
    return hard


@helper
def _copy(source: Array, sums: Array) -> None:
    for epoch in range(len(sums)):
        for row in range(sums.shape[1]):
            store(sums, (epoch, row), load(source, (epoch, row)))


@helper
def _clear(sums: Array) -> None:
    for epoch in range(len(sums)):
        for row in range(sums.shape[1]):
            store(sums, (epoch, row), 0.0)


@kernel
def fill_sums(
    frames: SiteFrames, positions: Array, bounds: Integers, near: Integers, out: Array
) -> None:
    """Add one design's satellites to `out[block, epoch]`, to be an `EpochBatch`'s base."""
    for block in range(len(out)):
        _add_satellites(
            frames, block, (positions, bounds, near), (bounds[0], bounds[-1]), 1.0, out[block]
        )


@kernel
def simulate(
    frames: SiteFrames,
    exact_frames: SiteFrames,
    areas: Array,
    scene: EpochBatch,
    accumulator: Accumulator,
    workspace: Workspace,
) -> None:
    """Accumulate each design at each site and epoch. Case k + 1 lacks its satellite k."""
    wanted, limit, exact = accumulator.wanted, accumulator.pdop_limit, workspace.exact_sums
    for design in range(len(scene.bounds)):
        bounds = scene.bounds[design]
        for block in range(len(areas)):
            for start in range(0, len(scene.positions), CHUNK):
                places, epochs = (
                    scene.positions[start : start + CHUNK],
                    scene.epochs[:, start : start + CHUNK],
                )
                for case in range(min(accumulator.moments.shape[1], 1 + bounds[-1] - bounds[0])):
                    lost = bounds[0] + case - 1, bounds[0] + case
                    sums = workspace.sums[min(case, 1)][: len(places)]
                    if case:
                        _copy(workspace.sums[0], sums)
                    elif len(scene.base):
                        _copy(scene.base[block][start:], sums)
                    else:
                        _clear(sums)
                    span, sign = (lost, -1.0) if case else ((bounds[0], bounds[-1]), 1.0)
                    _add_satellites(
                        frames, block, (places, bounds, workspace.near), span, sign, sums
                    )
                    hard = _solve_epochs(sums, frames.weights, wanted, limit, workspace.values)
                    while hard and len(scene.exact):
                        epoch = lowest_bit(hard)
                        hard &= hard - 1
                        _clear(exact)
                        now = scene.exact[start + epoch : start + epoch + 1]
                        for part in ((bounds[0], lost[0]), (lost[1], bounds[-1])):
                            _add_satellites(
                                exact_frames, block, (now, bounds, workspace.near), part, 1.0, exact
                            )
                        _solve_epochs(
                            exact, exact_frames.weights, wanted, limit, workspace.values[epoch:]
                        )
                    add_epochs(
                        accumulator, (design, case, block), workspace.values, epochs, areas[block]
                    )
