"""Find the satellites that several sources have in common, so that each counts once.

Labels alone cannot tell. A TLE file and an SP3 file may have none in common, and two files of
planned satellites give the same numbers to different orbits. So positions decide, and labels set
how well they must agree.
"""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from designer.ephemerides.ephemeris_set import Satellite, is_placeholder
from designer_core.astro.constants import ROTATION_RAD_S
from designer_core.astro.time_scales import DAY_S
from designer_core.gnss.systems import CODE
from designer_core.numerics.arrays import Floats, scattered

_SAMPLES, _NEIGHBOURS, _TICK_S = 12, 4, 1.0
# The greatest distance between two copies of a satellite, as a share of its orbit's radius: if they
# have a label in common, if both are real and nothing says that they differ, and otherwise.
_LABELLED, _UNLABELLED, _COINCIDENT = 0.02, 0.002, 0.0005
# Elements of different dates part along the track, but keep their angular momentum.
_LABELLED_PER_DAY, _UNLABELLED_PER_DAY = 0.2, 0.0005
_SAME_MOMENTUM, _MOMENTUM_PER_DAY = 0.02, 1e-4


class SampledSatellites(NamedTuple):
    """One source's satellites at the times of `sample_times_s`."""

    satellites: Sequence[Satellite]
    flown: bool
    positions_km: Floats
    """Earth-fixed [time, satellite, axis], with NaN where one is absent."""
    momenta_km2_s: Floats
    """The angular momentum, in the same axes."""
    ages_days: Floats
    """The time from each satellite's epoch to the start, or zero if it has no epoch."""


def sample_times_s(covered_s: float) -> Floats:
    """Irregular times across the first day, or as much of it as all the sources cover."""
    return scattered(_SAMPLES) * (min(covered_s, DAY_S) / _SAMPLES)


def sampled(
    satellites: Sequence[Satellite],
    flown: bool,
    positions_km: Callable[[Floats], Floats],
    start: float,
    times_s: Floats,
) -> SampledSatellites:
    """Sample a source. `positions_km` takes times that count from `start`."""
    now, next_ = positions_km(times_s), positions_km(times_s + _TICK_S)
    velocities = (next_ - now) / _TICK_S + np.cross([0, 0, ROTATION_RAD_S], now)
    ages_s = np.array([0.0 if one.epoch is None else start - one.epoch for one in satellites])
    return SampledSatellites(satellites, flown, now, np.cross(now, velocities), ages_s / DAY_S)


def _labels(one: Satellite) -> set[str]:
    """What may identify a satellite in another file. A placeholder number needs the name too."""
    labels = {label for label in (one.name, *one.aliases) if CODE.fullmatch(label)}
    if (number := one.catalogue_number) is not None:
        labels.add(f"{number} {one.name}" if is_placeholder(number) else str(number))
    return labels


def _candidates(one: SampledSatellites, other: SampledSatellites) -> set[tuple[int, int]]:
    """The pairs that share a label, or that are neighbours when both are first present."""
    from scipy.spatial import KDTree

    holders = defaultdict(list)
    for k, satellite in enumerate(one.satellites):
        for label in _labels(satellite):
            holders[label].append(k)
    pairs = {
        (k, j)
        for j, satellite in enumerate(other.satellites)
        for label in _labels(satellite)
        for k in holders.get(label, ())
    }
    patterns = set()
    for here, there in zip(one.positions_km, other.positions_km, strict=True):
        ours, theirs = (np.flatnonzero(np.isfinite(at[:, 0])) for at in (here, there))
        if (pattern := (ours.tobytes(), theirs.tobytes())) in patterns or not all(pattern):
            continue
        patterns.add(pattern)
        apart_km, nearest = KDTree(here[ours]).query(there[theirs], _NEIGHBOURS)
        near = apart_km < _LABELLED * np.linalg.norm(there[theirs], axis=1, keepdims=True)
        pairs.update(
            zip(
                ours[np.asarray(nearest)[near]].tolist(),
                theirs[near.nonzero()[0]].tolist(),
                strict=True,
            )
        )
    return pairs


def _greatest_share(ours: Floats, theirs: Floats) -> Floats:
    """The greatest relative difference of [time, pair, axis], or 0 if a pair is never present."""
    shares = np.linalg.norm(ours - theirs, axis=2) / np.linalg.norm(ours, axis=2)
    return np.asarray(np.fmax.reduce(shares, axis=0, initial=0.0))


def _tolerance(one: Satellite, other: Satellite, flown: bool, gap_days: float) -> float:
    """How far apart two copies may be. `gap_days` is the time in which they may have drifted."""
    numbers = one.catalogue_number, other.catalogue_number
    if not any(map(is_placeholder, numbers)) and numbers[0] != numbers[1]:
        return -1.0  # two catalogued objects may share a slot, or be docked
    if flown and _labels(one) & _labels(other):
        return _LABELLED + _LABELLED_PER_DAY * gap_days
    if not flown or None not in numbers or len({one.system, other.system} - {""}) > 1:
        return _COINCIDENT
    return min(_UNLABELLED + _UNLABELLED_PER_DAY * gap_days, _LABELLED)


def _matches(one: SampledSatellites, other: SampledSatellites) -> Iterator[tuple[int, int]]:
    """The pairs that are one satellite. The closest are taken first, and none is taken twice."""
    ours, theirs = np.array(sorted(_candidates(one, other)), int).reshape(-1, 2).T
    apart = _greatest_share(one.positions_km[:, ours], other.positions_km[:, theirs])
    turned = _greatest_share(one.momenta_km2_s[:, ours], other.momenta_km2_s[:, theirs])
    gaps_days = np.abs(one.ages_days[ours] - other.ages_days[theirs])
    gaps_days[turned > _SAME_MOMENTUM + _MOMENTUM_PER_DAY * gaps_days] = 0
    flown = one.flown and other.flown
    taken: set[tuple[str, int]] = set()
    for pair in np.argsort(apart, kind="stable"):
        k, j = int(ours[pair]), int(theirs[pair])
        tolerance = _tolerance(one.satellites[k], other.satellites[j], flown, gaps_days[pair])
        if apart[pair] <= tolerance and not (both := {("one", k), ("other", j)}) & taken:
            taken |= both
            yield k, j


def superseded(sources: Sequence[SampledSatellites], kept_whole: int) -> list[dict[int, int]]:
    """For each source, the satellites to leave out, and which source has the copy that is used.

    The first `kept_whole` sources lose nothing. Otherwise the copy that is used is the one present
    for longest, then the one with the freshest elements, and then the first.
    """
    dropped: list[dict[int, int]] = [{} for _ in sources]
    present = [np.isfinite(one.positions_km[..., 0]).sum(axis=0) for one in sources]

    def merit(source: int, k: int) -> tuple[int, float]:
        return present[source][k], -abs(sources[source].ages_days[k])

    for first, second in itertools.combinations(range(len(sources)), 2):
        if second < kept_whole:
            continue
        for k, j in _matches(sources[first], sources[second]):
            if first < kept_whole or merit(first, k) >= merit(second, j):
                dropped[second].setdefault(j, first)
            else:
                dropped[first].setdefault(k, second)
    return dropped
