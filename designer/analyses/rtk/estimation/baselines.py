"""Estimate each epoch's baseline, the whole-span baseline that checks them, and the noise."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from designer.analyses.rtk.estimation.candidates import STRONG_RATE, differ
from designer.analyses.rtk.estimation.differences import SingleDifferences
from designer.analyses.rtk.estimation.fixing import EpochSolutions, fix_epochs
from designer.analyses.rtk.estimation.motion import has_moved
from designer.analyses.rtk.estimation.validation import MOST_OFFSET_M, Doubt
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
_MOST_LOST_SHARE = 0.2


@dataclass(frozen=True, eq=False)
class BaselineEstimates:
    """The single-epoch solutions and the whole-span solution."""

    fixes: EpochSolutions
    noise: Mapping[Signal, Noise]
    moving: bool
    whole_span_m: Floats | None
    """None if the rover moved, or the data do not determine the baseline."""
    doubt: Doubt | None
    """Why the data do not determine it."""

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
        """The weighted mean of the right fixes, if the whole-span solution confirms it.

        For a moving rover it is the median of the fixes, provided that some are beyond doubt.
        """
        best, fixed, right = self.fixes.best, self.fixes.fixed, self.right
        if self.moving and (fixed & self.fixes.sure).any():
            return np.asarray(np.median(best.baseline_m[fixed], axis=0))
        if right is None or self.whole_span_m is None or not right.any():
            return None
        normals = np.linalg.inv(best.covariance_m2[right])
        pulls = np.einsum("eab,eb->a", normals, best.baseline_m[right])
        mean_m = np.asarray(np.linalg.solve(normals.sum(axis=0), pulls), float)
        return mean_m if np.linalg.norm(mean_m - self.whole_span_m) <= MOST_OFFSET_M else None

    def is_worse_than(self, other: "BaselineEstimates") -> bool:
        """Whether this loses many of another's right fixes, and more of those than wrong ones."""
        if other.right is None:
            return False
        lost = other.right.sum() - (0 if self.right is None else self.right.sum())
        lost_wrong = other.fixes.fixed.sum() - self.fixes.fixed.sum() - lost
        return bool(lost > max(_MOST_LOST_SHARE * other.right.sum(), lost_wrong))


def estimate_baselines(
    rows: SingleDifferences, noise: Mapping[Signal, Noise], ratio: float
) -> BaselineEstimates:
    """Fix each epoch on the signals in `noise`. As in Yuan (2020), the reference has them all."""
    sample = fix_epochs(rows.thinned(SAMPLED_EPOCHS), noise, ratio)
    found = whole_span(rows, sample, noise)
    baseline_m, doubt = (None, found) if isinstance(found, Doubt) else (found, None)
    rows = rows.on(noise)
    fixes = fix_epochs(
        rows if baseline_m is None else merge_aligned_groups(rows, baseline_m), noise, ratio
    )
    moving = any(has_moved(each, baseline_m, noise) for each in (fixes, sample))
    return BaselineEstimates(fixes, noise, moving, None if moving else baseline_m, doubt)


def estimate_signal_noise(
    rows: SingleDifferences, first: BaselineEstimates, ratio: float
) -> dict[Signal, Noise]:
    """The noise of those signals for which a first solution leaves enough residuals."""
    start, estimated = first.noise, dict[Signal, Noise]()
    for done in range(_NOISE_PASSES):
        noise = {**start, **estimated}
        if done:
            first = estimate_baselines(rows.thinned(_NOISE_EPOCHS), noise, ratio)
        fixes, baseline_m = first.fixes, first.whole_span_m
        own = fixes.rows.thinned(_NOISE_EPOCHS)
        if baseline_m is None:
            trusted = fixes.fixed & (fixes.candidates.success_rate >= STRONG_RATE)
            baseline_m = np.where(trusted[:, None], fixes.best.baseline_m, np.nan)[own.epoch]
        # Every phase counts, also one that the first weights made look like an outlier.
        integers, _ = nearest_cycles(own, baseline_m, own.weights(noise)[1])
        estimated = estimated_noise(own, integers, noise)
        if first.whole_span_m is not None:  # or else the noisiest epochs had no fix, and no say
            break
    return estimated
