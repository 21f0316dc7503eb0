"""Each GEO's along-track and cross-track fluctuation, from triple differences (equations 5–9)."""

from dataclasses import dataclass, replace

import numpy as np

from objectives.zones.ambiguities import Update
from objectives.zones.differences import Fit
from objectives.zones.observations import Levels, Observations, constant_columns
from objectives.zones.propagation import Propagation
from objectives.zones.sky import Sky
from objectives.zones.stationary import first_known
from plugins.arrays import Array, Floats, Integers

UNKNOWN = -1


@dataclass(frozen=True)
class Estimate:
    """Arrays of [epoch, satellite], then along and cross. NaN where nothing is determined."""

    fluctuation_m: Floats
    since: Integers
    """The epoch from which a fluctuation is counted, or UNKNOWN. Each such epoch starts an arc."""
    sigma_m: Floats
    error_scatter_m2: Floats
    """For each satellite, the expected `scatter` of its errors."""

    @property
    def determined(self) -> Array:
        """The satellites with a fluctuation at some epoch past the start of an arc."""
        epochs = np.arange(len(self.since))[:, None]
        return np.asarray(((self.since != UNKNOWN) & (self.since < epochs)).any(0))

    def counted_alike(self, series_m: Floats) -> Floats:
        """Other fluctuations, counted from the same epochs."""
        start = np.take_along_axis(series_m, self.since[..., None], 0)
        return np.where(self.since[..., None] == UNKNOWN, np.nan, series_m - start)


def scatter(series_m: Floats, since: Integers) -> Floats:
    """Each satellite's 2×2 covariance through time, about the mean of each arc.

    With equation 3's coefficients k, equation 4's standard deviation is √(kᵀ·scatter·k).
    """
    result = np.full((since.shape[1], 2, 2), np.nan)
    for satellite, starts in enumerate(since.T):
        known = (starts != UNKNOWN) & np.isfinite(series_m[:, satellite]).all(1)
        if known.any():
            arcs = [series_m[known & (starts == k), satellite] for k in np.unique(starts[known])]
            centred = np.concatenate([arc - arc.mean(0) for arc in arcs])
            result[satellite] = centred.T @ centred / len(centred)
    return result


def _update(normal: Floats, data: Observations, epoch: int, begun: Array) -> tuple[Update, Array]:
    """An epoch's update, and the satellites that start an arc, since nothing ties them to one."""
    sky, present, slips = data.sky[epoch], data.present(epoch), data.slips[epoch]
    update = Update.of(normal, slips.ravel(), Fit.of(sky, present))
    determined, starting = update.fit.determined, np.zeros_like(begun)
    while (loose := determined & ~starting & ~(update.tied & begun)).any():
        starting |= loose
        update = Update.of(normal, (slips | starting).ravel(), Fit.of(sky, present, starting))
    # With others held at zero, one that this epoch cannot determine may seem to be tied.
    return replace(update, tied=update.tied & determined), starting


def _inputs(data: Observations, epoch: int, first_columns: Floats) -> Floats:
    """The corrections, and beside them each constant error, to be put through the same steps."""
    columns = [data.values_m[epoch].ravel(), constant_columns(data.sky[epoch]) - first_columns]
    return np.where(data.present(epoch)[:, None], np.column_stack(columns), 0)


def estimate(data: Observations, levels: Levels) -> Estimate:
    """Least squares of each epoch and all before it. Nothing is regularised.

    As in the paper, the troposphere is left to cancel: its drift is in the uncertainty alone.
    """
    epochs, zones, satellites = data.values_m.shape
    sky = data.sky
    first = constant_columns(Sky(first_known(sky.cosines), first_known(sky.sine), sky.visible[0]))
    normal, side = np.zeros((len(first),) * 2), np.zeros((len(first), 1 + first.shape[1]))
    propagation = Propagation(zones, satellites, levels)
    solved = np.zeros((epochs, satellites, 2, side.shape[1]))
    random_m2, of_means = np.zeros((epochs, satellites, 2, 2)), np.zeros((satellites, 2, 2))
    since = np.full((epochs, satellites), UNKNOWN)
    start, length = np.full(satellites, UNKNOWN), np.ones(satellites)
    for epoch in range(epochs):
        update, starting = _update(normal, data, epoch, start != UNKNOWN)
        of_means += propagation.close(starting) / length[:, None, None]
        start[starting], length[starting] = epoch, 1
        length += update.tied
        since[epoch] = np.where(update.tied | starting, start, UNKNOWN)

        inputs = _inputs(data, epoch, first)
        normal, side = update.normal, update.kept @ side + update.fit.residual @ inputs
        found = (update.fit.gain @ inputs - update.from_side @ side).reshape(solved.shape[1:])
        solved[epoch, update.tied] = found[update.tied]
        hours = data.hours_between(max(epoch - 1, 0), epoch)
        random_m2[epoch] = propagation.step(update, sky[epoch].zenith_columns(), hours)
    of_means += propagation.close(start != UNKNOWN) / length[:, None, None]
    return _gathered(solved, since, random_m2, of_means)


def _gathered(solved: Floats, since: Integers, random_m2: Floats, of_means: Floats) -> Estimate:
    known, constants = since != UNKNOWN, solved[..., 1:]
    variance = np.maximum(np.einsum("tsaa->tsa", random_m2), 0) + (constants**2).sum(-1)
    spread = (random_m2.sum(0) - of_means) / np.maximum(known.sum(0), 1)[:, None, None]
    spread += sum(scatter(each, since) for each in np.moveaxis(constants, -1, 0))
    blank = np.where(known, 0, np.nan)[..., None]
    return Estimate(solved[..., 0] + blank, since, np.sqrt(variance) + blank, spread)
