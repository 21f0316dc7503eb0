"""Measure the outages that the worst case reveals: the least served site, and the longest outage.

Both are values at real places, so the true worst may be worse, but it is never better.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from designer_core.astro.sites import Sites
from designer_core.numerics.arrays import WIDTH, Array, Floats, scattered
from designer_core.numerics.threads import slices
from objectives.metrics.geometry import Availability, LongestOutage
from objectives.models.result import ModelResult
from objectives.models.statistics import CHANNELS
from objectives.worst_case import kernel
from objectives.worst_case.branch_and_bound import Extreme
from objectives.worst_case.cells import AREA, REACH_KM
from objectives.worst_case.coverage import Coverage, cells_of
from objectives.worst_case.refinement import (
    around,
    extreme_at,
    pattern_search,
    sites_of,
    spacing_deg,
    worst_sites,
)

LEAST_SHARE = 1e-9
"""What a known outage takes from an availability if its share is too small to measure."""
_EPOCHS, _CELLS_A_LEVEL, _SMALLEST_KM, _GAIN = 256, 100_000, 0.05, 1.02
_SCAN_STEP_S, _MOST_SCAN_EPOCHS, _MOST_OWN_EPOCHS = 10.0, 10_000, 1_000_000
_BISECTIONS, _WINDOW_EPOCHS, _ROUNDS, _PATTERN_EPOCHS = 16, 64, 20, 1000
_SATELLITES_FOR_FULL_WORK = 300
_SHARE_FOR_REQUIREMENTS = 0.3  # of the epochs, since each costs far more than a PDOP
_AVAILABLE = [CHANNELS[Availability.name]]


@dataclass(frozen=True)
class Outages:
    """What is known of a design's outages."""

    worst_site: Extreme
    """The least availability found, and the middle of that site's longest outage."""
    longest: Extreme
    """The longest outage found, in seconds, and the time of its middle."""
    share: float
    """A rough estimate of the share of the region and the span that has no service."""


class _Scan(NamedTuple):
    """One site's service through the span."""

    availability: Extreme
    longest: Extreme


def _work_share(coverage: Coverage) -> float:
    share = min(_SATELLITES_FOR_FULL_WORK / max(coverage.satellites.satellites, 1), 1)
    return share * (1 if coverage.receiver.service.is_pdop_alone else _SHARE_FOR_REQUIREMENTS)


def _least_served(coverage: Coverage) -> tuple[Sites, float]:
    """The sites that are out at most of some scattered epochs, and the share of all that is out.

    This is a beam search over cells of the region. A cell's bound shows at which epochs any place
    in it may be out, and only those epochs pass to its children.
    """
    tree, limit = cells_of(coverage.region, coverage.receiver.mask), coverage.receiver.pdop_limit
    times_s = scattered(_EPOCHS) * (coverage.end_s / _EPOCHS) if coverage.end_s else np.zeros(1)
    first = tree.coarse(0.25)
    cells, epochs = np.tile(first, len(times_s)), np.arange(len(times_s)).repeat(len(first))
    best, unserved, most = [], 0.0, 0
    while len(cells):
        wanted = limit, 0.0, limit, 0.0, 0
        out = coverage.bound(tree, cells, times_s[epochs], np.zeros(len(cells)), wanted)
        # Cells are numbered by their first appearance, since the tree's numbers depend on its past.
        distinct, firsts, own = np.unique(cells, return_index=True, return_inverse=True)
        distinct, own = distinct[order := np.argsort(firsts)], np.argsort(order)[own]
        doubtful = out[kernel.PDOP_BOUND] > limit
        possible, found = np.bincount(own, doubtful), np.bincount(own, out[kernel.PDOP] > limit)
        if found.max() > most:
            most = int(found.max())
            best.append(distinct[found.argmax()])
        is_open = (possible > most * _GAIN) & (tree.rows[distinct, REACH_KM] > _SMALLEST_KM)
        ranked = np.argsort(-(possible + found) * is_open, kind="stable")
        room = _CELLS_A_LEVEL * _work_share(coverage) / 4
        is_open[ranked[1:][np.cumsum(possible[ranked])[1:] > room]] = False
        unserved += float(found[~is_open] @ tree.rows[distinct[~is_open], AREA])
        kept = doubtful & is_open[own]
        cells, counts = tree.children(cells[kept])
        epochs = epochs[kept].repeat(counts)
    whole = float(tree.rows[first, AREA].sum()) * len(times_s)
    return tree.centres(np.array(best[-3:], np.int64)), unserved / whole


def _longest_runs(out: Array) -> tuple[Array, Array]:
    """The last index and the length of the longest run of true values along the first axis."""
    places = np.arange(1, len(out) + 1).reshape(-1, *[1] * (out.ndim - 1))
    lengths = places - np.maximum.accumulate(np.where(out, 0, places), axis=0)
    return lengths.argmax(axis=0), lengths.max(axis=0)


def _scan(coverage: Coverage, sites: Sites, also_s: Sequence[float]) -> list[_Scan]:
    """The service at up to 16 sites, from close epochs, with each longest outage bisected."""
    count, end_s = len(sites), coverage.end_s
    block = sites[np.minimum(np.arange(WIDTH), count - 1)]
    steps = math.ceil(min(end_s / _SCAN_STEP_S, _MOST_SCAN_EPOCHS * _work_share(coverage)))
    # With the span's own epochs among these, the scan misses no outage that the sample has.
    own_s = coverage.span.times_s(slice(_MOST_OWN_EPOCHS))
    times_s = np.unique(np.concatenate([np.linspace(0, end_s, steps + 1), own_s, also_s]))
    served = np.concatenate(
        [
            coverage.metrics(block, times_s[None, some], _AVAILABLE)[0, :, 0, :count]
            for some in slices(len(times_s), _MOST_SCAN_EPOCHS)
        ]
    )
    out, unserved = served <= 0, 1 - np.abs(served)
    edges_s = np.concatenate([[0], (times_s[1:] + times_s[:-1]) / 2, [end_s]])
    last, length = np.transpose([_longest_runs(site) for site in out.T])
    inner = np.concatenate([last - np.maximum(length, 1) + 1, last])
    outer = (inner + np.repeat([-1, 1], count)).clip(0, len(times_s) - 1)
    inner_s, outer_s, lanes = times_s[inner], times_s[outer], np.tile(np.arange(count), 2)
    for _ in range(_BISECTIONS):
        middle_s = (inner_s + outer_s) / 2
        values = coverage.metrics(block, middle_s[None], _AVAILABLE)[0, :, 0]
        is_out = values[np.arange(2 * count), lanes] <= 0
        inner_s, outer_s = np.where(is_out, middle_s, inner_s), np.where(is_out, outer_s, middle_s)
    start_s, stop_s = inner_s.reshape(2, count)
    longest_s = np.where(length > 0, stop_s - start_s, 0.0)
    rough_s = edges_s[last + 1] - edges_s[last + 1 - length]
    shares = (np.diff(edges_s) @ unserved - rough_s + longest_s) / end_s if end_s else unserved[0]
    shares = shares.clip(np.where(length > 0, LEAST_SHARE, 0.0), 1)
    return [
        _Scan(
            *(
                extreme_at(sites, k, v, (start_s[k] + stop_s[k]) / 2)
                for v in (1 - shares[k], longest_s[k])
            )
        )
        for k in range(count)
    ]


def _lengthened(coverage: Coverage, outages: Sequence[Extreme], radius_deg: float) -> list[Extreme]:
    """Move each outage to the place nearby at which it lasts longest, by a pattern search."""
    centres, each = sites_of(outages), np.arange(len(outages))
    length_s, middle_s = np.array([(outage.value, outage.time_s) for outage in outages]).T
    radii_deg, steps = np.full(len(outages), radius_deg), np.linspace(-1, 1, _WINDOW_EPOCHS + 1)
    for turn in range(_ROUNDS):
        sites, half_s = around(coverage.region, centres, radii_deg, turn), 1.5 * length_s + 1
        window_s = middle_s[:, None] + half_s[:, None] * steps
        within = (window_s >= 0) & (window_s <= coverage.end_s)
        values = coverage.metrics(sites, window_s.clip(0, coverage.end_s), _AVAILABLE)[:, :, 0]
        last, length = _longest_runs(((values <= 0) & within[:, :, None]).swapaxes(0, 1))
        lane = length.argmax(axis=1)
        last, length = last[each, lane], length[each, lane]
        centres, radii_deg = sites[each * WIDTH + lane], radii_deg * np.where(lane, 1, 0.5)
        middle_s = np.where(length, window_s[each, last - length // 2], middle_s)
        length_s = np.where(length, length * 2 * half_s / _WINDOW_EPOCHS, length_s)
    return [extreme_at(centres, k, length_s[k], middle_s[k]) for k in each.tolist()]


def _less_served(coverage: Coverage, starts: Sequence[Extreme], radius_deg: float) -> list[Extreme]:
    """Move each place to the one nearby that is out at most epochs, by a pattern search."""
    count = math.ceil(_PATTERN_EPOCHS * _work_share(coverage))
    times_s = scattered(count)[None] * (coverage.end_s / count)

    def unserved(sites: Sites, _: Floats) -> Floats:
        return np.asarray(1 - np.abs(coverage.metrics(sites, times_s, _AVAILABLE)).mean(axis=1))

    return pattern_search(unserved, starts, coverage, radius_deg, half_s=0.0)


def measure_outages(coverage: Coverage, sampled: ModelResult, known: Extreme | None) -> Outages:
    """Measure outages about the worst samples, and about any place and time `known` to be out."""
    served, lengths_s = sampled.by_site[Availability.name], sampled.by_site[LongestOutage.name]
    worst = np.unique(np.concatenate([worst_sites(-served, 4), worst_sites(lengths_s, 8)]))
    first = known or extreme_at(sampled.sites, int(served.argmin()), 0.0, 0.0)
    sites, share = sites_of([first]), 0.0
    if is_bounded := bool(known and not coverage.receiver.service.require):
        found, share = _least_served(coverage)
        sites += found
    sites += sampled.sites[worst[served[worst] < 1]]
    scans = _scan(coverage, sites, [first.time_s])
    if coverage.region.is_discrete:  # a site that is only briefly out has its own weight
        same = (sampled.sites.ups() == sites.ups()[0]).all(axis=1)
        weight = sampled.sites.weight[same].sum() / sampled.sites.weight.sum()
        share = max(share * (len(sampled.sites) > 1), weight * (1 - scans[0].availability.value))
    elif coverage.end_s:
        longest = sorted((scan.longest for scan in scans[1:]), reverse=True)[:3]
        starts = [scans[0].longest] * bool(known) + [outage for outage in longest if outage.value]
        radius_deg = spacing_deg(coverage, sampled.sites) / 2
        moved = _lengthened(coverage, starts, radius_deg) if starts else []
        moved += _less_served(coverage, sorted(scan.availability for scan in scans)[:2], radius_deg)
        scans += _scan(coverage, sites_of(moved), [outage.time_s for outage in moved])
    worst_site = min(scan.availability for scan in scans)
    if known:
        worst_site = min(worst_site, known._replace(value=1 - LEAST_SHARE))
    if not is_bounded and not coverage.region.is_discrete:  # it lies between the sample's sites
        share = (1 - worst_site.value) / len(sampled.sites)
    longest_outage = max(max(scan.longest for scan in scans), first._replace(value=0.0))
    return Outages(worst_site, longest_outage, max(share, LEAST_SHARE))
