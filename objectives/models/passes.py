"""Send each channel to the kernel that computes it.

There are up to three passes over the same satellites. The first has equal weights, and gives the
DOPs. The second has the receiver's range errors, and gives metres. The third takes the satellites
one at a time, and gives protection levels and any availability that PDOP alone does not decide.
A pass that no wanted channel needs is neither run nor compiled.
"""

import functools
from collections.abc import Mapping
from enum import Enum, auto

import numpy as np

from designer_core.errors import DesignerError
from designer_core.numerics.arrays import WIDTH, Array, Floats, Integers, aligned
from designer_core.numerics.threads import slices
from objectives.kernels.accumulator import AVAILABLE, SKIPPED, Accumulator, add_values
from objectives.kernels.fault_modes import MOST_MODES
from objectives.kernels.normal_matrix import row_count
from objectives.kernels.outage_states import (
    MOST_LEFT,
    MOST_STATES,
    TOO_MANY_MODES,
    TOO_MANY_STATES,
    new_outage_workspace,
)
from objectives.kernels.protection import new_protection_workspace
from objectives.kernels.site_blocks import SiteBlocks
from objectives.kernels.sky import MOST_IN_VIEW, new_sky
from objectives.kernels.transmitters import TransmitterTable
from objectives.kernels.visibility import SiteFrames
from objectives.metrics.geometry import GEOMETRY
from objectives.metrics.requirements import requirement_table
from objectives.models.density_kernel import solve_all
from objectives.models.service_kernel import TOO_MANY_IN_VIEW, ServiceWorkspace, service_values
from objectives.models.simulation_kernel import (
    NO_LOSSES,
    EpochBatch,
    fill_sums,
    new_workspace,
    simulate,
)
from objectives.receiver import Receiver

_NO_BASE = np.empty((0, 0, 0, 0), np.float32)
_SERVICE_VALUES_AT_ONCE = 2**20
_WEIGHTED = [spec.weighted for spec in GEOMETRY.values()]
_REFUSALS = {
    TOO_MANY_IN_VIEW: f"a site sees more than {MOST_IN_VIEW} satellites, which is the limit for "
    "protection levels, requirements and outages. Use a higher mask or fewer satellites.",
    TOO_MANY_STATES: f"one sky needs more than {MOST_STATES:,} states of outage to leave under "
    f"{MOST_LEFT:g} unexamined, which is the limit. Lower outage_probability.",
    TOO_MANY_MODES: f"one sky has more than {MOST_MODES:,} fault modes to monitor, which is the "
    "limit. Lower satellite_fault or system_fault in [integrity], or use a higher mask.",
}
_requirement_table = functools.lru_cache(16)(requirement_table)


class Pass(Enum):
    """The kernel that fills a channel."""

    EQUAL = auto()
    WEIGHTED = auto()
    SERVICE = auto()


@functools.lru_cache(64)
def _passes(channels: tuple[int, ...], is_pdop_alone: bool) -> dict[Pass, Integers]:
    def kind(channel: int) -> Pass:
        if channel < len(_WEIGHTED):
            return Pass.WEIGHTED if _WEIGHTED[channel] else Pass.EQUAL
        return Pass.EQUAL if channel == AVAILABLE and is_pdop_alone else Pass.SERVICE

    kinds = np.array([kind(channel) for channel in channels])
    return {own: np.where(kinds == own, channels, SKIPPED) for own in Pass if own in kinds}


def passes_of(wanted: Integers, receiver: Receiver) -> dict[Pass, Integers]:
    """The passes that some channels need, each with `wanted` less the channels that it skips."""
    return _passes(tuple(wanted.tolist()), receiver.service.is_pdop_alone)


def _fill_service(
    frames: SiteFrames,
    receiver: Receiver,
    satellites: tuple[Floats, Integers, TransmitterTable, Integers],
    wanted: Integers,
    out: Floats,
) -> None:
    _, bounds, table, losses = satellites
    required, clocks = _requirement_table(receiver), bounds.shape[1] - 1
    sky = new_sky(int((bounds[:, -1] - bounds[:, 0]).max()), clocks)
    has_levels = ((wanted != SKIPPED) & (wanted != AVAILABLE)).any()
    ranges = len(sky.slots) if has_levels or len(required.protection_limits) else 0
    work = ServiceWorkspace(
        sky,
        new_outage_workspace(len(sky.slots), clocks, required),
        new_protection_workspace(ranges, table.systems),
        np.empty(WIDTH),
        np.empty(losses.shape[1], np.int64),
    )
    if status := service_values(frames, satellites, required, wanted, work, out):
        raise DesignerError(_REFUSALS[status])


def _accumulate_service(
    site_blocks: SiteBlocks, blocks: slice, scene: EpochBatch, accumulator: Accumulator
) -> None:
    frames, areas = site_blocks.frames_of(blocks)[1], site_blocks.areas[blocks].astype(float)
    positions = scene.exact if len(scene.exact) else scene.positions.astype(float)
    skies = len(scene.bounds), 1 + len(scene.losses), len(areas)
    each = len(accumulator.wanted), WIDTH
    at_once = max(_SERVICE_VALUES_AT_ONCE // int(np.prod([*skies, *each])), 1)
    for epochs in slices(len(positions), at_once):
        values = np.empty((*skies, epochs.stop - epochs.start, *each))
        satellites = positions[None, epochs], scene.bounds, scene.transmitters, scene.losses
        _fill_service(frames, site_blocks.receiver, satellites, accumulator.wanted, values)
        add_values(accumulator, values, scene.epochs[:, epochs].astype(float, order="C"), areas)


def accumulate(
    site_blocks: SiteBlocks,
    blocks: slice,
    scene: EpochBatch,
    accumulator: Accumulator,
    bases: Mapping[Pass, Array] | None = None,
) -> None:
    """Add some epochs to the accumulator of some blocks.

    `bases` may hold, for the first two passes, normal matrices that every design adds to.
    """
    for kind, wanted in passes_of(accumulator.wanted, site_blocks.receiver).items():
        own = accumulator._replace(wanted=wanted)
        if kind is Pass.SERVICE:
            _accumulate_service(site_blocks, blocks, scene, own)
            continue
        frames = site_blocks.frames_of(blocks, kind is Pass.WEIGHTED)
        rows = row_count(scene.bounds.shape[1] - 1, frames[0].variances)
        base, areas = bases[kind] if bases else _NO_BASE, site_blocks.areas[blocks]
        simulate(*frames, areas, scene, base, own, new_workspace(rows, len(wanted)))


def normal_matrices(
    frames: SiteFrames, positions: Array, bounds: Integers, table: TransmitterTable
) -> Array:
    """One design's sums as [block, epoch, row, lane], from [block or 1, epoch, axis, satellite]."""
    epochs, rows = positions.shape[1], row_count(len(bounds) - 1, frames.variances)
    sums = aligned((len(frames.axes), epochs, rows, WIDTH), positions.dtype)
    fill_sums(frames, (positions, bounds, table), np.empty(epochs, np.int64), sums)
    return sums


def sky_values(
    frames: SiteFrames,
    receiver: Receiver,
    satellites: tuple[Floats, Integers, TransmitterTable],
    wanted: Integers,
) -> Floats:
    """Some channels of one design in float64, as [block, epoch, channel, lane].

    `satellites` is as for `fill_sums`. The AVAILABLE channel keeps its sign.
    """
    positions, bounds, table = satellites
    values = np.empty((len(frames.axes), positions.shape[1], len(wanted), WIDTH))
    for kind, own in passes_of(wanted, receiver).items():
        filled = own != SKIPPED
        found = values if filled.all() else np.empty_like(values)
        if kind is Pass.SERVICE:
            scene = positions, bounds[None], table, NO_LOSSES
            _fill_service(frames, receiver, scene, own, found[None, None])
        else:
            variances = receiver.ranging.user_variances if kind is Pass.WEIGHTED else None
            sums = normal_matrices(frames._replace(variances=variances), *satellites)
            solve_all(sums, variances, own, float(receiver.pdop_limit), found)
        if found is not values:
            values[:, :, filled] = found[:, :, filled]
    return values
