"""A user's error with zone corrections, from end to end, beside Table 2 of the paper.

Wang et al. (2020), "Influence of the GEO satellite orbit error fluctuation correction on the BDS
WADS zone correction". Its observations are not public, so these are simulated for BDS-2. They go
through `generate_zone`, `correct_zones` and `solve_ppp` as RINEX files. It takes about two minutes.
"""

import argparse
import csv
import tempfile
import warnings
from pathlib import Path

import numpy as np
from simulated_observations import (
    GEO_KM,
    Satellite,
    east_north_up,
    marker_m,
    navigation_text,
    observation_text,
    observe,
    unit,
)

import designer

ZONES = Path(__file__).parents[1] / "zones" / "zones.csv"
BDS2 = [
    *(
        Satellite(f"C0{k}", GEO_KM, 0, 0, east)
        for k, east in enumerate((140, 80.3, 110.5, 160, 58.75), 1)
    ),
    *(Satellite(f"C{6 + k:02}", GEO_KM, 55, 120 * k + 118, -120 * k) for k in range(3)),
    *(Satellite(f"C{9 + k:02}", GEO_KM, 55, 120 * k + 118, -120 * k - 23) for k in range(2)),
    *(Satellite(f"C{11 + k}", 27_906, 55, 120 * (k // 2), 45 * k) for k in range(4)),
]
# These are the zone, the user's distance, and the RMS east, north and up before and after.
TABLE_2 = [
    ("Wuhan", 830, (0.13, 0.16, 0.33), (0.06, 0.05, 0.21)),
    ("Wuhan", 880, (0.06, 0.09, 0.13), (0.03, 0.05, 0.09)),
    ("Beijing", 1060, (0.08, 0.20, 0.31), (0.05, 0.08, 0.17)),
    ("Beijing", 1072, (0.13, 0.16, 0.45), (0.05, 0.06, 0.21)),
    ("Wuhan", 1072, (0.12, 0.27, 0.40), (0.05, 0.10, 0.19)),
    ("Wuhan", 1190, (0.14, 0.20, 0.30), (0.08, 0.12, 0.15)),
    ("Beijing", 1580, (0.16, 0.35, 0.63), (0.10, 0.11, 0.35)),
    ("Wuhan", 1780, (0.13, 0.13, 0.28), (0.07, 0.07, 0.19)),
    ("Wuhan", 1990, (0.34, 0.46, 0.57), (0.13, 0.16, 0.34)),
]
HOURS, STEP_S, SETTLED_S = 24, 60.0, 7200.0
FLUCTUATION_M = 20.0  # as in `designer zones simulate`
BEARINGS_DEG = (20, 140, 260)  # The paper gives its users' places only on a map.


class Experiment:
    """Eight zones under one constellation, whose GEOs leave their broadcast orbits."""

    def __init__(self, folder, drift_m, phase_m, seed):
        self.folder, self.drift_m, self.phase_m = Path(folder), drift_m, phase_m
        self.random, self.times_s = np.random.default_rng(seed), np.arange(0, 3600 * HOURS, STEP_S)
        self.waves = {
            s.name: self.random.uniform([[12], [0]], [[24], [1]], (2, 2)) for s in BDS2[:5]
        }
        self.orbits = self.folder / "broadcast.rnx"
        self.orbits.write_text(navigation_text(BDS2, HOURS))
        with ZONES.open(encoding="utf-8") as file:
            rows = list(csv.reader(file))[1:]
        self.centres_m = {name: marker_m(float(north), float(east)) for name, north, east in rows}
        self.fluctuations = self._estimated_fluctuations()

    def _displaced(self, satellite, times_s, positions_m):
        """Sinusoids of 12 to 24 hours along and across the track, whose peaks are 20 m apart."""
        if satellite.name not in self.waves:
            return positions_m
        hours, phases = self.waves[satellite.name]
        along, cross = (
            FLUCTUATION_M / 2 * np.sin(2 * np.pi * (times_s[:, None] / 3600 / hours + phases)).T
        )
        return (
            positions_m
            + along[:, None] * unit(np.cross([0, 0, 1], positions_m))
            + cross[:, None] * [0, 0, 1]
        )

    def _observed(self, name, place_m):
        steps_m = self.random.normal(0, self.drift_m * np.sqrt(STEP_S / 3600), len(self.times_s))
        wet_m = self.random.normal(0.15, 0.05) + steps_m.cumsum()
        seen = observe(
            BDS2,
            place_m,
            self.times_s,
            self.random,
            phase_m=self.phase_m,
            wet_m=wet_m,
            displaced=self._displaced,
        )
        (path := self.folder / f"{name}.rnx").write_text(observation_text(name, self.times_s, seen))
        return path

    def _estimated_fluctuations(self):
        joined = ""
        for name, centre_m in self.centres_m.items():
            asked = {
                "observations": self._observed(name, centre_m),
                "position": centre_m,
                "orbits": self.orbits,
            }
            if any(name == row[0] for row in TABLE_2):
                designer.generate_zone(**asked).save(self.folder / f"{name}.csv")
            geos = designer.generate_zone(**asked, satellites="C01-C05", step_s=600)
            joined += geos.save(self.folder / "geos.csv", overwrite=True).read_text()
        (self.folder / "zones.csv").write_text(joined)
        estimate = designer.correct_zones(self.orbits, self.folder / "zones.csv", zones=ZONES)
        return estimate.save(self.folder / "fluctuations.csv")

    def errors_m(self, zone, distance_km, bearing_deg):
        """A user's RMS east, north and up after two hours, without and with the fluctuations."""
        east, north, up = east_north_up(self.centres_m[zone])
        bearing, angle = np.radians(bearing_deg), distance_km / 6371
        x, y, z = np.cos(angle) * up + np.sin(angle) * (
            np.cos(bearing) * north + np.sin(bearing) * east
        )
        user_m = marker_m(*np.degrees([np.arcsin(z), np.arctan2(y, x)]))
        asked, found = {"orbits": self.orbits, "zone": self.folder / f"{zone}.csv"}, []
        file = self._observed("user", user_m)
        for fluctuations in (None, self.fluctuations):
            series = designer.solve_ppp(file, **asked, fluctuations=fluctuations).series
            offsets_m = series.loc[SETTLED_S:, ["x_m", "y_m", "z_m"]].to_numpy() - user_m
            found.append(np.sqrt(np.mean((offsets_m @ east_north_up(user_m).T) ** 2, axis=0)))
        return np.array(found)


def show(first, *triples):
    print(
        f"{first:16}"
        + "".join(f"{'':3}" + "".join(f"{value:6.2f}" for value in own) for own in triples)
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--drift", type=float, default=0.0, help="of each zenith delay, in m in an hour"
    )
    parser.add_argument("--phase", type=float, default=0.003, help="noise at the zenith, in m")
    parser.add_argument("--seed", type=int, default=0)
    asked, rows = parser.parse_args(), []
    warnings.filterwarnings("ignore", ".*(names no antenna|below the horizon|want of a correction)")
    titles = "simulated, before", "simulated, after", "paper, before", "paper, after"
    print(f"{'RMS in m':16}" + "".join(f"{title:>21}" for title in titles))
    print(f"{'zone, km':16}" + f"{'east':>9}{'north':>6}{'up':>6}" * len(titles))
    with tempfile.TemporaryDirectory() as folder:
        experiment = Experiment(folder, asked.drift, asked.phase, asked.seed)
        for zone, distance_km, *paper in TABLE_2:
            each = np.array([experiment.errors_m(zone, distance_km, b) for b in BEARINGS_DEG])
            rows.append([*np.sqrt((each**2).mean(axis=0)), *paper])
            show(f"{zone}, {distance_km:,}", *rows[-1])
    show("mean", *np.mean(rows, axis=0))


if __name__ == "__main__":
    main()
