"""Protection levels, and availability against a requirement, epoch by epoch."""

import math
from typing import NamedTuple

from designer_core.numerics.arrays import WIDTH, Floats, Integers
from designer_core.numerics.compilation import helper, kernel
from designer_core.numerics.simd import load, lowest_bit, store
from objectives.kernels.accumulator import AVAILABLE
from objectives.kernels.outage_states import (
    TOO_MANY_MODES,
    OutageWorkspace,
    availability,
    keeps_limits,
)
from objectives.kernels.protection import ProtectionWorkspace, protection_levels
from objectives.kernels.requirements import RequirementTable
from objectives.kernels.sky import Sky, fill_sky, sight_of
from objectives.kernels.transmitters import TransmitterTable
from objectives.kernels.visibility import SiteFrames
from objectives.metrics.geometry import GEOMETRY, METRES_CAP

TOO_MANY_IN_VIEW = -1
FIRST_PROTECTION_CHANNEL = len(GEOMETRY)


class ServiceWorkspace(NamedTuple):
    """One thread's working space. `protection` has no room unless protection levels are needed."""

    sky: Sky
    outages: OutageWorkspace
    protection: ProtectionWorkspace
    protected: Floats
    lost: Integers


@helper
def _distinct_sites(frames: SiteFrames, block: int) -> int:
    """A bit for each site that is not a repeat of the site before it, as a short block has."""
    axes, sites = frames.axes[block], 1
    for site in range(1, WIDTH):
        for row in range(len(axes)):
            sites |= (axes[row, site] != axes[row, site - 1]) << site
    return sites


@helper
def _fill_values(
    sites: int,
    table: TransmitterTable,
    required: RequirementTable,
    wanted: Integers,
    work: ServiceWorkspace,
    out: Floats,
) -> None:
    """Fill `out[channel, lane]` for the sky in `work`."""
    levels, rest = work.protection.levels, sites if len(work.protection.ranges) else 0
    store(work.protected, (0,), 1.0)
    while rest:
        site = lowest_bit(rest)
        rest &= rest - 1
        if not protection_levels(work.sky, site, table, required.variances, work.protection):
            work.outages.status[0] = TOO_MANY_MODES
        work.protected[site] = keeps_limits(levels, required)
        for k, channel in enumerate(wanted):
            if FIRST_PROTECTION_CHANNEL <= channel < AVAILABLE:
                level = levels[channel - FIRST_PROTECTION_CHANNEL]
                out[k, site] = METRES_CAP if math.isnan(level) else min(level, METRES_CAP)
    for k, channel in enumerate(wanted):
        if channel == AVAILABLE:
            protected, araim = load(work.protected, (0,)), (table, work.protection)
            store(out, (k,), availability(work.sky, required, protected, araim, work.outages))
        for site in range(1, WIDTH if channel >= 0 and sites != 2**WIDTH - 1 else 0):
            out[k, site] = out[k, site - (not sites >> site & 1)]


@kernel
def service_values(
    frames: SiteFrames,
    satellites: tuple[Floats, Integers, TransmitterTable, Integers],
    required: RequirementTable,
    wanted: Integers,
    work: ServiceWorkspace,
    out: Floats,
) -> int:
    """Fill `out[design, case, block, epoch, channel, lane]`. It is not 0 if the work had to stop.

    `satellites` holds the positions as [block, epoch, axis, satellite], in which one block may
    serve for all, and then the `bounds`, `transmitters` and `losses` of an `EpochBatch`.
    """
    positions, all_bounds, table, losses = satellites
    for block in range(len(frames.axes)):
        sites = _distinct_sites(frames, block)
        for epoch in range(positions.shape[1]):
            places = positions[min(block, len(positions) - 1), epoch]
            for design, bounds in enumerate(all_bounds):
                for case in range(out.shape[1]):
                    lost, matters = work.lost[: losses.shape[1] if case else 0], case == 0
                    for k in range(len(lost)):
                        lost[k] = bounds[0] + losses[case - 1, k]
                        if (
                            lost[k] < bounds[-1]
                            and sight_of(frames, block, places, table, lost[k])[3]
                        ):
                            matters = True
                    own = out[design, case, block, epoch]
                    if not matters:
                        for k in range(len(wanted)):
                            store(own, (k,), load(out, (design, 0, block, epoch, k)))
                    elif fill_sky(frames, block, sites, (places, bounds, table), lost, work.sky):
                        _fill_values(sites, table, required, wanted, work, own)
                    else:
                        return TOO_MANY_IN_VIEW
                    if work.outages.status[0]:
                        return int(work.outages.status[0])
    return 0
