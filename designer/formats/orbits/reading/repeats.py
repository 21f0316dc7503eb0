"""Count an object once, however many element sets a file has for it."""

import itertools
import math
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from designer.formats.orbits.reading.limits import check_limit
from designer_core.astro.constants import GM_KM3_S2, RADIUS_KM
from designer_core.astro.time_scales import DAY_S
from designer_core.wording import counted

_SAME_EPOCH_S = 60.0
# How far two sets of one object may differ at one epoch, as an angle at the Earth's centre.
_ROUNDING_DEG, _SAME_PLACE_DEG = 0.01, 1.0
# How fast they may part: in size and shape, along the track, and in a surface orbit's node.
_SHAPE_DEG_DAY, _TRACK_DEG_DAY, _NODE_DEG_DAY = 0.05, 20.0, 10.0
_PROVISIONAL_NAME = re.compile(r"TBA\b|OBJECT [A-Z]{1,3}$|UNKNOWN", re.I)


class CatalogueEntry(NamedTuple):
    """What tells one element set from another."""

    key: str
    epoch: float
    axis_km: float
    eccentricity: float
    inclination_deg: float
    node_deg: float
    latitude_argument_deg: float
    name: str = ""
    """The object's name, where the key is its number."""
    placeholder: bool = False
    """Whether the key is one that design tools give to many satellites."""


def _turn_deg(angle_deg: float) -> float:
    return abs((angle_deg + 180) % 360 - 180)


def _are_two_objects(one: CatalogueEntry, later: CatalogueEntry) -> bool:
    """Whether two entries with one key cannot be of the same object."""
    names = {name for name in (one.name, later.name) if name and not _PROVISIONAL_NAME.match(name)}
    if one.placeholder and len(names) > 1:
        return True
    doubtful, wait_s = one.placeholder or len(names) > 1, later.epoch - one.epoch
    if wait_s > _SAME_EPOCH_S and not doubtful:
        return False  # a manoeuvre may have changed anything
    days = wait_s / DAY_S
    allowed_deg = _ROUNDING_DEG if doubtful and not wait_s else _SAME_PLACE_DEG
    shape_deg = max(
        math.degrees(abs(math.log(later.axis_km / one.axis_km))),
        math.degrees(abs(later.eccentricity - one.eccentricity)),
        abs(later.inclination_deg - one.inclination_deg),
    )
    # An equatorial orbit's node is arbitrary, so it counts only as far as it tilts the plane.
    node_deg = later.node_deg - one.node_deg
    tilt = math.radians(one.inclination_deg)
    travelled_deg = math.degrees(math.sqrt(GM_KM3_S2 / one.axis_km**3) * wait_s)
    track_deg = later.latitude_argument_deg - one.latitude_argument_deg - travelled_deg
    track_deg += math.copysign(1, math.cos(tilt)) * node_deg
    precession_deg = _NODE_DEG_DAY * (RADIUS_KM / one.axis_km) ** 3.5 * days
    return (
        shape_deg > allowed_deg + _SHAPE_DEG_DAY * days
        or _turn_deg(node_deg) * math.sin(tilt)
        > allowed_deg + _SHAPE_DEG_DAY * days + precession_deg
        or _turn_deg(track_deg) > allowed_deg + _TRACK_DEG_DAY * days
    )


def _shared(entries: Sequence[CatalogueEntry], keys: Sequence[object]) -> set[object]:
    """The keys that stand for more than one object."""
    histories = defaultdict(list)
    for key, entry in zip(keys, entries, strict=True):
        histories[key].append(entry)
    return {
        key
        for key, history in histories.items()
        if any(itertools.starmap(_are_two_objects, itertools.pairwise(sorted(history))))
    }


def _identities(entries: Sequence[CatalogueEntry]) -> list[object]:
    """Each entry's object: its key, with its name if the key is shared, or else all its values."""
    keys: list[object] = [entry.key for entry in entries]
    for finer in ([(entry.key, entry.name) for entry in entries], entries):
        if shared := _shared(entries, keys):
            keys = [new if key in shared else key for key, new in zip(keys, finer, strict=True)]
    return keys


def drop_repeats(
    entries: Sequence[CatalogueEntry], start: float | None
) -> tuple[list[int], list[str]]:
    """The indices of the entries to keep, and a note if any were dropped.

    Each object keeps its entry nearest to `start`, or else its latest.
    """
    best: dict[object, tuple[float, int]] = {}
    for k, (key, entry) in enumerate(zip(_identities(entries), entries, strict=True)):
        distance_s = -entry.epoch if start is None else abs(entry.epoch - start)
        if key not in best or distance_s <= best[key][0]:
            best[key] = distance_s, k
    check_limit(len(best), "satellites")
    notes = []
    if extra := len(entries) - len(best):
        which = "the latest" if start is None else "the one nearest the start"
        notes.append(f"passed over {counted(extra, 'repeated element set')}, and used {which}.")
    return [k for _, k in best.values()], notes


def unique_names(names: Sequence[str], numbers: Sequence[str] | None = None) -> list[str]:
    """The names, with a catalogue number or else a count after those that recur."""
    uses = Counter(names)
    taken = {name for name in names if uses[name] == 1}
    counts: Counter[str] = Counter()
    result = []
    for name, number in zip(names, numbers or [""] * len(names), strict=True):
        unique = name
        if uses[name] > 1:
            unique = f"{name} [{number}]" if number and number != name else name
            while unique in taken:
                counts[name] += 1
                unique = f"{name} #{counts[name] + 1}"
            taken.add(unique)
        result.append(unique)
    return result
