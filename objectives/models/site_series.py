"""The metrics at a single site, epoch by epoch."""

from collections.abc import Iterable

import numpy as np

from designer_core.astro.span import Span
from designer_core.numerics.arrays import Array, aligned, padded
from designer_core.numerics.threads import slices
from objectives.constellation import ClockedSatellites
from objectives.kernels.accumulator import AVAILABLE, LONGEST_S, TOTAL, WEIGHT
from objectives.kernels.site_blocks import SiteBlocks
from objectives.kernels.transmitters import transmitter_table
from objectives.models import passes, statistics
from objectives.models.simulation_kernel import EpochBatch

_POSITIONS_AT_ONCE, _MOST_EPOCHS_AT_ONCE = 2**17, 512


def site_series(
    satellites: ClockedSatellites, site_blocks: SiteBlocks, span: Span, also: Iterable[str] = ()
) -> dict[str, Array]:
    """The usual metrics and those in `also` at the first site, and whether it is `available`.

    With an outage probability, the `availability` of each epoch follows.

    Each epoch goes to the simulation's own kernels as a design of one instant. So the values are
    the very ones behind the figures, also for skies on the edge of the mask or of a fix.
    """
    count, receiver, channels = (
        satellites.satellites,
        site_blocks.receiver,
        statistics.usual_channels(also),
    )
    at_once = min(max(_POSITIONS_AT_ONCE // max(count, 1), 1), _MOST_EPOCHS_AT_ONCE)
    table = transmitter_table(satellites.transmitters, receiver)
    table = table._replace(rows=np.tile(table.rows, (min(at_once, len(span)), 1)))
    wanted, weights, values, outages = (
        statistics.numbers_of(channels),
        np.ones((2, 1), np.float32),
        [],
        [],
    )
    for epochs in slices(len(span), at_once):
        places = satellites.kernel_positions(span.times_s(epochs))[:, :, :count]
        exact = aligned((1, 3, padded(len(places) * count)), np.float64)
        exact[0, :, : len(places) * count] = places.swapaxes(0, 1).reshape(3, -1)
        bounds = satellites.bounds + count * np.arange(len(places))[:, None]
        scene = EpochBatch(exact.astype(np.float32), exact, bounds, weights, table)
        shape = len(places), 1, 1
        accumulator = statistics.new_accumulator(wanted, receiver.pdop_limit, shape, by_site=True)
        passes.accumulate(site_blocks, slice(1), scene, accumulator)
        moments = accumulator.moments[:, 0, 0, :, :, 0]
        values.append(np.where(moments[..., WEIGHT] > 0, moments[..., TOTAL], np.nan))
        outages.append(accumulator.outages[:, 0, 0, LONGEST_S, 0] > 0)
    columns = {
        channel.name: column
        for channel, column in zip(channels, np.concatenate(values).T, strict=True)
        if channel.number != AVAILABLE or receiver.service.has_outages
    }
    return columns | {"available": ~np.concatenate(outages)}
