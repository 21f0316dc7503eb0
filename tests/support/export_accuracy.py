# ruff: noqa: T201
"""How closely each format's own propagator follows a design. Run it for docs/export.md's tables.

The readers here are written from the formats' definitions, and SGP4 is the sgp4 package's. The
design's positions are those of `obvious`. Neither shares code with the product.
"""

import csv
import io
import json
import math
import tempfile
import warnings
from datetime import datetime
from pathlib import Path

import numpy as np
import obvious
from scipy.interpolate import BarycentricInterpolator, CubicSpline
from scipy.spatial import KDTree
from sgp4 import omm
from sgp4.api import Satrec, jday
from sgp4.propagation import gstime

import designer
from designer.api.export import export

START = datetime(2027, 3, 4, 5, 6, 7)
START_GPS_S = (START - datetime(1980, 1, 6)).total_seconds() + 18
DAY, FRACTION = jday(*START.timetuple()[:6])

MEO = {"type": "meo", "count": 24, "planes": 3, "phasing": 1}
GEOSYNCHRONOUS = [{"type": "igso", "count": 3}, {"type": "geo", "slots_deg": [80, 110.5, 140]}]
MOLNIYA = {"type": "heo", "count": 5}
SIXTEEN_HOURS = {"type": "heo", "count": 2, "revs_per_day": 1.5, "eccentricity": 0.55}
LEO = {"type": "leo", "count": 240, "planes": 12, "phasing": 1, "altitude_km": 1200}
INCLINED_LEO = LEO | {"inclination_deg": 55}


def expected_km(groups, times):
    return np.array([np.concatenate([obvious.positions(g, t) for g in groups]) for t in times])


def _interpolated(epochs, table, times):
    """Lagrange's polynomial through the ten nearest epochs."""
    firsts = np.clip(np.searchsorted(epochs, times) - 5, 0, len(epochs) - 10)
    return np.array(
        [
            BarycentricInterpolator(epochs[k : k + 10], table[k : k + 10])(t)
            for k, t in zip(firsts, times, strict=True)
        ]
    )


def sp3_km(text, times):
    epochs, places = [], []
    for line in text.splitlines():
        if line[0] == "*":
            fields = line[3:7], line[8:10], line[11:13], line[14:16], line[17:19]
            since = datetime(*map(int, fields)) - datetime(1980, 1, 6)
            epochs.append(since.total_seconds() + float(line[20:31]) - START_GPS_S)
        elif line[0] == "P":
            places.append([float(line[k : k + 14]) for k in (4, 18, 32)])
    return _interpolated(np.array(epochs), np.reshape(places, (len(epochs), -1, 3)), times)


def czml_km(text, times):
    samples = np.array([packet["position"]["cartesian"] for packet in json.loads(text)[1:]])
    samples = samples.reshape(len(samples), -1, 4).swapaxes(0, 1)
    return _interpolated(samples[:, 0, 0], samples[..., 1:] / 1000, times)


def yuma_km(text, times):
    """The GPS almanac's equations, with its own GM."""
    paths = []
    for page in text.strip().split("\n\n"):
        values = [float(line[27:]) for line in page.splitlines()[1:]]
        _, _, e, toa, tilt, node_rate, root, node, perigee, anomaly, _, _, week = values
        axis, first_age = root**2 / 1000, START_GPS_S % (1024 * 604_800) - week * 604_800 - toa
        path = []
        for age in first_age + np.array(times):
            longitude = node + (node_rate - obvious.SPIN) * age - obvious.SPIN * toa
            mean = anomaly + math.sqrt(398_600.5 / axis**3) * age
            path.append(obvious.kepler(axis, e, *np.degrees([tilt, longitude, perigee, mean]), 0))
        paths.append(path)
    return np.swapaxes(paths, 0, 1)


def csv_km(text, times):
    rows = [list(map(float, row[2:8])) for row in list(csv.reader(io.StringIO(text)))[1:]]
    rows = np.array(rows) - [0, 0, 0, math.degrees(gstime(DAY + FRACTION)), 0, 0]
    return np.array([[obvious.kepler(*row, t) for row in rows] for t in times])


def omm_km(text, times, parse=omm.parse_xml):
    paths, fractions = [], FRACTION + np.array(times) / 86_400
    turns = np.array([obvious.about_z(-gstime(DAY + fraction)) for fraction in fractions])
    for fields in parse(io.StringIO(text)):
        omm.initialize(satellite := Satrec(), fields)
        errors, places, _ = satellite.sgp4_array(np.full(len(times), DAY), fractions)
        assert not errors.any()
        paths.append(np.einsum("tab,tb->ta", turns, places))
    return np.swapaxes(paths, 0, 1)


READERS = {"sp3": sp3_km, "czml": czml_km, "yuma": yuma_km, "csv": csv_km, "omm": omm_km}


def misses_km(groups, form, times):
    """[time, satellite] distances between an export and its design."""
    text = export({"group": groups}, to=form, start=START)
    return np.linalg.norm(READERS[form](text, times) - expected_km(groups, times), axis=2)


def off_track_km(groups, day):
    """The greatest distance of an OMM's satellites from the design's tracks, during one day."""
    times = (day - 1) * 86_400 + np.arange(11, 86_400, 997.0)
    places = omm_km(export({"group": groups}, to="omm", start=START), times).reshape(-1, 3)
    along = np.linspace(0, 2 * obvious.DAY, 1201)
    firsts = [group | {"count": 1} for group in groups]
    track = CubicSpline(along, expected_km(firsts, along))(np.linspace(0, along[-1], 100_000))
    return KDTree(np.unique(track.reshape(-1, 3).round(3), axis=0)).query(places)[0].max()


def _shown(km):
    return f"{km:,.0f} km" if km >= 1 else f"{1000 * km:.2g} m"


def _print_distances():
    print("| orbits | SP3 | CZML | YUMA | CSV | OMM | OMM, 7 days | OMM, 30 days |")
    print("|---" * 8 + "|")
    for name, groups in {
        "MEO 24/3/1": [MEO],
        "3 IGSO, 3 GEO": GEOSYNCHRONOUS,
        "5 Molniya": [MOLNIYA],
        "LEO, 1,200 km, 90°": [LEO | {"count": 24}],
        "LEO, 1,200 km, 55°": [INCLINED_LEO | {"count": 24}],
    }.items():
        cases = [*((form, 1) for form in READERS), ("omm", 7), ("omm", 30)]
        day = np.arange(11, 86_400, 83.0)
        worst = [misses_km(groups, form, day + (days - 1) * 86_400).max() for form, days in cases]
        print(f"| {name} | {' | '.join(map(_shown, worst))} |")


def _print_tracks():
    for name, groups in (("3 IGSO, 3 GEO", GEOSYNCHRONOUS), ("5 Molniya", [MOLNIYA])):
        print(
            f"{name}, from their tracks: "
            f"{[_shown(off_track_km(groups, day)) for day in (1, 7, 30)]}"
        )


def _print_pdops(folder):
    print("| design | region | mean PDOP | SP3 | YUMA | CSV | OMM | OMM, 30 days |")
    print("|---" * 8 + "|")
    for name, region, groups in (
        ("BDS-3", "global", [MEO, *GEOSYNCHRONOUS]),
        ("BDS-3 and 5 Molniya", "arctic", [MEO, *GEOSYNCHRONOUS, MOLNIYA]),
        ("LEO 240/12/1, 55°", "25:50,-125:-65", [INCLINED_LEO]),
    ):
        cells = []
        month = {"hours": 720, "step_s": 1297}
        for form, span in (*((form, {}) for form in ("sp3", "yuma", "csv", "omm")), ("omm", month)):
            export({"group": groups}, path := folder / form, to=form, start=START, overwrite=True)
            ours, read = (
                designer.evaluate(design, region=region, **span).figures["pdop.mean"]
                for design in ({"group": groups}, path)
            )
            cells += [f"{ours:.3f}"] * (not cells) + [f"{100 * abs(read / ours - 1):.3f}%"]
        print(f"| {name} | `{region}` | {' | '.join(cells)} |")


if __name__ == "__main__":
    warnings.simplefilter("ignore", designer.DesignerWarning)
    _print_distances()
    _print_tracks()
    print()
    with tempfile.TemporaryDirectory() as scratch:
        _print_pdops(Path(scratch))
