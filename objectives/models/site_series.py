"""The geometry metrics at a single site, epoch by epoch."""

import numpy as np

from designer_core.astro.span import Span
from designer_core.numerics.arrays import Array, Floats, aligned, padded
from designer_core.numerics.threads import slices
from objectives.constellation import ClockedSatellites, Constellation, ReducedConstellation
from objectives.kernels.accumulator import TOTAL, WEIGHT
from objectives.kernels.site_blocks import SiteBlocks
from objectives.metrics.geometry import METRICS
from objectives.models import statistics
from objectives.models.simulation_kernel import EpochBatch, new_workspace, simulate

_POSITIONS_AT_ONCE, _MOST_EPOCHS_AT_ONCE = 2**17, 512


def _by_epoch(satellites: ClockedSatellites, site_blocks: SiteBlocks, span: Span) -> Floats:
    """[epoch, metric] at the first site, and last whether it is available.

    Each epoch goes to the simulation's own kernel as a design of one instant. So the values are
    the very ones behind the figures, also for skies on the edge of the mask or of a fix.
    """
    count, wanted, pieces = (
        satellites.satellites,
        statistics.numbers_of(statistics.CHANNELS.values()),
        [],
    )
    workspace = new_workspace(site_blocks.rows(satellites.clocks), len(wanted))
    weights, no_base = np.ones((2, 1), np.float32), np.empty((0, 0, 0, 0), np.float32)
    at_once = min(max(_POSITIONS_AT_ONCE // max(count, 1), 1), _MOST_EPOCHS_AT_ONCE)
    for epochs in slices(len(span), at_once):
        places = satellites.kernel_positions(span.times_s(epochs))[:, :, :count]
        exact = aligned((1, 3, padded(len(places) * count)), np.float64)
        exact[0, :, : len(places) * count] = places.swapaxes(0, 1).reshape(3, -1)
        bounds = satellites.bounds + count * np.arange(len(places))[:, None]
        scene = EpochBatch(exact.astype(np.float32), exact, bounds, weights, no_base)
        limit = site_blocks.receiver.pdop_limit
        accumulator = statistics.new_accumulator(wanted, limit, (len(places), 1, 1), by_site=True)
        simulate(*site_blocks.frames_of(slice(1)), site_blocks.areas, scene, accumulator, workspace)
        moments = accumulator.moments[:, 0, 0, :, :, 0]
        pieces.append(np.where(moments[..., WEIGHT] > 0, moments[..., TOTAL], np.nan))
    return np.concatenate(pieces)


def site_series(
    whole: Constellation, site_blocks: SiteBlocks, span: Span, failed: str | None
) -> dict[str, Array]:
    """Each geometry metric at the first site, and `available`, without any satellite `failed`."""
    # Two orbit files may each have a satellite of the failed one's name.
    cases: list[ClockedSatellites] = [
        ReducedConstellation(whole, lost) for lost, name in enumerate(whole.names) if name == failed
    ]
    values = max(
        (_by_epoch(case, site_blocks, span) for case in cases or [whole]),
        key=lambda found: float(found[:, statistics.CHANNELS["pdop"].number].mean()),
    )
    columns: dict[str, Array] = dict(zip(METRICS, values.T, strict=False))
    return columns | {"available": values[:, -1] > 0}
