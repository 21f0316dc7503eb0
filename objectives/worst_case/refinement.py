"""Refine an extreme locally, from the worst samples. What this gives is found, and not proved."""

from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np

from designer_core.astro.sites import Sites
from designer_core.numerics.arrays import GOLDEN, WIDTH, Floats, Integers
from designer_core.numerics.threads import slices
from objectives.metrics.geometry import ProtectionMetric
from objectives.metrics.keys import MetricKey
from objectives.models.result import ModelResult
from objectives.models.statistics import channel_of, channels_of
from objectives.regions import Region
from objectives.worst_case.branch_and_bound import Extreme
from objectives.worst_case.coverage import Coverage

_ROUNDS, _SHRINK = 16, 0.55
_TIME_STEPS = np.array([0.0, -1.0, -0.5, 0.5, 1.0])
_MOST_STARTS, _SATELLITES_FOR_ALL_STARTS = 8, 2000
_EPOCHS_AT_ONCE = 4096

Landscape = Callable[[Sites, Floats], Floats]
"""From sites in blocks of 16 and times as [block, epoch] to values as [block, epoch, lane]."""


def direction(figure: MetricKey) -> int:
    """1 for a maximum, and −1 for a minimum."""
    return -1 if figure.statistic == "min" else 1


def sites_of(places: Sequence[Extreme]) -> Sites:
    """The sites at which some extremes occur."""
    _, latitude, longitude, height = np.array([place[:4] for place in places], float).T
    return Sites.of(latitude, longitude, 1.0, height)


def extreme_at(sites: Sites, k: int, value: float, time_s: float) -> Extreme:
    """A value at one of some sites."""
    place = sites.latitude_deg[k], sites.longitude_deg[k], sites.height_m[k]
    return Extreme(float(value), float(place[0]), float(place[1]), float(place[2]), float(time_s))


def worst_sites(values: Floats, count: int) -> Integers:
    """The sites with the greatest values, leaving out those that have no value."""
    order = np.argsort(-values, kind="stable")[:count]
    return np.asarray(order[~np.isnan(values[order])])


def spacing_deg(coverage: Coverage, sample: Sites) -> float:
    """About the distance between neighbouring sites of a sample. A list of sites has none."""
    if coverage.region.is_discrete:
        return 0.0
    ups = sample.ups()
    chords = np.linalg.norm(ups[:: len(ups) // 16 + 1, None] - ups, axis=2)
    return float(np.degrees(np.median(np.where(chords > 1e-9, chords, 1).min(axis=1))))


def around(region: Region, centres: Sites, radius_deg: Floats | float, turn: int) -> Sites:
    """For each centre, a block of itself and 15 sites of the region within a radius of it."""
    steps = np.arange(WIDTH)
    angle, reach = 2 * np.pi * GOLDEN * (steps + 5 * turn), np.sqrt(steps / (WIDTH - 1))
    reach = reach * np.reshape(radius_deg, (-1, 1))
    own = centres.latitude_deg[:, None], centres.longitude_deg[:, None]
    east_deg = reach * np.sin(angle) / np.maximum(np.cos(np.radians(own[0])), 0.02)
    latitude, longitude = region.clamped(own[0] + reach * np.cos(angle), own[1] + east_deg)
    moved = region.contains(latitude, longitude) & (reach > 0)
    latitude, longitude = np.where(moved, latitude, own[0]), np.where(moved, longitude, own[1])
    return Sites.of(latitude, longitude, 1.0, centres.height_m[:, None])


def pattern_search(
    landscape: Landscape,
    starts: Sequence[Extreme],
    coverage: Coverage,
    radius_deg: float,
    half_s: float,
) -> list[Extreme]:
    """Maximise from each start, by trying places and times about the best in a shrinking range.

    A DOP jumps where a satellite crosses the mask, so no derivative would help.
    """
    centres, times_s = sites_of(starts), np.array([start.time_s for start in starts])
    each, steps = np.arange(len(starts)), _TIME_STEPS if half_s else _TIME_STEPS[:1]
    for turn in range(_ROUNDS):
        sites = around(coverage.region, centres, radius_deg * _SHRINK**turn, turn)
        times = (times_s[:, None] + half_s * _SHRINK**turn * steps).clip(0, coverage.end_s)
        values = np.nan_to_num(landscape(sites, times), nan=-np.inf, neginf=-np.inf).reshape(
            len(starts), -1
        )
        epoch, lane = np.divmod(values.argmax(axis=1), WIDTH)
        centres, times_s = sites[each * WIDTH + lane], times[each, epoch]
    return [extreme_at(centres, k, values[k].max(), times_s[k]) for k in range(len(starts))]


def _worst_epochs(coverage: Coverage, sites: Sites, figures: Sequence[MetricKey]) -> Floats:
    """The epoch of the span at which each site's own figure is worst."""
    channels, span = channels_of(figures), coverage.span
    own = [channels.index(channel_of(figure)) for figure in figures]
    signs, count = np.array([direction(figure) for figure in figures]), len(sites)
    blocks, lanes = np.divmod(np.arange(count), WIDTH)
    padded = sites[np.minimum(np.arange(-(-count // WIDTH) * WIDTH), count - 1)]
    worst, times_s = np.full(count, -np.inf), np.zeros(count)
    for epochs in slices(len(span), _EPOCHS_AT_ONCE):
        times = span.times_s(epochs)
        values = coverage.metrics(padded, times[None], channels)[blocks, :, own, lanes]
        values = np.nan_to_num(signs[:, None] * values, nan=-np.inf, neginf=-np.inf)
        worse = values.max(axis=1) > worst
        worst[worse], times_s[worse] = (
            values.max(axis=1)[worse],
            times[values.argmax(axis=1)][worse],
        )
    return times_s


def sampled_starts(
    coverage: Coverage, sampled: ModelResult, figures: Iterable[MetricKey]
) -> dict[MetricKey, list[Extreme]]:
    """For each extreme of the geometry, the sample's worst sites, each at its worst epoch."""
    share = min(_SATELLITES_FOR_ALL_STARTS / max(coverage.satellites.satellites, 1), 1)
    count = max(round(_MOST_STARTS * share), 1)
    pairs = [
        (f, k) for f in figures for k in worst_sites(direction(f) * sampled.by_site[f.name], count)
    ]
    starts: dict[MetricKey, list[Extreme]] = {}
    if pairs:
        sites = sampled.sites[np.array([k for _, k in pairs])]
        times_s = _worst_epochs(coverage, sites, [figure for figure, _ in pairs])
        for k, (figure, _) in enumerate(pairs):
            starts.setdefault(figure, []).append(extreme_at(sites, k, np.nan, times_s[k]))
    return starts


def refine(
    coverage: Coverage,
    starts: Mapping[MetricKey, Sequence[Extreme]],
    radius_deg: float,
    half_s: float,
) -> dict[MetricKey, Extreme]:
    """Each geometry figure's extreme near its starts. One that has no value there is left out."""
    # Protection levels cost far more than DOPs, so they are not computed about a DOP's starts.
    slow = {f: own for f, own in starts.items() if issubclass(f.spec, ProtectionMetric)}
    parts = {f: own for f, own in starts.items() if f not in slow}, slow
    found = (_refine_together(coverage, part, radius_deg, half_s) for part in parts)
    return {figure: extreme for part in found for figure, extreme in part.items()}


def _refine_together(
    coverage: Coverage,
    starts: Mapping[MetricKey, Sequence[Extreme]],
    radius_deg: float,
    half_s: float,
) -> dict[MetricKey, Extreme]:
    figures = [figure for figure, own in starts.items() for _ in own]
    if not figures:
        return {}
    channels, signs = channels_of(figures), np.array([direction(figure) for figure in figures])
    own = np.arange(len(figures)), [channels.index(channel_of(figure)) for figure in figures]

    def landscape(sites: Sites, times_s: Floats) -> Floats:
        values = coverage.metrics(sites, times_s, channels)[own[0], :, own[1]]
        return np.asarray(signs[:, None, None] * values)

    every = [start for own_starts in starts.values() for start in own_starts]
    ends = pattern_search(landscape, every, coverage, radius_deg, half_s)
    best: dict[MetricKey, Extreme] = {}
    for figure, end in zip(figures, ends, strict=True):
        if end.value > (best[figure].value if figure in best else -np.inf):
            best[figure] = end
    return {f: end._replace(value=direction(f) * end.value) for f, end in best.items()}
