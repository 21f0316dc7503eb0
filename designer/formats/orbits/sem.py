"""SEM almanacs: two lines of header, then fourteen numbers for each satellite."""

import math

from designer.ephemerides.broadcast import BroadcastOrbit
from designer.ephemerides.ephemeris_set import EphemerisSet
from designer.formats.orbits.reading.almanac import AlmanacEntry, from_almanac
from designer.formats.orbits.reading.fields import damaged, number, quoted
from designer.formats.orbits.reading.limits import check_limit
from designer_core.errors import located
from designer_core.wording import counted

_FIELDS = (
    *("PRN", "SVN", "accuracy", "eccentricity", "inclination offset", "node's rate"),
    *("root of the semi-major axis", "node", "argument of perigee", "mean anomaly"),
    *("clock bias", "clock drift", "health", "configuration"),
)
_WHOLE = ("PRN", "SVN", "health", "configuration")
_REFERENCE_INCLINATION = 0.30  # semicircles, as all its angles are


def _entry(words: list[tuple[int, str]], week: float, week_s: float) -> AlmanacEntry:
    values = []
    for (line, word), what in zip(words, _FIELDS, strict=False):
        with located(f"line {line}"):
            values.append(number(word, f"the {what}"))
        if what in _WHOLE and not (values[-1].is_integer() and 0 <= values[-1] < 1e6):
            raise damaged(line, f"expected the {what}, a whole number, and found {quoted(word)}")
    if len(values) < len(_FIELDS):
        cause = f"the almanac from line {words[0][0]} stops before its {_FIELDS[len(values)]}"
        raise damaged(words[-1][0], cause)
    prn, _, _, eccentricity, offset, node_rate, root_axis, node, perigee, anomaly = values[:10]
    angles = (_REFERENCE_INCLINATION + offset, node, perigee, anomaly, node_rate)
    orbit = BroadcastOrbit(week_s, root_axis, eccentricity, *(math.pi * angle for angle in angles))
    return AlmanacEntry(words[0][0], int(prn), int(values[12]), week, orbit)


def read(text: str, start: float | None) -> EphemerisSet:
    """The satellites of a SEM almanac, whose first lines `detection` has already checked."""
    rows = [(place, line) for place, line in enumerate(text.split("\n"), 1) if line.strip()]
    stated = int(rows[0][1].split()[0])
    week, week_s = map(float, rows[1][1].split())
    size = len(_FIELDS)
    check_limit(len(rows) // 8, "records")
    words = [(place, word) for place, line in rows[2:] for word in line.split()]
    entries = [_entry(words[k : k + size], week, week_s) for k in range(0, len(words), size)]
    notes = []
    if stated != len(entries):
        notes.append(
            f"its header says {counted(stated, 'satellite')}, "
            f"but it ends on line {rows[-1][0]} after {len(entries):,}."
        )
    return from_almanac("SEM almanac", entries, start, notes)
