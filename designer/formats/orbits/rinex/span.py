"""Filter a navigation file's records, and find the span of time that they cover."""

import itertools
import math
from collections import Counter
from operator import attrgetter

import numpy as np

from designer.ephemerides.ephemeris_set import EphemerisSet, Satellite
from designer.ephemerides.records import BroadcastEphemerides, BroadcastRecord
from designer.formats.orbits.reading.fields import skipped
from designer_core.astro.time_scales import DAY_S, format_time
from designer_core.gnss.systems import BY_LETTER
from designer_core.numerics.arrays import Floats, Integers
from designer_core.wording import listed

# A file at least this long is taken to cover whole days. A day with less than this share of the
# fullest day's records has only the overflow from its neighbour, and is left out of the span.
_DAILY_S = 20 * 3600.0
_LEAST_DAY_SHARE = 0.2


def _hours(records: list[BroadcastRecord]) -> set[tuple[str, float]]:
    """The (satellite, hour) pairs that have a record, so that frequent records count only once."""
    return {(record.name, record.epoch // 3600) for record in records}


def _main_period(records: list[BroadcastRecord], start: float | None) -> list[BroadcastRecord]:
    """The records of the file's main period, without stray records from other days.

    `start` selects another period, if that has at least half as many satellites.
    """
    runs: list[list[BroadcastRecord]] = []
    reached = -math.inf
    for record in sorted(records, key=lambda record: record.epoch - record.validity_s):
        if record.epoch - record.validity_s > reached + DAY_S:
            runs.append([])
        runs[-1].append(record)
        reached = max(reached, record.epoch + record.validity_s)
    sizes = [len({record.name for record in run}) for run in runs]
    full = [run for run, size in zip(runs, sizes, strict=True) if 2 * size >= max(sizes)]
    asked = [
        run
        for run in full
        if start is not None and any(abs(one.epoch - start) <= one.validity_s for one in run)
    ]
    return max(asked or full, key=lambda run: len(_hours(run)))


def _coverage(records: list[BroadcastRecord], share: float) -> tuple[Floats, Integers]:
    """The instants at which the number of satellites with a valid record changes, and that number.

    Each record counts for `share` of its validity.
    """
    edges: list[tuple[float, int]] = []
    for _, own in itertools.groupby(records, attrgetter("name")):
        ends = -math.inf
        for record in own:
            if record.epoch - share * record.validity_s > ends:
                edges += [(record.epoch - share * record.validity_s, 1), (ends, -1)]
            ends = record.epoch + share * record.validity_s
            edges[-1] = (ends, -1)
    instants, changes = np.array(sorted(edges, key=lambda edge: (edge[0], -edge[1]))).T
    return instants, np.cumsum(changes, dtype=np.int64)


def _span(records: list[BroadcastRecord]) -> tuple[float, float, float]:
    """The default start, and the first and last instants that cover half the usual satellites."""
    instants, counts = _coverage(records, 0.5)
    usual = np.quantile(
        counts[:-1], 0.5, weights=counts[:-1] * np.diff(instants), method="inverted_cdf"
    )
    enough = np.flatnonzero(2 * counts >= usual)
    first, last = float(instants[enough[0]]), float(instants[enough[-1] + 1])
    inside = [record for record in records if first <= record.epoch <= last]
    opening = min((record.epoch for record in inside), default=first)
    if last - first < _DAILY_S or not inside:
        return opening, first, last
    by_day = Counter(hour // 24 for _, hour in _hours(inside))
    days = [
        day for day, count in by_day.items() if count >= _LEAST_DAY_SHARE * max(by_day.values())
    ]
    midnight = min(days) * DAY_S
    first, last = max(first, midnight), min(last, (max(days) + 1) * DAY_S)
    return (midnight if first == midnight else opening), first, last


def _one_per_epoch(records: list[BroadcastRecord]) -> list[BroadcastRecord]:
    """Keep a satellite's last record for each epoch, flagged unhealthy if any of them is."""
    kept = []
    for _, group in itertools.groupby(records, attrgetter("name", "epoch")):
        same = list(group)
        kept.append(same[-1]._replace(unhealthy=any(record.unhealthy for record in same)))
    return kept


def _satellite(name: str, records: list[BroadcastRecord], first: float, last: float) -> Satellite:
    """Its health is that of its records within the span, or of all if none is."""
    within = [record for record in records if first <= record.epoch <= last]
    flags = [record.unhealthy for record in within or records]
    return Satellite(name, BY_LETTER[name[0]], (), all(flags), any(flags) and not all(flags))


def from_records(
    format: str, records: list[BroadcastRecord], start: float | None, notes: list[str]
) -> EphemerisSet:
    """Build an ephemeris set from a file's records, of which there must be at least one."""
    order = attrgetter("name", "epoch")
    every = _one_per_epoch(sorted(records, key=order))
    records = sorted(_main_period(every, start), key=order)
    with np.errstate(all="ignore"):
        wrong = BroadcastEphemerides(records).outliers()
    lines = [records[k].line for k in np.flatnonzero(wrong)]
    notes = notes + skipped(lines, "at odds with the same satellite's others")
    records = list(itertools.compress(records, ~wrong))
    epoch, first, last = _span(records)
    records = [one for one in records if first - one.validity_s < one.epoch < last + one.validity_s]
    by_name = itertools.groupby(records, attrgetter("name"))
    satellites = [_satellite(name, list(own), first, last) for name, own in by_name]
    if strays := sorted({one.name for one in every} - {one.name for one in records}):
        notes.append(
            f"left out, with records only outside {format_time(first)} to {format_time(last)}: "
            f"{listed(strays)}."
        )
    instants, counts = _coverage(records, 1.0)
    served_s = np.diff(np.clip(instants, first, last)) @ counts[:-1]
    if (share := served_s / (len(satellites) * max(last - first, 1.0))) < 0.9:
        notes.append(
            f"its satellites have an ephemeris for {share:.0%} of its span, and are absent for the "
            "rest. One station's file serves only near that station: elsewhere, use a merged one."
        )
    motion = BroadcastEphemerides(records)
    return EphemerisSet(
        format=format,
        satellites=tuple(satellites),
        motion=motion,
        epoch=epoch,
        span=(first, last),
        notes=tuple(notes),
        gaps=tuple(
            (float(instants[k]), float(instants[k + 1])) for k in np.flatnonzero(counts[:-1] == 0)
        ),
        motion_with_unhealthy=motion.with_unhealthy(),
    )
