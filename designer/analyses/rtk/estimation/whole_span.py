"""One baseline for all epochs: the reference that tells right fixes from wrong ones.

Each phase counts only by its fraction of a cycle, so no cycle slip can disturb it. A wrong
baseline may fit one epoch, but not the others, since the satellites move.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from designer.analyses.rtk.estimation.adjustment import adjust, outlier_threshold
from designer.analyses.rtk.estimation.ambiguity_function import peaks_m
from designer.analyses.rtk.estimation.candidates import SURE_RATE, phases_given
from designer.analyses.rtk.estimation.differences import SingleDifferences
from designer.analyses.rtk.estimation.fixing import EpochSolutions, fix_epochs
from designer.analyses.rtk.estimation.validation import SAME_M, Doubt, doubt_of
from designer.analyses.rtk.signals import RATIO_THRESHOLD, Noise
from designer_core.gnss.signals import Signal
from designer_core.numerics.arrays import Floats

SAMPLED_EPOCHS = 60

_CONTENDERS = 8  # the best seeds, which are refined further
_MEDIAN_CHI_SQUARE = 2.366  # with three degrees of freedom
_ALIGNED_CYCLES = 0.125  # halfway to the least offset that receivers make


def _cycles(rows: SingleDifferences, baseline_m: Floats) -> Floats:
    ranges_m = np.einsum("...a,...a->...", rows.design, baseline_m)
    return np.asarray((rows.phase_m - ranges_m) / rows.wavelength_m)


def nearest_cycles(
    rows: SingleDifferences, baseline_m: Floats, weights: Floats
) -> tuple[Floats, Floats]:
    """The whole cycles in each phase for one baseline or one a row, and the fraction left."""
    cycles = _cycles(rows, baseline_m)
    turns = np.exp(2j * np.pi * np.nan_to_num(cycles))
    # Unit phasors, scaled so that one precise satellite that is out cannot outvote the rest.
    cycles -= np.angle(rows.over_group(turns * weights**0.25)) / (2 * np.pi)
    whole = np.rint(cycles)
    return whole, cycles - whole


def _step(
    rows: SingleDifferences, baseline_m: Floats, weights: Floats, trim: bool
) -> tuple[Floats, float]:
    """The baseline that best fits the integers nearest to `baseline_m`, and its squared norm."""
    left_m = np.nan_to_num(nearest_cycles(rows, baseline_m, weights)[1]) * rows.wavelength_m
    if trim:
        sizes, used = np.abs(left_m) * np.sqrt(weights), rows.differenceable(weights)
        for signal in np.unique(rows.signal[used]):
            own = used & (rows.signal == signal)
            weights = np.where(own & (sizes > outlier_threshold(sizes[own])), 0.0, weights)
    table = rows.centred(np.column_stack([rows.design, left_m]), rows.shares(weights))
    sums = (table.T * weights) @ table
    step_m = np.linalg.lstsq(sums[:3, :3], sums[:3, 3])[0]
    return baseline_m + step_m, float(sums[3, 3] - step_m @ sums[:3, 3])


def _refined(
    rows: SingleDifferences, baseline_m: Floats, weights: Floats, trim: bool = False
) -> tuple[Floats, float]:
    for _ in range(3):
        baseline_m, squared_norm = _step(rows, baseline_m, weights, trim)
    return baseline_m, squared_norm


def _seeds(sample: EpochSolutions, noise: Mapping[Signal, Noise], centre_m: Floats) -> Floats:
    """The baselines of each epoch's two best integer vectors.

    They are sought around its own float solution, and around the better one of all the epochs.
    """
    rows = sample.rows
    steered = fix_epochs(replace(rows, code_m=rows.design @ centre_m), noise, RATIO_THRESHOLD)
    weights = rows.weights(noise)[1]
    seeds = np.concatenate(
        [
            adjust(rows, phases_given(rows, integers, weights)).baseline_m
            for fixes in (sample, steered)
            for integers in fixes.candidates.integers
        ]
    )
    seeds = seeds[np.isfinite(seeds[:, 0])]
    _, distinct = np.unique(np.rint(seeds / SAME_M), axis=0, return_index=True)
    return np.asarray(seeds[distinct])


def _float_solution(sample: EpochSolutions) -> tuple[Floats, Floats]:
    """The median of the float baselines, and its normal matrix.

    The codes' errors last for minutes, so together they count as one epoch's. If the epochs
    scatter more than the assumed noise allows, their scatter sets the scale.
    """
    solved = sample.floats.solved
    centre_m = np.median(sample.floats.baseline_m[solved], axis=0)
    normal = np.linalg.inv(sample.floats.covariance_m2[solved]).mean(axis=0)
    scatter = np.median(_squared_norms(sample.floats.baseline_m[solved] - centre_m, normal))
    return centre_m, normal / max(scatter / _MEDIAN_CHI_SQUARE, 1.0)


def _squared_norms(offsets_m: Floats, normal: Floats) -> Floats:
    return np.asarray(np.einsum("sa,ab,sb->s", offsets_m, normal, offsets_m))


def _minima(rows: SingleDifferences, seeds_m: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The baselines that the most promising seeds lead to, and their squared norms."""
    tried = sorted((_refined(rows, seed, weights) for seed in seeds_m), key=lambda each: each[1])
    contenders: list[Floats] = []
    for baseline_m, _ in tried:
        if all(np.linalg.norm(baseline_m - other) > SAME_M for other in contenders):
            contenders.append(baseline_m)
        if len(contenders) == _CONTENDERS:
            break
    baselines_m, norms = zip(*(_refined(rows, each, weights) for each in contenders), strict=True)
    return np.array(baselines_m), np.array(norms)


def whole_span(
    rows: SingleDifferences, sample: EpochSolutions, noise: Mapping[Signal, Noise]
) -> Floats | Doubt:
    """The baseline of a rover at rest, or the reason why none can be trusted."""
    rates = sample.candidates.success_rate
    if np.isnan(rates).all():
        return Doubt.WEAK_GEOMETRY
    centre_m, normal = _float_solution(sample)
    weights = sample.rows.weights(noise)[1]
    seeds_m = _seeds(sample, noise, centre_m)
    if not len(seeds_m):
        return Doubt.WEAK_GEOMETRY
    if not (sample.rates_hold and np.nanmedian(rates) >= SURE_RATE):
        # The true baseline and its closest rivals may be no single epoch's candidates.
        seeds_m = np.vstack([seeds_m, peaks_m(sample.rows, weights, centre_m, normal)])
    baselines_m, phase_norms = _minima(sample.rows, seeds_m, weights)
    squared_norms = phase_norms + _squared_norms(baselines_m - centre_m, normal)
    best = squared_norms.argmin()
    rivals = np.linalg.norm(baselines_m - baselines_m[best], axis=1) > SAME_M
    ratio = squared_norms[rivals].min(initial=np.inf) / max(squared_norms[best], 1e-12)
    if doubt := doubt_of(sample, weights, phase_norms[best], ratio):
        return doubt
    return _refined(rows, baselines_m[best], rows.weights(noise)[1], trim=True)[0]


def merge_aligned_groups(rows: SingleDifferences, baseline_m: Floats) -> SingleDifferences:
    """Give a signal one pivot if its two groups of satellites show no phase offset."""
    separate_pivot = rows.group % 2
    together = replace(rows, group=rows.group - separate_pivot)
    turns = np.nan_to_num(np.exp(2j * np.pi * _cycles(rows, baseline_m)))
    offsets = separate_pivot * turns * together.over_group(turns * (1 - separate_pivot)).conj()
    aligned = [
        signal
        for signal in np.unique(rows.signal[offsets != 0])
        if abs(np.angle(offsets[rows.signal == signal].sum())) < 2 * np.pi * _ALIGNED_CYCLES
    ]
    return replace(rows, group=np.where(np.isin(rows.signal, aligned), together.group, rows.group))
