"""Two receivers under a made-up sky, worked out in inertial axes with none of the solver's code."""

from dataclasses import dataclass, field
from datetime import timedelta
from functools import cache

import numpy as np
from orbit_texts import EARTH_RATE, MARCH_1, keplerian_rows, nav_record, rinex

LIGHT = 299_792_458.0
GM = 3.986005e14
LATITUDE, LONGITUDE, HEIGHT = 30.5, 114.4, 40.0
MEGAHERTZ = {
    "G": {"1": 1575.42, "2": 1227.6, "5": 1176.45},
    "J": {"1": 1575.42, "2": 1227.6},
    "E": {"1": 1575.42, "5": 1176.45, "7": 1207.14},
    "C": {"1": 1575.42, "2": 1561.098, "5": 1176.45, "6": 1268.52},
    "R": {"1": 1602.0},
}
GPS = {"G": ("1C", "2W")}


def _shell(letter, first, planes, each, axis_km):
    return {
        f"{letter}{first + p * each + s:02}": (axis_km, 55, 360 * p / planes + axis_km, phase)
        for p in range(planes)
        for s in range(each)
        for phase in [360 * (s + p / planes) / each]
    }


# Circular orbits: km of radius, and degrees of inclination, node and argument of latitude.
ORBITS = {
    **_shell("G", 1, 6, 6, 26_560),
    **_shell("E", 1, 3, 9, 29_600),
    **_shell("C", 19, 3, 8, 27_906),
    **_shell("R", 1, 3, 4, 25_510),
    **{f"C0{k + 1}": (42_164.17, 1, 0, east) for k, east in enumerate((140, 80, 110.5))},
    **{f"C0{k + 6}": (42_164.17, 55, 118 + 120 * k, -120 * k) for k in range(3)},
    **{f"J0{k + 1}": (42_164.17, 41, 139 + 120 * k, 20 - 120 * k) for k in range(3)},
}


def about_z(points, angles):
    x, y, z = np.transpose(points)
    cos, sin = np.cos(angles), np.sin(angles)
    return np.column_stack(np.broadcast_arrays(cos * x - sin * y, sin * x + cos * y, z))


def inertial_m(name, times):
    axis_km, *angles = ORBITS[name]
    radius, (inclination, node, phase) = 1000 * axis_km, np.radians(angles)
    u = phase + np.sqrt(GM / radius**3) * times
    flat = [np.cos(u), np.sin(u) * np.cos(inclination), np.sin(u) * np.sin(inclination)]
    return about_z(radius * np.column_stack(flat), node)


def ecef_m(latitude_deg, longitude_deg, height_m):
    latitude, longitude = np.radians([latitude_deg, longitude_deg])
    normal = 6_378_137 / np.sqrt(1 - 0.00669437999014 * np.sin(latitude) ** 2)
    across = (normal + height_m) * np.cos(latitude)
    z = (normal * (1 - 0.00669437999014) + height_m) * np.sin(latitude)
    return np.array([across * np.cos(longitude), across * np.sin(longitude), z])


BASE_M = ecef_m(LATITUDE, LONGITUDE, HEIGHT)
_steps = [
    ecef_m(*(np.array([LATITUDE, LONGITUDE, HEIGHT]) + step))
    - ecef_m(*(np.array([LATITUDE, LONGITUDE, HEIGHT]) - step))
    for step in ([0, 0.01, 0], [0.01, 0, 0], [0, 0, 100])
]
EAST_NORTH_UP = np.array([step / np.linalg.norm(step) for step in _steps])


@dataclass
class Log:
    """What a receiver recorded. `values[satellite][type]` has NaN where there is nothing."""

    tags_s: np.ndarray
    types: dict
    values: dict
    marker_m: np.ndarray
    antenna_enu_m: tuple = (0, 0, 0)
    make: str = "OWN"
    flags: dict = field(default_factory=dict)
    """The loss-of-lock digit, by satellite, type and epoch."""

    def throughout(self, letter):
        """A system's satellites that never set, the nearest and so the highest first."""
        ranges = {
            name: np.mean(next(iter(own.values())))
            for name, own in self.values.items()
            if name[0] == letter
        }
        return sorted((name for name in ranges if np.isfinite(ranges[name])), key=ranges.get)


def _path_m(name, place_m, times):
    """The distance that light covers, and the sine of the elevation."""
    here, travel = about_z(place_m, EARTH_RATE * times), 0.0
    for _ in range(4):
        line = inertial_m(name, times - travel) - here
        travel = np.linalg.norm(line, axis=1) / LIGHT
    up = about_z(EAST_NORTH_UP[2] + (place_m - BASE_M) / 6.37e6, EARTH_RATE * times)
    return travel * LIGHT, (line * up).sum(axis=1) / (travel * LIGHT)


def observe(
    enu_m=(0, 0, 0), tracked=GPS, *, seed=0, epochs=40, step_s=60, noise=None, scale=1.0,
    clock_s=0.0, late_s=0.0, antenna_enu_m=(0, 0, 0), make="OWN",
):  # fmt: skip
    """The log of a receiver whose antenna is at `enu_m` from `BASE_M`, or on such a path.

    `noise` has σ of phase and code by system and band, and `scale` multiplies all of them.
    """
    random, tags_s = np.random.default_rng(seed), step_s * np.arange(epochs) + late_s
    enu_m = np.broadcast_to(np.asarray(enu_m, float), (epochs, 3))
    clocks_s = clock_s * (1 - tags_s / 5000)
    heights_m = HEIGHT + enu_m[:, 2] + (enu_m[:, :2] ** 2).sum(axis=1) / (2 * 6.37e6)
    zenith_m = 2.307 * np.exp(-heights_m / 8400) + 0.086 * np.exp(-heights_m / 2500)
    biases = {
        (letter, code): random.uniform(-9, 9, 2) for letter in tracked for code in tracked[letter]
    }
    values = {}
    for number, name in enumerate(ORBITS):
        if name[0] not in tracked:
            continue
        path_m, sines = _path_m(name, BASE_M + enu_m @ EAST_NORTH_UP, tags_s - clocks_s)
        sines[sines < 0.1] = np.nan
        path_m += zenith_m / sines + LIGHT * (clocks_s - 8e-4 * np.sin(number))
        for code in tracked[name[0]] * int(np.isfinite(sines).any()):
            sigmas_m = scale * np.array((noise or {}).get(name[0] + code[0], (0.003, 0.3)))
            errors_m = (
                biases[name[0], code] + sigmas_m * random.normal(size=(epochs, 2)) / sines[:, None]
            )
            cycles = (path_m + errors_m[:, 0]) * MEGAHERTZ[name[0]][code[0]] * 1e6 / LIGHT
            own = values.setdefault(name, {})
            own["C" + code] = path_m + errors_m[:, 1]
            own["L" + code] = cycles + random.integers(-(10**6), 10**6)
    types = {
        letter: [kind + code for code in codes for kind in "CL"]
        for letter, codes in tracked.items()
    }
    marker_m = BASE_M + (enu_m[0] - antenna_enu_m) @ EAST_NORTH_UP
    return Log(tags_s, types, values, marker_m, antenna_enu_m, make)


@cache
def sp3(letters="GECJ", hours=3, start=MARCH_1):
    """The sky from the first epoch on, so the first signals were sent before the file starts."""
    names, times = (
        [name for name in ORBITS if name[0] in letters],
        300.0 * np.arange(12 * hours + 1),
    )
    places = [about_z(inertial_m(name, times), -EARTH_RATE * times) / 1000 for name in names]
    lines = [f"#dP{start:%Y %m %d %H %M}  0.00000000 {len(times):7} ORBIT IGS20 FIT  OWN"]
    for k, time in enumerate(times):
        lines.append(f"*  {start + timedelta(seconds=time):%Y %m %d %H %M}  0.00000000")
        lines += [
            f"P{name}" + "".join(f"{value:14.6f}" for value in (*own[k], 0))
            for name, own in zip(names, places, strict=True)
        ]
    return "\n".join([*lines, "EOF", ""])


def navigation(minutes=(0,), slips_m=(0,), unhealthy=()):
    """GPS's broadcast orbits, at some reference times, each so far out along the track."""
    records = []
    for name, (axis_km, inclination, node, phase) in ORBITS.items():
        for minute, slip_m in zip(minutes, slips_m, strict=True) if name[0] == "G" else ():
            at = MARCH_1 + timedelta(minutes=minute)
            mean = phase - 30 + np.degrees(slip_m / 1000 / axis_km)
            rows = keplerian_rows(
                at, name in unhealthy, axis_km, 0, inclination, node, mean, MARCH_1
            )
            records.append(nav_record(name, at, rows))
    return rinex(records)
