"""Find the slips, the noise and the drift by iteration, since each depends on the others."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from designer.analyses.zones.estimation.observations import (
    DRIFT_M,
    NOISE_M,
    ZENITH_M,
    CorrectionSeries,
    ErrorLevels,
)
from designer.analyses.zones.estimation.residuals import ResidualSums
from designer.analyses.zones.estimation.slips import find_slips

GIVEN, ESTIMATED, ASSUMED = "given", "estimated", "assumed"
_NOISE_FREEDOM, _DRIFT_FREEDOM = 10, 100  # the least that can show each
_DRIFT_FREEDOM_A_STEP = 5  # with less, too few of the zones' own walks show
_MOST_STEPS, _LONG_SPANS, _MOST_ROUNDS = 300, 24, 8
_MOST_SLIPPING = 0.25  # if more of the corrections fail the first test, it is noise that they show
# The first test is a wide one. None is so fine as to take a file's rounding for a slip.
_FIRST, _FINEST_M = ErrorLevels(0.004, 0.01), 0.0005


@dataclass(frozen=True)
class Screening:
    """Corrections with all their slips marked, and their levels of error."""

    data: CorrectionSeries
    levels: ErrorLevels
    noise_source: str
    drift_source: str
    seen: ErrorLevels
    """What the residuals show, whatever was given, or 0 where they cannot."""
    unchecked: int
    """The number of corrections in which a slip would not show."""


def _residual_sums(data: CorrectionSeries, spans: Iterable[tuple[int, int]]) -> ResidualSums:
    arcs, total = data.slips.cumsum(0).reshape(len(data.times_s), -1), ResidualSums()
    for earlier, later in spans:
        links = data.present(earlier) & data.present(later) & (arcs[earlier] == arcs[later])
        total += ResidualSums.of(data, earlier, later, links)
    return total


def _spread(first: int, last: int, most: int) -> list[int]:
    return sorted({round(epoch) for epoch in np.linspace(first, last, most)})


def _noise(steps: ResidualSums) -> tuple[float, str]:
    if steps.dry_freedom >= _NOISE_FREEDOM:
        return math.sqrt(steps.dry_squares / (2 * steps.dry_freedom)), ESTIMATED
    if steps.freedom >= _NOISE_FREEDOM:
        return math.sqrt(steps.squares / (2 * steps.freedom)), ESTIMATED
    return NOISE_M, ASSUMED


def _drift_m(sums: ResidualSums, noise_m: float) -> float:
    excess = max(sums.squares - 2 * noise_m**2 * sums.freedom, 0)
    return math.sqrt(excess / sums.per_drift) if sums.freedom and sums.per_drift else 0.0


def _drift(data: CorrectionSeries, steps: ResidualSums, noise_m: float) -> tuple[float, str]:
    """Long spans count most, since a steady trend hides in the noise of single steps."""
    last = len(data.times_s) - 1
    ends = _spread(1, last, _LONG_SPANS)
    spans = sorted({span for end in ends for span in ((0, end), (last - end, last))})
    long = _residual_sums(data, spans)
    drift_m = _drift_m(long if long.freedom >= _DRIFT_FREEDOM else long + steps, noise_m)
    shows = steps.freedom >= max(_DRIFT_FREEDOM, _DRIFT_FREEDOM_A_STEP * min(last, _MOST_STEPS))
    if shows or drift_m > DRIFT_M:
        return drift_m, ESTIMATED
    return DRIFT_M, ASSUMED


def _with_slips(
    data: CorrectionSeries, least: ErrorLevels
) -> tuple[CorrectionSeries, int, ResidualSums]:
    """The data with slips marked, the number unchecked, and the residuals between epochs.

    Each round's test is as fine as the last one's residuals allow, and no finer than `least`.
    """
    spans = [(end - 1, end) for end in _spread(1, len(data.times_s) - 1, _MOST_STEPS)]
    test, marked, steps = replace(_FIRST, zenith_m=least.zenith_m), data, ResidualSums()
    most_slips = _MOST_SLIPPING * np.isfinite(data.values_m[1:]).sum()
    for turn in range(_MOST_ROUNDS):
        slips, unchecked = find_slips(data, test)
        if turn and np.array_equal(slips, marked.slips):
            break
        too_fine = not turn and (slips & ~data.slips).sum() > most_slips
        marked = data if too_fine else replace(data, slips=slips)
        steps = _residual_sums(marked, spans)
        noise_m = _noise(steps)[0]
        drift_m = max(_drift_m(steps, noise_m), least.drift_m)
        test = ErrorLevels(max(noise_m, least.noise_m), drift_m, least.zenith_m)
    return marked, unchecked, steps


def screen(
    data: CorrectionSeries, noise_m: float | None, drift_m: float | None, zenith_m: float
) -> Screening:
    """A level that is not given is estimated where the residuals can show it, or else assumed."""
    least = ErrorLevels(
        max(noise_m or 0, _FINEST_M), max(drift_m or 0, DRIFT_M), max(zenith_m, ZENITH_M)
    )
    marked, unchecked, steps = _with_slips(data, least)
    noise = _noise(steps)
    drift = _drift(marked, steps, noise[0])
    seen = ErrorLevels(*(level if source == ESTIMATED else 0.0 for level, source in (noise, drift)))
    noise = noise if noise_m is None else (noise_m, GIVEN)
    drift = drift if drift_m is None else (drift_m, GIVEN)
    return Screening(
        marked, ErrorLevels(noise[0], drift[0], zenith_m), noise[1], drift[1], seen, unchecked
    )
