"""The RTK metrics of many sites and epochs: written out, or added to an accumulator."""

from designer.analyses.rtk.prediction.adop_kernel import Model, predict
from designer_core.numerics.arrays import Array, Floats, Integers
from designer_core.numerics.compilation import helper, kernel, routine
from designer_core.numerics.simd import load, lowest_bit, store
from objectives.kernels.accumulator import Accumulator, add_epochs
from objectives.kernels.visibility import SiteFrames, frame_of
from objectives.models.simulation_kernel import CHUNK


@kernel
def lay_out(positions_km: Floats, order: Integers, rough: Array, exact: Floats) -> None:
    """Copy some satellites of [epoch, axis, satellite] into arrays of both precisions."""
    for epoch in range(len(positions_km)):
        for axis in range(3):
            for k in range(len(order)):
                rough[epoch, axis, k] = exact[epoch, axis, k] = positions_km[epoch, axis, order[k]]


@routine
def _predict_epochs(
    frames: SiteFrames, block: int, places: Array, model: Model, wanted: Integers, values: Array
) -> int:
    """Fill `values[epoch]`, and set a bit for each epoch that was too hard for float32."""
    frame, hard = frame_of(frames, block), 0
    for epoch in range(len(places)):
        sites = predict(frames, block, frame, places[epoch], model, wanted, values[epoch])
        hard |= (sites != 0) << epoch
    return hard


@helper
def _predict_chunk(
    both_frames: tuple[SiteFrames, SiteFrames],
    block: int,
    positions: tuple[Array, Floats],
    start: int,
    model: Model,
    wanted: Integers,
    values: Array,
) -> None:
    """CHUNK epochs from `start` in float32, and then the ill-conditioned ones in float64."""
    rough, exact = positions[0][start : start + CHUNK], positions[1][start:]
    hard = _predict_epochs(both_frames[0], block, rough, model, wanted, values)
    while hard:
        epoch = lowest_bit(hard)
        hard &= hard - 1
        _predict_epochs(
            both_frames[1], block, exact[epoch : epoch + 1], model, wanted, values[epoch:]
        )


@kernel
def fill_values(
    both_frames: tuple[SiteFrames, SiteFrames],
    positions: tuple[Array, Floats],
    model: Model,
    wanted: Integers,
    out: Array,
) -> None:
    """Write `out[block, epoch, metric, lane]`. Each pair is in float32 and in float64."""
    for block in range(len(out)):
        for start in range(0, len(positions[0]), CHUNK):
            _predict_chunk(both_frames, block, positions, start, model, wanted, out[block][start:])


@kernel
def add_values(
    both_frames: tuple[SiteFrames, SiteFrames],
    positions: tuple[Array, Floats],
    model: Model,
    scales: Floats,
    weights: tuple[Array, Array],
    accumulator: Accumulator,
    values: Array,
) -> None:
    """Accumulate each metric times its scale. `weights` are those of the sites and the epochs."""
    areas, epochs = weights
    for block in range(len(areas)):
        for start in range(0, len(positions[0]), CHUNK):
            _predict_chunk(both_frames, block, positions, start, model, accumulator.wanted, values)
            for epoch in range(min(CHUNK, len(positions[0]) - start)):
                for k in range(len(scales)):
                    store(values, (epoch, k), load(values, (epoch, k)) * scales[k])
            add_epochs(
                accumulator, (0, 0, block), values, epochs[:, start : start + CHUNK], areas[block]
            )
