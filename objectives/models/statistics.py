"""The one mechanism behind every metric's `mean`, `min`, `max`, `p95` and longest outage.

A kernel adds values to an `Accumulator`, whose size does not depend on the number of epochs, and
the functions here read the statistics from it. A p95 comes from a histogram, which is filled again
over a narrower bracket until its bins are fine enough.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from designer_core.numerics.arrays import WIDTH, Floats, Integers, aligned
from objectives.kernels.accumulator import (
    ABOVE,
    AVAILABLE,
    BINS,
    EPOCHS,
    HIGHEST,
    LONGEST_S,
    LOWEST,
    TOTAL,
    UNSERVED,
    WEIGHT,
    Accumulator,
)
from objectives.kernels.site_blocks import SiteLayout
from objectives.metrics.geometry import (
    METRICS,
    SKY_METRICS,
    Availability,
    LongestOutage,
    WorstSiteAvailability,
)
from objectives.metrics.keys import MetricKey
from objectives.models.result import ModelResult

TAIL = 0.05  # the share above a p95
WHOLE_RANGE = (-0.34, 1.0)  # from −1 to infinity, on the histograms' scale
_P95_PASSES = 5


class Channel(NamedTuple):
    """A metric as an accumulator knows it."""

    name: str
    number: int
    scale: float = 1.0
    """What its values were multiplied by before they were accumulated."""
    tolerance: tuple[float, float] = (5e-4, 5e-4)
    """The absolute and the relative error that the p95 of those values may have."""
    bracket: tuple[float, float] = WHOLE_RANGE
    """The ends of a histogram that holds all those values."""


_EXACT_COUNT = (0.5, 0.0)  # a bin under 1 wide gives a whole number exactly
CHANNELS = {
    name: Channel(name, k, tolerance=_EXACT_COUNT) if spec.whole else Channel(name, k)
    for k, (name, spec) in enumerate(SKY_METRICS.items())
} | {Availability.name: Channel(Availability.name, AVAILABLE)}
"""The channels of the simulation and density kernels."""

Fill = Callable[[Integers, Floats | None], Accumulator]
"""Accumulates some channels site by site, with histograms over the brackets if it is given any."""


def channel_of(figure: MetricKey) -> Channel:
    """The channel behind a figure that the kernels compute."""
    return CHANNELS[figure.metric if figure.of_sky else Availability.name]


def channels_of(figures: Iterable[MetricKey]) -> list[Channel]:
    """The channels behind some figures that the kernels compute, in the order of their numbers."""
    return sorted(set(map(channel_of, figures)), key=lambda channel: channel.number)


def usual_channels(also: Iterable[str] = ()) -> list[Channel]:
    """The channels that a simulation gives without being asked, and those of the metrics `also`."""
    return channels_of(map(MetricKey, (*METRICS, *also, Availability.name)))


def numbers_of(channels: Iterable[Channel]) -> Integers:
    """The channels as the kernels take them."""
    return np.array([channel.number for channel in channels], np.int64)


def squashed(values: Floats) -> Floats:
    """Values on the scale from −1 to 1 on which the histograms' bins are even."""
    return np.asarray(values / (np.abs(values) + 2))


def new_accumulator(
    wanted: Integers,
    pdop_limit: float,
    shape: tuple[int, int, int],
    brackets: Floats | None = None,
    by_site: bool = False,
) -> Accumulator:
    """An empty accumulator for so many designs, cases and blocks. `brackets` add histograms."""
    designs, cases, blocks = shape
    moments = aligned((designs, cases, blocks if by_site else 1, len(wanted), 5, WIDTH), np.float64)
    moments[..., LOWEST, :], moments[..., HIGHEST, :] = np.inf, -np.inf
    histograms = np.zeros((designs, cases, len(wanted), 0 if brackets is None else BINS, 2))
    histograms[..., 1] = -np.inf
    outages = aligned((designs, cases, blocks, EPOCHS + 1, WIDTH), np.float64)
    brackets = np.zeros((0, 2)) if brackets is None else brackets
    return Accumulator(wanted, float(pdop_limit), moments, outages, brackets, histograms, by_site)


def merged(accumulators: Sequence[Accumulator]) -> Accumulator:
    """The accumulators of consecutive runs of blocks, joined into one."""
    if len(accumulators) == 1:
        return accumulators[0]
    moments = np.concatenate([accumulator.moments for accumulator in accumulators], axis=2)
    parts = np.array([accumulator.histograms for accumulator in accumulators])
    histograms = np.stack([parts[..., 0].sum(axis=0), parts[..., 1].max(axis=0)], axis=-1)
    outages = np.concatenate([accumulator.outages for accumulator in accumulators], axis=2)
    return accumulators[0]._replace(moments=moments, outages=outages, histograms=histograms)


def _upper_quantile(histogram: Floats, above: Floats, tail: Floats) -> Floats:
    """The least value with no more than the weight `tail` over it, to within a bin.

    It is infinite if that value lies above the histogram, and minus infinity if below.
    """
    weight, greatest = histogram[..., ::-1, 0], histogram[..., ::-1, 1]
    tail = tail * (1 + 1e-6)  # a tail that is met exactly must not turn on rounding
    passed = above[..., None] + np.cumsum(weight, axis=-1) > tail[..., None]
    found = np.take_along_axis(greatest, passed.argmax(axis=-1)[..., None], -1)[..., 0]
    return np.where(above > tail, np.inf, np.where(passed[..., -1], found, -np.inf))


def read(accumulator: Accumulator, figure: MetricKey) -> Floats:
    """A figure as [design, case], from an accumulator that pools its sites. NaN if it has none."""
    if figure.metric == LongestOutage.name:
        return np.asarray(accumulator.outages[..., LONGEST_S, :].max(axis=(2, 3)))
    if figure.metric == WorstSiteAvailability.name:
        unserved, epochs = (accumulator.outages[..., row, :] for row in (UNSERVED, EPOCHS))
        return np.asarray(1 - (unserved / np.maximum(epochs, 1e-30)).max(axis=(2, 3)))
    metric = int(np.searchsorted(accumulator.wanted, channel_of(figure).number))
    moments = accumulator.moments[:, :, :, metric]
    if figure.statistic == "min":
        value = moments[..., LOWEST, :].min(axis=(2, 3))
    elif figure.statistic == "max":
        value = moments[..., HIGHEST, :].max(axis=(2, 3))
    elif figure.statistic == "p95":
        above, weight = (moments[..., row, :].sum(axis=(2, 3)) for row in (ABOVE, WEIGHT))
        value = _upper_quantile(accumulator.histograms[:, :, metric], above, TAIL * weight)
    else:
        total, weight = (moments[..., row, :].sum(axis=(2, 3)) for row in (TOTAL, WEIGHT))
        value = total / np.where(weight > 0, weight, np.nan)
    return np.where(np.isinf(value), np.nan, value)


def upper_quantiles(accumulator: Accumulator, layout: SiteLayout, tail: float) -> Floats:
    """For each channel of an accumulator by site, the value with the share `tail` above it."""
    moments = accumulator.moments[0, 0]
    weight = (moments[:, :, WEIGHT] * layout.areas[:, None]).sum(axis=(0, 2))
    above = moments[:, :, ABOVE].sum(axis=(0, 2))
    found = _upper_quantile(accumulator.histograms[0, 0], above, tail * weight)
    return np.where(weight > 0, found, np.nan)


def _p95(
    accumulator: Accumulator, fill: Fill, channels: Sequence[Channel], layout: SiteLayout
) -> Floats:
    """Each channel's p95. One that missed its bracket, or lies in a wide bin, is filled again."""
    wanted, brackets = accumulator.wanted, accumulator.brackets.copy()
    found, pending = upper_quantiles(accumulator, layout, TAIL), wanted != AVAILABLE
    absolute, relative = np.transpose([channel.tolerance for channel in channels])
    whole = np.array([channel.bracket for channel in channels])
    for _ in range(_P95_PASSES):
        missed, known = np.isinf(found), np.where(np.isfinite(found), found, 0)
        width, size = np.ptp(brackets, axis=1) / BINS, np.abs(known)
        coarse = width * (size + 2) ** 2 / 2 > np.maximum(absolute, relative * size)
        pending &= missed | (np.isfinite(found) & coarse)
        if not pending.any():
            break
        around = squashed(known)[:, None] + np.outer(width, [-1.1, 0.1])
        brackets = np.where(missed[:, None], whole, around.clip(-1, 1))
        again = upper_quantiles(fill(wanted[pending], brackets[pending]), layout, TAIL)
        # Rounding can keep a bin of huge values from being split, and the last answer then stands.
        found[pending] = np.where(np.isfinite(again), again, found[pending])
        pending[pending] = np.isfinite(again)
    return found


def site_statistics(
    accumulator: Accumulator,
    channels: Sequence[Channel],
    layout: SiteLayout,
    design: int = 0,
    p95: Floats | None = None,
) -> ModelResult:
    """One design's figures for the region and for each site, from an accumulator by site."""
    area = layout.sites.weight
    rows = layout.by_site(np.moveaxis(accumulator.moments[design, 0], 2, 0))
    total, weight, lowest, highest = rows[TOTAL], rows[WEIGHT], rows[LOWEST], rows[HIGHEST]
    lowest[weight == 0] = highest[weight == 0] = np.nan
    with np.errstate(invalid="ignore"):
        site_means, means = total / weight, (total * area).sum(1) / (weight * area).sum(1)
    figures: dict[str, float] = {}
    by_site: dict[str, Floats] = {}
    for k, (name, number, scale, *_) in enumerate(channels):
        if number == AVAILABLE:
            outages = layout.by_site(accumulator.outages[design, 0])[LONGEST_S]
            by_site |= {name: site_means[k], LongestOutage.name: outages}
            figures |= {name: float(means[k]), LongestOutage.name: float(outages.max())}
            figures[WorstSiteAvailability.name] = float(site_means[k].min())
            continue
        overall = means[k], np.fmin.reduce(lowest[k]), np.fmax.reduce(highest[k])
        own = {"mean": site_means[k], "min": lowest[k], "max": highest[k]}
        for (statistic, values), value in zip(own.items(), overall, strict=True):
            by_site[f"{name}.{statistic}"] = values / scale
            figures[f"{name}.{statistic}"] = float(value / scale)
        if p95 is not None:
            figures[f"{name}.p95"] = float(p95[k] / scale)
    return ModelResult(figures, layout.sites, by_site)


def summarise(
    fill: Fill, channels: Sequence[Channel], layout: SiteLayout, brackets: Floats | None
) -> ModelResult:
    """The statistics of some channels. With `brackets` to look in first, they include the p95."""
    accumulator = fill(numbers_of(channels), brackets)
    p95 = None if brackets is None else _p95(accumulator, fill, channels, layout)
    return site_statistics(accumulator, channels, layout, p95=p95)
