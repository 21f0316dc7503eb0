"""Small orbit files made here, and a slow, obvious orbit to check the readers against."""

import gzip
import json
import math
from datetime import datetime, timedelta

import ncompress
import numpy as np

GM = 398600.4418
EARTH_RATE = 7.2921151467e-5
WEEK = 604800
MARCH_1 = datetime(2024, 3, 1)


def gps(moment):
    """The instant at which a GPS clock shows `moment`."""
    return (moment - datetime(1980, 1, 6)).total_seconds()


def unpacked(path):
    unpack = {".gz": gzip.decompress, ".Z": ncompress.decompress}.get(path.suffix, bytes)
    return unpack(path.read_bytes()).decode()


def about(axis, degrees):
    """The matrix that turns a vector anticlockwise about x or z."""
    c, s = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return np.array(
        [[1, 0, 0], [0, c, -s], [0, s, c]] if axis == "x" else [[c, -s, 0], [s, c, 0], [0, 0, 1]]
    )


def kepler(t, a=26560.0, e=0.01, i=55.0, node=40.0, perigee=30.0, mean=10.0, gm=GM):
    """Earth-fixed km of a two-body orbit whose node is a longitude at t = 0."""
    anomaly = m = math.radians(mean) + math.sqrt(gm / a**3) * t
    for _ in range(200 if e > 0.1 else 15):
        anomaly = m + e * math.sin(anomaly)
    flat = [a * (math.cos(anomaly) - e), a * math.sqrt(1 - e * e) * math.sin(anomaly), 0]
    longitude = node - math.degrees(EARTH_RATE * t)
    return about("z", longitude) @ about("x", i) @ about("z", perigee) @ flat


def slot(t, k, **orbit):
    """Satellite k of a made-up constellation."""
    return kepler(t, node=60.0 * k, mean=37.0 * k, **orbit)


def sp3(names=("G01", "G02", "E05"), epochs=24, step=900, scale="GPS", form="14.6f", **orbit):
    lines = [
        f"#dP2024  3  1  0  0  0.00000000 {epochs:7d} ORBIT IGS20 FIT  OWN",
        f"## 2303 432000.00000000 {step:14.8f} 60370 0.0000000000000",
    ]
    for k in range(0, len(names), 17):
        count = f"{len(names):3d}" if k == 0 else "   "
        lines.append(f"+  {count}   " + "".join([*names[k : k + 17], *["  0"] * 17][:17]))
    lines += [f"%c M  cc {scale} ccc cccc", "%c cc cc ccc ccc cccc", "/* made for a test"]
    for epoch in range(epochs):
        at = MARCH_1 + timedelta(seconds=epoch * step)
        lines.append(f"*  2024 {at.month:2} {at.day:2} {at.hour:2} {at.minute:2} {at.second:11.8f}")
        for k, name in enumerate(names):
            values = (*slot(epoch * step, k, **orbit), 12.5)
            lines.append(f"P{name}" + "".join(format(value, form) for value in values))
    return "\n".join([*lines, "EOF", ""])


def nav_record(name, at, rows, version=3, kind=""):
    indent = " " * (3 if version == 2 else 4)
    if version == 2:
        first = f"{int(name[1:]):2} {at:%y} {at.month:2} {at.day:2} {at.hour:2} {at.minute:2}"
        first += f"{at.second:5.1f}"
    else:
        first = f"{name} {at:%Y %m %d %H %M %S}"
    lines = [first + f"{0.0:19.12E}" * 3]
    lines += [indent + "".join(f"{value:19.12E}" for value in row) for row in rows]
    text = "\n".join(lines) + "\n"
    if version == 2:
        return text.replace("E", "D")
    return f"> EPH {name} {kind}\n{text}" if kind else text


def keplerian_rows(at, health=0, a=26560.0, e=0.01, i=55.0, node=40.0, mean=10.0, since=None):
    """The record, for the time `at`, of the `kepler` orbit whose t = 0 is `since`."""
    toe, t = gps(at) % WEEK, (at - (since or at)).total_seconds()
    anomaly = (math.radians(mean) + math.sqrt(398600.5 / a**3) * t) % (2 * math.pi)
    return [
        [7, 0, 0, anomaly],
        [0, e, 0, math.sqrt(a * 1000)],
        [toe, 0, (math.radians(node) + EARTH_RATE * (toe - t)) % (2 * math.pi), 0],
        [math.radians(i), 0, math.radians(30), 0],
        [0, 0, gps(at) // WEEK, 0],
        [2, health, 0, 7],
        [toe, 4],
    ]


def rinex(records, version="3.04", kind="N: GNSS NAV DATA    M: MIXED"):
    header = f"{version:>9}{'':11}{kind:40}RINEX VERSION / TYPE\n{'':60}END OF HEADER\n"
    return header + "".join(records)


def yuma(prn=1, week=255, toa=61440, health=0, a=26560.0, e=0.01, i=55.0, label=None):
    """The `kepler` orbit, with t = 0 at the time of applicability."""
    return f"""**** Week {week} almanac for {label or f"PRN-{prn:02}"} ****
ID:  {prn:02}
Health:  {health:03}
Eccentricity:  {e:.10E}
Time of Applicability(s):  {toa:.4f}
Orbital Inclination(rad):  {math.radians(i):.12f}
Rate of Right Ascen(r/s):  0.0E+000
SQRT(A)  (m 1/2):  {math.sqrt(a * 1000):.9f}
Right Ascen at Week(rad):  {math.radians(40) + EARTH_RATE * toa:.12E}
Argument of Perigee(rad):  {math.radians(30):.12f}
Mean Anom(rad):  {math.radians(10):.12E}
Af0(s):  0.0
Af1(s/s):  0.0
week:  {week}

"""


def sem(prns=(1, 2), week=255, toa=61440):
    """The same orbit as `yuma`. The second satellite is unhealthy."""
    node = 40 / 180 + EARTH_RATE * toa / math.pi
    return f"{len(prns)} OWN.ALM\n{week} {toa}\n" + "".join(
        f"\n{prn}\n{prn + 40}\n0\n 1.0E-02 {55 / 180 - 0.3:.14E} 0.0\n"
        f" {math.sqrt(26560e3):.14E} {node:.14E} {30 / 180:.14E}\n {10 / 180:.14E} 0.0 0.0\n"
        f"{63 * (k == 1)}\n11\n"
        for k, prn in enumerate(prns)
    )


def galileo_xml(prns=(2, 11), issued="2024-03-01T09:40:56.0Z", week=2303, toa=463200):
    """The `kepler` orbit at 29,601 km and 55°, with t = 0 at `toa`. The second is in test."""
    values = {
        "aSqRoot": math.sqrt(29601e3) - math.sqrt(29600e3),
        "ecc": 0.01,
        "deltai": -1 / 180,
        "omega0": (40 / 180 + EARTH_RATE * toa / math.pi + 1) % 2 - 1,
        "omegaDot": 0,
        "w": 30 / 180,
        "m0": 10 / 180,
        "af0": 0.0003,
        "t0a": toa,
        "wna": week % 4,
    }
    orbit = "".join(f"<{key}>{value}</{key}>\n" for key, value in values.items())
    entries = "".join(
        f"<svAlmanac><SVID>{prn:02}</SVID><almanac>\n{orbit}</almanac><svINavSignalStatus>"
        f"<statusE5b>0</statusE5b><statusE1B>{3 * (k == 1)}</statusE1B></svINavSignalStatus>"
        "</svAlmanac>\n"
        for k, prn in enumerate(prns)
    )
    return (
        f'<?xml version="1.0" encoding="UTF-8"?>\n<signalData><header><GAL-header>\n'
        f"<issueDate>{issued}</issueDate></GAL-header></header>\n"
        f"<body><Almanacs>\n{entries}</Almanacs></body></signalData>\n"
    )


def tle(number="70001", name="", day=61.5, revs=2.0056, mean=10.0, drag=" 00000-0", i=55.0):
    lines = (
        f"1 {number}U 24001A   24{day:012.8f}  .00000000  00000-0 {drag} 0  999",
        f"2 {number} {i:8.4f}  40.0000 0010000  30.0000 {mean:8.4f} {revs:11.8f}   10",
    )
    checked = [
        line + str(sum(int(c) if c.isdigit() else c == "-" for c in line) % 10) for line in lines
    ]
    return "\n".join([name, *checked] if name else checked) + "\n"


def omm_fields(**changes):
    """The same object as `tle(name="OWN 1", revs=15.1, drag=" 12000-3")`."""
    return {
        "OBJECT_NAME": "OWN 1",
        "EPOCH": "2024-03-01T12:00:00",
        "MEAN_MOTION": 15.1,
        "ECCENTRICITY": 0.001,
        "INCLINATION": 55.0,
        "RA_OF_ASC_NODE": 40.0,
        "ARG_OF_PERICENTER": 30.0,
        "MEAN_ANOMALY": 10.0,
        "NORAD_CAT_ID": 70001,
        "BSTAR": 0.00012,
        **changes,
    }


def omm(form, *messages):
    messages = messages or (omm_fields(),)
    if form == "json":
        return json.dumps(messages, indent=1)
    if form == "csv":
        rows = [messages[0], *(message.values() for message in messages)]
        return "".join(",".join(map(str, row)) + "\n" for row in rows)
    if form == "kvn":
        return "".join(
            "CCSDS_OMM_VERS = 2.0\n" + "".join(f"{key} = {value}\n" for key, value in one.items())
            for one in messages
        )
    bodies = ("".join(f"<{k}>{v}</{k}>\n" for k, v in one.items()) for one in messages)
    inner = "".join(f"<omm><body><segment>\n{body}</segment></body></omm>\n" for body in bodies)
    return f'<?xml version="1.0" encoding="UTF-16"?>\n<ndm>\n{inner}</ndm>\n'


def path_of(ephemeris_set, times, satellite=0, start=None):
    start = (ephemeris_set.epoch or 0.0) if start is None else start
    return ephemeris_set.positions_km(start, np.array(times, float))[:, satellite]


def miss_km(ephemeris_set, times, expected, satellite=0, start=None):
    """The worst distance from `expected(t)`, or NaN if the satellite is ever absent."""
    misses = path_of(ephemeris_set, times, satellite, start) - [expected(t) for t in times]
    return np.linalg.norm(misses, axis=1).max()
