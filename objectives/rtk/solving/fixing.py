"""Single-epoch RTK: a float solution, its integers by LAMBDA, and the fixed solution."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from objectives.rtk.integers import resolve
from objectives.rtk.signals import Noise, Signal
from objectives.rtk.solving.adjustment import (
    Fit,
    Observed,
    adjust,
    identified,
    without_code_outliers,
)
from objectives.rtk.solving.differences import Differences
from plugins.arrays import Array, Floats, Integers

_MOST_PHASE_OUTLIERS = 4
# In a weaker model, leaving out the phase that fits worst is a way to make wrong integers pass.
_STRONG = 0.99


@dataclass(frozen=True, eq=False)
class Candidates:
    """What LAMBDA found. NaN stands where it was not run."""

    integers: Floats
    """[best or second, row]: the whole cycles in each phase, less those of its pivot."""
    ratio: Floats
    success_rate: Floats
    adop: Floats

    @classmethod
    def search(cls, rows: Differences, weights: Floats, floats: Fit, wanted: Array) -> Self:
        """For the epochs wanted, from the float solution and the phases that have a weight."""
        integers = np.full((2, len(rows)), np.nan)
        figures = np.full((3, rows.epochs), np.nan)
        used = rows.in_company(weights) & (wanted & floats.solved)[rows.epoch]
        places = np.arange(len(rows))
        highest = weights == rows.over_group(weights, np.maximum)
        pivots = rows.over_group(np.where(highest, places, -1), np.maximum)
        integers[:, used] = 0.0
        own = np.flatnonzero(used & (pivots != places))
        pivots, epoch, lengths_m = pivots[own], rows.epoch[own], rows.wavelength_m[own]
        # In one epoch each phase has an unknown of its own, so the codes alone give the baseline.
        design = (rows.design[own] - rows.design[pivots]) / lengths_m[:, None]
        cycles = (rows.phase_m[own] - rows.phase_m[pivots]) / lengths_m
        cycles -= np.einsum("ra,ra->r", design, floats.baseline_m[epoch])
        variances, shared = 1 / (weights[[own, pivots]] * lengths_m**2)
        edges = np.searchsorted(epoch, np.arange(rows.epochs + 1))
        for k in np.unique(epoch):
            part = slice(edges[k], edges[k + 1])
            covariance = design[part] @ floats.covariance_m2[k] @ design[part].T
            covariance += (pivots[part, None] == pivots[part]) * shared[part]
            try:
                found = resolve(cycles[part], covariance + np.diag(variances[part]))
            except np.linalg.LinAlgError:  # too weak a geometry for float64
                continue
            integers[:, own[part]] = found.best, found.second
            figures[:, k] = 0.0 if found.gave_up else found.ratio, found.success_rate, found.adop
        return cls(integers, *figures)

    def updated(self, other: "Candidates", epochs: Array, rows: Differences) -> "Candidates":
        """These, with another's in some epochs."""
        return Candidates(
            np.where(epochs[rows.epoch], other.integers, self.integers),
            np.where(epochs, other.ratio, self.ratio),
            np.where(epochs, other.success_rate, self.success_rate),
            np.where(epochs, other.adop, self.adop),
        )


def phases_given(rows: Differences, integers: Floats, weights: Floats) -> Observed:
    """The phases as precise ranges, where their whole cycles are known."""
    ranges_m = rows.phase_m - integers * rows.wavelength_m
    return Observed(ranges_m, np.where(np.isnan(ranges_m), 0.0, weights))


@dataclass(frozen=True, eq=False)
class Fixes:
    """Every epoch, solved without regard to the others."""

    rows: Differences
    floats: Fit
    candidates: Candidates
    best: Fit
    """With the best integers, whether or not they were accepted."""
    fixed: Array
    outliers: Floats
    """How many codes and phases were left out."""

    @property
    def satellites(self) -> Integers:
        """How many each epoch has above the mask."""
        pairs = np.unique(self.rows.satellite * self.rows.epochs + self.rows.epoch)
        return np.bincount(pairs % self.rows.epochs, minlength=self.rows.epochs)


def fix_epochs(rows: Differences, noise: Mapping[Signal, Noise], ratio: float) -> Fixes:
    """Solve each epoch, and accept its integers if they pass the ratio test."""
    code_weights, weights = rows.weights(noise)
    codes = Observed(rows.code_m, without_code_outliers(rows, code_weights))
    outliers = rows.over_epoch(codes.weights == 0)
    floats = adjust(rows, codes)
    found = Candidates.search(rows, weights, floats, floats.solved)
    best = adjust(rows, codes, phases_given(rows, found.integers[0], weights))
    suspect = best.rejected & (found.success_rate >= _STRONG)
    for _ in range(_MOST_PHASE_OUTLIERS):  # which show only once the integers are set
        if not len(worst := identified(rows, best.residuals[1].w, suspect)):
            break
        fewer = np.where(np.isnan(found.integers[0]), 0.0, weights)
        fewer[worst] = 0.0
        tried = np.isin(np.arange(rows.epochs), rows.epoch[worst])
        again = Candidates.search(rows, fewer, floats, tried)
        adapted = again.success_rate >= _STRONG
        found, outliers = found.updated(again, adapted, rows), outliers + adapted
        best = adjust(rows, codes, phases_given(rows, found.integers[0], weights))
        suspect = best.rejected & adapted
    # With fewer than four satellites' phases, the codes would still set a part of the baseline.
    by_phase = adjust(rows, phases_given(rows, found.integers[0], weights)).solved
    return Fixes(rows, floats, found, best, by_phase & (found.ratio >= ratio), outliers)
