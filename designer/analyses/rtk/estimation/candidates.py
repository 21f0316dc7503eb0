"""Each epoch's double-differenced ambiguities, and the integers that LAMBDA finds for them."""

from typing import NamedTuple

import numpy as np

from designer.analyses.rtk.estimation.adjustment import Adjustment, WeightedObservations
from designer.analyses.rtk.estimation.differences import SingleDifferences
from designer.analyses.rtk.lambda_method import resolve
from designer_core.numerics.arrays import Array, Floats, Integers

STRONG_RATE, SURE_RATE = 0.99, 0.999  # of bootstrapping


class IntegerCandidates(NamedTuple):
    """The integers by row, and the rest by epoch. NaN stands where there was no search."""

    integers: Floats
    """[best or second, row]: the whole cycles in each phase, less those of its pivot."""
    squared_norm: Floats
    """The squared distance from the float ambiguities to the best integers, in their metric."""
    second_squared_norm: Floats
    success_rate: Floats
    adop: Floats

    @property
    def ratio(self) -> Floats:
        """The ratio test's statistic: the second squared norm over the best, or 0 if cut short."""
        return self.second_squared_norm / np.maximum(self.squared_norm, 1e-12)

    def updated(
        self, other: "IntegerCandidates", epochs: Array, rows: SingleDifferences
    ) -> "IntegerCandidates":
        """These candidates, replaced by `other` in some epochs."""
        integers = np.where(epochs[rows.epoch], other.integers, self.integers)
        return IntegerCandidates(integers, *np.where(epochs, other[1:], self[1:]))


def search(rows: SingleDifferences, weights: Floats, floats: Adjustment) -> IntegerCandidates:
    """From the float solution, and the phases that have a weight."""
    integers, figures = np.full((2, len(rows)), np.nan), np.full((4, rows.epochs), np.nan)
    used, places = rows.differenceable(weights) & floats.solved[rows.epoch], np.arange(len(rows))
    highest = weights == rows.over_group(weights, np.maximum)
    pivots = rows.over_group(np.where(highest, places, -1), np.maximum)
    integers[:, used] = 0.0
    own = np.flatnonzero(used & (pivots != places))
    pivots, epoch, lengths_m = pivots[own], rows.epoch[own], rows.wavelength_m[own]
    # In one epoch each phase has an unknown of its own, so the codes alone give the baseline.
    design = (rows.design[own] - rows.design[pivots]) / lengths_m[:, None]
    cycles = (rows.phase_m[own] - rows.phase_m[pivots]) / lengths_m
    cycles -= np.einsum("ra,ra->r", design, floats.baseline_m[epoch])
    variances, shared = 1 / (weights[np.array([own, pivots])] * lengths_m**2)
    edges = np.searchsorted(epoch, np.arange(rows.epochs + 1))
    for k in np.unique(epoch):
        part = slice(edges[k], edges[k + 1])
        covariance = design[part] @ floats.covariance_m2[k] @ design[part].T
        covariance += (pivots[part, None] == pivots[part]) * shared[part]
        try:
            found = resolve(cycles[part], covariance + np.diag(variances[part]))
        except np.linalg.LinAlgError:  # too weak a geometry for float64
            integers[:, own[part]] = np.nan
            continue
        integers[:, own[part]] = found.best, found.second
        best, second = found.squared_norms
        figures[:, k] = best, 0.0 if found.gave_up else second, found.success_rate, found.adop
    return IntegerCandidates(integers, *figures)


def ranks_in_epoch(rows: SingleDifferences, values: Floats) -> Integers:
    """Each row's place among its epoch's, from 0 for the greatest value."""
    ranks = np.empty(len(rows), np.int64)
    places = np.arange(len(rows)) - np.searchsorted(rows.epoch, rows.epoch)
    ranks[np.lexsort((-values, rows.epoch))] = places
    return ranks


def phases_given(
    rows: SingleDifferences, integers: Floats, weights: Floats
) -> WeightedObservations:
    """The phases as precise ranges, where their whole cycles are known."""
    ranges_m = rows.phase_m - integers * rows.wavelength_m
    return WeightedObservations(ranges_m, np.where(np.isnan(ranges_m), 0.0, weights))


def differ(rows: SingleDifferences, integers: Floats, others: Floats) -> Array:
    """In which epochs two sets of integers differ, in a double difference that both have."""
    offsets = integers - others
    unequal = rows.over_group(offsets, np.fmax) > rows.over_group(offsets, np.fmin)
    return np.asarray(rows.over_epoch(unequal) > 0)
