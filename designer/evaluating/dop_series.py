"""An evaluation's metrics at a single site, epoch by epoch."""

from typing import TYPE_CHECKING

import numpy as np

from designer.evaluating import models
from objectives import tallies
from objectives.constellation import Reduced
from objectives.figures import METRICS
from objectives.ground import Ground
from objectives.kernels.simulation import Scene, simulate
from objectives.kernels.sky import AVAILABLE, PDOP
from objectives.kernels.tally import TOTAL, WEIGHT
from objectives.simulation import Satellites
from objectives.span import Span
from objectives.threads import slices
from plugins.arrays import Array, Floats, aligned, padded

if TYPE_CHECKING:
    from designer.evaluating.evaluation import Evaluation

_POSITIONS_AT_ONCE, _MOST_EPOCHS_AT_ONCE = 2**17, 512


def _by_epoch(satellites: Satellites, ground: Ground, span: Span) -> Floats:
    """[epoch, metric] at the first site, and last whether it is available.

    Each epoch goes to the simulation's own kernel as a design of one instant. So the values are
    the very ones behind the figures, also for skies on the edge of the mask or of a fix.
    """
    count, wanted, pieces = satellites.satellites, np.arange(AVAILABLE + 1), []
    scratch = tallies.new_scratch(satellites.clocks, len(wanted))
    weights, no_base = np.ones((2, 1), np.float32), np.empty((0, 0, 0, 0), np.float32)
    at_once = min(max(_POSITIONS_AT_ONCE // max(count, 1), 1), _MOST_EPOCHS_AT_ONCE)
    for epochs in slices(len(span), at_once):
        places = satellites.positions(span.times_s(epochs))[:, :, :count]
        exact = aligned((1, 3, padded(len(places) * count)), np.float64)
        exact[0, :, : len(places) * count] = places.swapaxes(0, 1).reshape(3, -1)
        bounds = satellites.bounds + count * np.arange(len(places))[:, None]
        scene = Scene(exact.astype(np.float32), exact, bounds, weights, no_base)
        limit = ground.receiver.pdop_limit
        tally = tallies.new_tally(wanted, limit, (len(places), 1, 1), by_site=True)
        simulate(*ground.skies(slice(1)), ground.areas, scene, tally, scratch)
        moments = tally.moments[:, 0, 0, :, :, 0]
        pieces.append(np.where(moments[..., WEIGHT] > 0, moments[..., TOTAL], np.nan))
    return np.concatenate(pieces)


def dop_by_epoch(evaluation: "Evaluation") -> dict[str, Array]:
    """Each metric, and `available`."""
    settings, sites = evaluation.settings, evaluation._result.sites
    whole = models.constellation_of(evaluation.design, settings)
    ground = Ground(sites, settings.receiver)
    # Two orbit files may each have a satellite of the failed one's name.
    cases: list[Satellites] = [
        Reduced(whole, lost) for lost, name in enumerate(whole.names) if name == evaluation.failed
    ]
    values = max(
        (_by_epoch(case, ground, settings.span) for case in cases or [whole]),
        key=lambda found: float(found[:, PDOP].mean()),
    )
    columns: dict[str, Array] = dict(zip(METRICS, values.T, strict=False))
    return columns | {"available": values[:, -1] > 0}
