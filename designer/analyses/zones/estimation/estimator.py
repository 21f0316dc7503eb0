"""Each GEO's along-track and cross-track fluctuation, from triple differences (equations 5–9)."""

from dataclasses import replace

import numpy as np

from designer.analyses.zones.estimation.ambiguities import AmbiguityUpdate
from designer.analyses.zones.estimation.covariance import CovariancePropagation, diagonal_blocks
from designer.analyses.zones.estimation.differences import EpochFit
from designer.analyses.zones.estimation.estimate import UNKNOWN, FluctuationEstimate, scatter
from designer.analyses.zones.estimation.geometry import LinkGeometry
from designer.analyses.zones.estimation.observations import (
    CorrectionSeries,
    ErrorLevels,
    constant_columns,
)
from designer_core.numerics.arrays import Array, Floats


def _first_known(values: Floats) -> Floats:
    """The earliest values that are not NaN, where time is the first axis."""
    return np.asarray(np.take_along_axis(values, np.isnan(values).argmin(0)[None], 0)[0])


def _update(
    normal: Floats, data: CorrectionSeries, epoch: int, begun: Array
) -> tuple[AmbiguityUpdate, Array]:
    """An epoch's update, and the satellites that start an arc, since nothing ties them to one."""
    geometry, present, slips = data.geometry[epoch], data.present(epoch), data.slips[epoch]
    update = AmbiguityUpdate.of(normal, slips.ravel(), EpochFit.of(geometry, present))
    determined, starting = update.fit.determined, np.zeros_like(begun)
    while (loose := determined & ~starting & ~(update.tied & begun)).any():
        starting |= loose
        update = AmbiguityUpdate.of(
            normal, (slips | starting).ravel(), EpochFit.of(geometry, present, starting)
        )
    # With others held at zero, one that this epoch cannot determine may seem to be tied.
    return replace(update, tied=update.tied & determined), starting


def _inputs(data: CorrectionSeries, epoch: int, first: LinkGeometry, levels: ErrorLevels) -> Floats:
    """The corrections, and beside them each constant error, to be put through the same steps."""
    moved = constant_columns(data.geometry[epoch], levels) - constant_columns(first, levels)
    columns = np.column_stack([data.values_m[epoch].ravel(), moved])
    return np.where(data.present(epoch)[:, None], columns, 0)


class _EpochHistory:
    """The epochs' solutions and covariances as they come, and the arcs that they belong to."""

    def __init__(self, epochs: int, satellites: int, columns: int) -> None:
        self.start = np.full(satellites, UNKNOWN)
        self._length = np.ones(satellites)
        self._since = np.full((epochs, satellites), UNKNOWN)
        self._solved = np.zeros((epochs, satellites, 2, columns))
        self._random_m2 = np.zeros((epochs, satellites, 2, 2))
        self._of_means_m2 = np.zeros((satellites, 2, 2))
        self._joint: dict[tuple[bool, ...], tuple[int, Floats]] = {}

    def end_arcs(self, of_sums_m2: Floats) -> None:
        self._of_means_m2 += of_sums_m2 / self._length[:, None, None]

    def begin_arcs(self, epoch: int, starting: Array) -> None:
        self.start[starting], self._length[starting] = epoch, 1
        self._since[epoch, starting] = epoch

    def add(self, epoch: int, tied: Array, solved: Floats, random_m2: Floats) -> None:
        self._length += tied
        self._since[epoch, tied] = self.start[tied]
        self._solved[epoch, tied] = solved.reshape(self._solved.shape[1:])[tied]
        self._random_m2[epoch] = diagonal_blocks(random_m2)
        constants = self._solved[epoch, ..., 1:].reshape(len(solved), -1)
        count, total = self._joint.get(key := tuple(tied.tolist()), (0, 0 * random_m2))
        self._joint[key] = count + 1, total + random_m2 + constants @ constants.T

    def result(self) -> FluctuationEstimate:
        since, constants = self._since, self._solved[..., 1:]
        blank = np.where(since == UNKNOWN, np.nan, 0)[..., None]
        variance = np.maximum(np.einsum("tsaa->tsa", self._random_m2), 0) + (constants**2).sum(-1)
        epochs = np.maximum((since != UNKNOWN).sum(0), 1)[:, None, None]
        spread = (self._random_m2.sum(0) - self._of_means_m2) / epochs
        spread += sum(scatter(each, since) for each in np.moveaxis(constants, -1, 0) if each.any())
        together = max(self._joint, key=lambda tied: (sum(tied), self._joint[tied][0]))
        count, total = self._joint[together]
        fluctuation, sigma = self._solved[..., 0] + blank, np.sqrt(variance) + blank
        return FluctuationEstimate(
            fluctuation, since, sigma, spread, np.array(together), total / count
        )


def estimate(data: CorrectionSeries, levels: ErrorLevels) -> FluctuationEstimate:
    """Least squares of each epoch and all before it. Nothing is regularised.

    As in the paper, the troposphere is left to cancel: what does not is in the uncertainty alone.
    """
    (epochs, zones, satellites), geometry = data.values_m.shape, data.geometry
    first = LinkGeometry(
        _first_known(geometry.cosines), _first_known(geometry.sine), geometry.visible[0]
    )
    side = np.zeros_like(_inputs(data, 0, first, levels))
    normal = np.zeros((len(side), len(side)))
    propagation = CovariancePropagation(zones, satellites, levels)
    history = _EpochHistory(epochs, satellites, side.shape[1])
    for epoch in range(epochs):
        update, starting = _update(normal, data, epoch, history.start != UNKNOWN)
        history.end_arcs(propagation.close(starting))
        history.begin_arcs(epoch, starting)
        inputs = _inputs(data, epoch, first, levels)
        normal, side = update.normal, update.kept @ side + update.fit.residual @ inputs
        hours = data.hours_between(max(epoch - 1, 0), epoch)
        random_m2 = propagation.step(update, geometry[epoch].zenith_columns(), hours)
        solved = update.fit.gain @ inputs - update.from_side @ side
        history.add(epoch, update.tied, solved, random_m2)
    history.end_arcs(propagation.close(history.start != UNKNOWN))
    return history.result()
