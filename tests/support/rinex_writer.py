"""Write a made-up receiver's log as RINEX 2 or 3."""

import math
from datetime import timedelta

from made_observations import sp3
from orbit_texts import MARCH_1

OLD_TYPES = {"C1C": "C1", "L1C": "L1", "C2W": "P2", "L2W": "L2", "C5X": "C5", "L5X": "L5"}


def labelled(text, label):
    return f"{text:60}{label}"


def _chunks(items, size):
    return [items[k : k + size] for k in range(0, len(items), size)]


def type_lines(types, old):
    if old:
        names = [f"{OLD_TYPES.get(kind, kind):>6}" for kind in types["G"]]
        return [
            labelled(f"{'' if k else len(names):6}" + "".join(part), "# / TYPES OF OBSERV")
            for k, part in enumerate(_chunks(names, 9))
        ]
    return [
        labelled(
            f"{'' if k else f'{letter}{len(own):5}':6} " + " ".join(part), "SYS / # / OBS TYPES"
        )
        for letter, own in types.items()
        for k, part in enumerate(_chunks(own, 13))
    ]


def header(log, version=3.04, scale="GPS", extra=()):
    east, north, up = log.antenna_enu_m
    lines = [
        labelled(f"{version:9.2f}{'':11}{'OBSERVATION DATA':20}M", "RINEX VERSION / TYPE"),
        labelled(f"{'1':20}{log.make}", "REC # / TYPE / VERS"),
        labelled("".join(f"{value:14.4f}" for value in log.marker_m), "APPROX POSITION XYZ"),
        labelled(f"{up:14.4f}{east:14.4f}{north:14.4f}", "ANTENNA: DELTA H/E/N"),
        *type_lines(log.types, version < 3),
        labelled(f"  2024     3     1     0     0    0.0000000     {scale}", "TIME OF FIRST OBS"),
        *extra,
        labelled("", "END OF HEADER"),
    ]
    return "\n".join(lines) + "\n"


def _fields(log, name, epoch):
    for kind in log.types[name[0]]:
        value = log.values[name][kind][epoch] if kind in log.values[name] else math.nan
        flag = log.flags.get((name, kind, epoch), " ")
        yield " " * 16 if math.isnan(value) else f"{value:14.3f}{flag}7"


def epoch_text(log, epoch, version=3.04, ahead_s=0):
    """`ahead_s` is how far the file's time scale is ahead of GPS time."""
    minutes, second = divmod(round(log.tags_s[epoch] + ahead_s, 7), 60)
    at = MARCH_1 + timedelta(minutes=int(minutes))
    rows = {name: list(_fields(log, name, epoch)) for name in log.values}
    rows = {name: row for name, row in rows.items() if "".join(row).strip()}
    tail = f"{second:11.7f}  0{len(rows):3}"
    if version >= 3:
        lines = [
            f"> {at:%Y %m %d %H %M}{tail}",
            *(name + "".join(row) for name, row in rows.items()),
        ]
    else:
        first = f" {at:%y}{at.month:3}{at.day:3}{at.hour:3}{at.minute:3}{tail}"
        lines = [
            f"{'' if k else first:32}" + "".join(names)
            for k, names in enumerate(_chunks(list(rows), 12))
        ]
        lines += ["".join(part) for row in rows.values() for part in _chunks(row, 5)]
    return "".join(line.rstrip() + "\n" for line in lines)


def text(log, version=3.04, scale="GPS", ahead_s=0, extra=()):
    epochs = (epoch_text(log, epoch, version, ahead_s) for epoch in range(len(log.tags_s)))
    return header(log, version, scale, extra) + "".join(epochs)


def files(write, rover, base, orbits=None):
    """Two logs or texts as files, and the keyword for their orbits."""
    texts = [each if isinstance(each, str | bytes) else text(each) for each in (rover, base)]
    return {
        "rover": write("rover.rnx", texts[0]),
        "base": write("base.rnx", texts[1]),
        "orbits": write("orbits.sp3", orbits or sp3()),
    }


def arguments(write, rover, base, orbits=None):
    """The same, as a command."""
    paths = files(write, rover, base, orbits)
    return "rtk", "solve", paths["rover"], paths["base"], "--orbits", paths["orbits"]
