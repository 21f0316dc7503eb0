"""Count an object once, however many element sets a file has for it."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from designer.formats.orbits.reading.limits import check_limit
from designer_core.wording import counted

_SAME_PLACE_DEG = 1.0


class CatalogueEntry(NamedTuple):
    """What tells one element set from another."""

    key: str
    epoch: float
    node_deg: float
    latitude_argument_deg: float


def _elsewhere(one: CatalogueEntry, other: CatalogueEntry) -> bool:
    turns = one.node_deg - other.node_deg, one.latitude_argument_deg - other.latitude_argument_deg
    return any(abs((turn + 180) % 360 - 180) > _SAME_PLACE_DEG for turn in turns)


def drop_repeats(
    entries: Sequence[CatalogueEntry], start: float | None
) -> tuple[list[int], list[str]]:
    """The indices of the entries to keep, and a note if any were dropped.

    Each object keeps its entry nearest to `start`, or else its latest. Planning tools give many
    satellites one number, so a key that is in two places at one epoch keeps all its entries.
    """
    seen: dict[tuple[str, float], CatalogueEntry] = {}
    shared = {one.key for one in entries if _elsewhere(one, seen.setdefault(one[:2], one))}
    best: dict[object, tuple[float, int]] = {}
    for k, entry in enumerate(entries):
        key = entry if entry.key in shared else entry.key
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
