"""Metrics epoch by epoch, added to an accumulator as they come."""

from typing import Any, NamedTuple

import numpy as np

from designer_core.numerics.arrays import WIDTH, Array, Floats, Integers, aligned
from designer_core.numerics.compilation import helper, kernel, routine
from designer_core.numerics.simd import PART, load, lowest_bit, store
from objectives.kernels.accumulator import Accumulator, add_epochs
from objectives.kernels.normal_matrix import add_to_rows, clear, no_sums, with_satellite
from objectives.kernels.transmitters import CONE, SIGNAL, TransmitterTable
from objectives.kernels.visibility import (
    SiteFrames,
    cone_sine,
    line_of_sight,
    mask_sine,
    part_of_frame,
    within_reach,
)
from objectives.models.metric_kernel import solve

CHUNK = 32  # epochs at a time, so that their matrices stay in the first-level cache
NO_LOSSES = np.empty((0, 0), np.int64)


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
    transmitters: TransmitterTable
    losses: Integers = NO_LOSSES
    """[case − 1, place]: the satellites that each case lacks, counted from the design's first.

    Each row rises, and so does the last column. A design has the rows that lie within its size.
    """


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
    sight: tuple[Array, TransmitterTable, Integers],
    first: int,
    sign: float,
    clock: int,
    sums: Array,
) -> None:
    places, table, near = sight
    for site in range(0, WIDTH, PART):
        frame = part_of_frame(frames, block, site)
        for epoch in range(len(places)):
            total, now, left = no_sums(frame[0]), places[epoch], near[epoch]
            while left:
                k = np.uint64(first + lowest_bit(left))
                left &= left - 1
                x, y, z = now[0, k], now[1, k], now[2, k]
                e, n, u, _ = line_of_sight(frame, x, y, z)
                lowest = mask_sine(frames.sines, e, n)
                if table.has_cones and table.rows[k, CONE]:
                    cone = cone_sine(frame, n, x * x + y * y + z * z, table.rows[k, CONE])
                    lowest = max(cone, lowest)
                signal = _signal_variance(table, k, frames.variances)
                total = with_satellite(total, u >= lowest, (e, n, u), frames.variances, signal)
            add_to_rows(sums[epoch], site, clock, total, sign, frames.variances)


@helper
def _signal_variance(table: TransmitterTable, k: Any, variances: Array | None) -> float:
    return 0.0 if variances is None else float(table.rows[k, SIGNAL])


@routine
def _add_satellites(
    frames: SiteFrames,
    block: int,
    sight: tuple[Array, Integers, TransmitterTable, Integers],
    span: tuple[int, int],
    sign: float,
    sums: Array,
) -> None:
    """Add the satellites in `span` to `sums[epoch]`, or take them away.

    Those within reach are found for all epochs first, so the branches on them resolve early.
    """
    places, bounds, table, near = sight
    for clock in range(len(bounds) - 1):
        end = min(bounds[clock + 1], span[1])
        for first in range(max(bounds[clock], span[0]), end, 64):
            for epoch in range(len(places)):
                found = 0
                for part in range(first, min(first + 64, end), WIDTH):
                    reached = within_reach(frames, block, places[epoch], part, end, 0.0)
                    found |= reached << (part - first)
                near[epoch] = found
            # The same call twice, so that the first copy has no code for a skyline or a cone.
            if len(frames.sines) == 1 and not table.has_cones:
                flat = SiteFrames(frames.axes, frames.reach, frames.sines[:1], frames.variances)
                plain = TransmitterTable(table.rows, table.systems, False)
                _add_near(flat, block, (places, plain, near), first, sign, clock, sums)
            else:
                _add_near(frames, block, (places, table, near), first, sign, clock, sums)


@routine
def _solve_epochs(
    sums: Array, variances: Array | None, wanted: Integers, pdop_limit: float, values: Array
) -> int:
    """Fill `values[epoch]`, and set a bit for each epoch that was too hard for float32."""
    hard = 0
    for epoch in range(len(sums)):
        hard |= (solve(sums[epoch], variances, wanted, pdop_limit, values[epoch]) != 0) << epoch
    return hard


@helper
def _copy(source: Array, sums: Array) -> None:
    for epoch in range(len(sums)):
        for row in range(sums.shape[1]):
            store(sums, (epoch, row), load(source, (epoch, row)))


@kernel
def fill_sums(
    frames: SiteFrames,
    satellites: tuple[Array, Integers, TransmitterTable],
    near: Integers,
    out: Array,
) -> None:
    """Add one design's satellites to `out[block, epoch]`.

    `satellites` holds their positions as [block, epoch, axis, satellite], in which one block may
    serve for all, and then their clocks' bounds and their table.
    """
    positions, bounds, table = satellites
    for block in range(len(out)):
        sight = positions[min(block, len(positions) - 1)], bounds, table, near
        _add_satellites(frames, block, sight, (bounds[0], bounds[-1]), 1.0, out[block])


@helper
def _sum_again(
    frames: SiteFrames,
    block: int,
    sight: tuple[Array, Integers, TransmitterTable, Integers],
    lost: Integers,
    sums: Array,
) -> None:
    """Sum one epoch afresh, without the lost satellites."""
    start = first = sight[1][0]
    clear(sums[0])
    for k in range(len(lost) + 1):
        end = start + lost[k] if k < len(lost) else sight[1][-1]
        _add_satellites(frames, block, sight, (first, end), 1.0, sums)
        first = end + 1


@kernel
def simulate(
    frames: SiteFrames,
    exact_frames: SiteFrames,
    areas: Array,
    scene: EpochBatch,
    base: Array,
    accumulator: Accumulator,
    workspace: Workspace,
) -> None:
    """Accumulate each design and case at each site and epoch.

    `base[block, epoch, row, lane]` holds sums that every design adds to. It may have no blocks.
    """
    wanted, limit, exact = accumulator.wanted, accumulator.pdop_limit, workspace.exact_sums
    table, values = scene.transmitters, workspace.values
    for design, bounds in enumerate(scene.bounds):
        for block in range(len(areas)):
            for start in range(0, len(scene.positions), CHUNK):
                places = scene.positions[start : start + CHUNK]
                epochs, sight = (
                    scene.epochs[:, start : start + CHUNK],
                    (places, bounds, table, workspace.near),
                )
                for case in range(1 + len(scene.losses)):
                    sums = workspace.sums[min(case, 1)][: len(places)]
                    lost = scene.losses[case - 1] if case else bounds[:0]
                    if case and bounds[0] + lost[-1] >= bounds[-1]:
                        break
                    if case:
                        _copy(workspace.sums[0], sums)
                    elif len(base):
                        _copy(base[block][start:], sums)
                    else:
                        for epoch in range(len(sums)):
                            clear(sums[epoch])
                    for k in range(max(len(lost), 1)):
                        first = bounds[0] + (lost[k] if case else 0)
                        span, sign = (
                            ((first, first + 1), -1.0) if case else ((first, bounds[-1]), 1.0)
                        )
                        _add_satellites(frames, block, sight, span, sign, sums)
                    hard = _solve_epochs(sums, frames.variances, wanted, limit, values)
                    while hard and len(scene.exact):
                        epoch = lowest_bit(hard)
                        hard &= hard - 1
                        now = scene.exact[start + epoch : start + epoch + 1]
                        _sum_again(
                            exact_frames, block, (now, bounds, table, workspace.near), lost, exact
                        )
                        _solve_epochs(exact, exact_frames.variances, wanted, limit, values[epoch:])
                    add_epochs(accumulator, (design, case, block), values, epochs, areas[block])
