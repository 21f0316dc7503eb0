"""Estimate each epoch's baseline, the whole-span baseline that checks them, and the noise."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from designer.analyses.rtk.estimation.candidates import STRONG_RATE, differ
from designer.analyses.rtk.estimation.differences import SingleDifferences
from designer.analyses.rtk.estimation.fixing import EpochSolutions, fix_epochs
from designer.analyses.rtk.estimation.motion import has_moved
from designer.analyses.rtk.estimation.variances import estimated_noise
from designer.analyses.rtk.estimation.whole_span import (
    SAMPLED_EPOCHS,
    merge_aligned_groups,
    nearest_cycles,
    whole_span,
)
from designer.analyses.rtk.signals import Noise
from designer_core.gnss.signals import Signal
from designer_core.numerics.arrays import Array, Floats

_NOISE_EPOCHS, _NOISE_PASSES = 1000, 2


@dataclass(frozen=True, eq=False)
class BaselineEstimates:
    """The single-epoch solutions and the whole-span solution."""

    fixes: EpochSolutions
    noise: Mapping[Signal, Noise]
    moving: bool
    whole_span_m: Floats | None
    """None if the rover moved, or the data do not determine the baseline."""

    @cached_property
    def right(self) -> Array | None:
        """Which epochs are fixed to the whole span's integers, if there are any such."""
        if self.whole_span_m is None:
            return None
        rows, found = self.fixes.rows, self.fixes.candidates
        whole, _ = nearest_cycles(rows, self.whole_span_m, rows.weights(self.noise)[1])
        return np.asarray(self.fixes.fixed & ~differ(rows, found.integers[0], whole))

    @cached_property
    def baseline_m(self) -> Floats | None:
        """The weighted mean of the right fixes. If those cannot be told, the median of all."""
        best, used = self.fixes.best, self.fixes.fixed if self.right is None else self.right
        if not used.any():
            return None
        if self.right is None:
            return np.asarray(np.median(best.baseline_m[used], axis=0))
        normals = np.linalg.inv(best.covariance_m2[used])
        pulls = np.einsum("eab,eb->a", normals, best.baseline_m[used])
        return np.asarray(np.linalg.solve(normals.sum(axis=0), pulls), float)


def estimate_baselines(
    rows: SingleDifferences, noise: Mapping[Signal, Noise], ratio: float
) -> BaselineEstimates:
    """Fix each epoch on the signals in `noise`. As in Yuan (2020), the reference has them all."""
    sample = fix_epochs(rows.thinned(SAMPLED_EPOCHS), noise, ratio)
    baseline_m = whole_span(rows, sample, noise)
    rows = rows.on(noise)
    fixes = fix_epochs(
        rows if baseline_m is None else merge_aligned_groups(rows, baseline_m), noise, ratio
    )
    moving = any(has_moved(each, baseline_m, noise) for each in (fixes, sample))
    return BaselineEstimates(fixes, noise, moving, None if moving else baseline_m)


def estimate_signal_noise(
    rows: SingleDifferences, start: Mapping[Signal, Noise], ratio: float
) -> dict[Signal, Noise]:
    """The noise of those signals for which a first solution leaves enough residuals."""
    rows, estimated = rows.thinned(_NOISE_EPOCHS), dict[Signal, Noise]()
    for _ in range(_NOISE_PASSES):
        noise = {**start, **estimated}
        first = estimate_baselines(rows, noise, ratio)
        fixes, own, baseline_m = first.fixes, first.fixes.rows, first.whole_span_m
        if baseline_m is None:
            trusted = fixes.fixed & (fixes.candidates.success_rate >= STRONG_RATE)
            baseline_m = np.where(trusted[:, None], fixes.best.baseline_m, np.nan)[own.epoch]
        # Every phase counts, also one that the first weights made look like an outlier.
        integers, _ = nearest_cycles(own, baseline_m, own.weights(noise)[1])
        estimated = estimated_noise(own, integers, noise)
        if first.whole_span_m is not None:  # or else the noisiest epochs had no fix, and no say
            break
    return estimated
