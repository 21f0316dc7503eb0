"""Make the simulation kernel's tallies, and read figures from them."""

from collections.abc import Sequence

import numpy as np

from designer_core.numerics.arrays import WIDTH, Floats, Integers, aligned
from objectives.kernels.accumulator import ABOVE, BINS, HIGHEST, LOWEST, TOTAL, WEIGHT, Accumulator
from objectives.kernels.normal_matrix import CLOCK_ROWS, SHARED_ROWS
from objectives.metrics.keys import MetricKey
from objectives.models.simulation_kernel import CHUNK, Workspace

TAIL = 0.05  # the share above a p95
WHOLE_RANGE = (-0.34, 1.0)  # −1 to infinity, squashed


def squashed(values: Floats) -> Floats:
    """The scale on which histograms are even."""
    return np.asarray(values / (np.abs(values) + 2))


def channels(figures: Sequence[MetricKey]) -> Integers:
    """The kernels' numbers of the metrics behind some figures."""
    return np.array(sorted({figure.channel for figure in figures}), np.int64)


def new_accumulator(
    wanted: Integers,
    pdop_limit: float,
    shape: tuple[int, int, int],
    brackets: Floats | None = None,
    by_site: bool = False,
) -> Accumulator:
    """An empty tally for so many designs, cases and blocks. With `brackets` it has histograms."""
    designs, cases, blocks = shape
    moments = aligned((designs, cases, blocks if by_site else 1, len(wanted), 5, WIDTH), np.float64)
    moments[..., LOWEST, :], moments[..., HIGHEST, :] = np.inf, -np.inf
    histograms = np.zeros((designs, cases, len(wanted), 0 if brackets is None else BINS, 2))
    histograms[..., 1] = -np.inf
    outages = aligned((designs, cases, blocks, 2, WIDTH), np.float64)
    brackets = np.zeros((0, 2)) if brackets is None else brackets
    return Accumulator(wanted, float(pdop_limit), moments, outages, brackets, histograms, by_site)


def new_workspace(clocks: int, metrics: int) -> Workspace:
    """Working space for one call of the kernel."""
    rows = SHARED_ROWS + CLOCK_ROWS * clocks
    return Workspace(
        aligned((2, CHUNK, rows, WIDTH), np.float32),
        aligned((1, rows, WIDTH), np.float64),
        aligned((CHUNK, metrics, WIDTH), np.float32),
        np.empty(CHUNK, np.int64),
    )


def merged(tallies: Sequence[Accumulator]) -> Accumulator:
    """The tallies of consecutive runs of blocks, as one."""
    if len(tallies) == 1:
        return tallies[0]
    moments = np.concatenate([accumulator.moments for accumulator in tallies], axis=2)
    parts = np.array([accumulator.histograms for accumulator in tallies])
    histograms = np.stack([parts[..., 0].sum(axis=0), parts[..., 1].max(axis=0)], axis=-1)
    outages = np.concatenate([accumulator.outages for accumulator in tallies], axis=2)
    return tallies[0]._replace(moments=moments, outages=outages, histograms=histograms)


def upper_quantile(histogram: Floats, above: Floats, tail: Floats) -> Floats:
    """The least value with no more than the weight `tail` over it, to within a bin.

    It is infinite if that value lies above the histogram, and minus infinity if below.
    """
    weight, greatest = histogram[..., ::-1, 0], histogram[..., ::-1, 1]
    tail = tail * (1 + 1e-6)  # a tail that is met exactly must not turn on rounding
    passed = above[..., None] + np.cumsum(weight, axis=-1) > tail[..., None]
    found = np.take_along_axis(greatest, passed.argmax(axis=-1)[..., None], -1)[..., 0]
    return np.where(above > tail, np.inf, np.where(passed[..., -1], found, -np.inf))


def read(accumulator: Accumulator, figure: MetricKey) -> Floats:
    """A figure as [design, case], from a tally that pools its sites. NaN if it had no value."""
    if figure.metric == "longest_outage_s":
        return np.asarray(accumulator.outages[..., 1, :].max(axis=(2, 3)))
    metric = int(np.searchsorted(accumulator.wanted, figure.channel))
    moments = accumulator.moments[:, :, :, metric]
    if figure.statistic == "min":
        value = moments[..., LOWEST, :].min(axis=(2, 3))
    elif figure.statistic == "max":
        value = moments[..., HIGHEST, :].max(axis=(2, 3))
    elif figure.statistic == "p95":
        above, weight = (moments[..., row, :].sum(axis=(2, 3)) for row in (ABOVE, WEIGHT))
        value = upper_quantile(accumulator.histograms[:, :, metric], above, TAIL * weight)
    else:
        total, weight = (moments[..., row, :].sum(axis=(2, 3)) for row in (TOTAL, WEIGHT))
        value = total / np.where(weight > 0, weight, np.nan)
    return np.where(np.isinf(value), np.nan, value)
