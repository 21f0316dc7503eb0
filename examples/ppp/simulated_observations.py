"""Write RINEX files of simulated receivers and satellites.

It works in inertial axes and shares no code with `designer`, so it can also test the solver. The
observations have light time, relativity, clocks, a solid tide, the troposphere, the ionosphere,
phase wind-up, ambiguities and white noise.
"""

from dataclasses import dataclass
from datetime import datetime, timedelta

import erfa
import numpy as np

START = datetime(2018, 3, 21)  # in GPS time
LIGHT, EARTH_RATE, BDS_EARTH_RATE = 299_792_458.0, 7.2921151467e-5, 7.292115e-5
GM = {"G": 3.986005e14, "E": 3.986004418e14, "C": 3.986004418e14}
GEO_KM = (GM["C"] / EARTH_RATE**2) ** (1 / 3) / 1000
SIGNALS = {
    "G": {"1W": 1575.42e6, "2W": 1227.6e6},
    "E": {"1C": 1575.42e6, "5Q": 1176.45e6},
    "C": {"2I": 1561.098e6, "7I": 1207.14e6},
}


def about_z(points, angles):
    x, y, z = np.moveaxis(points, -1, 0)
    cos, sin = np.cos(angles), np.sin(angles)
    return np.stack(np.broadcast_arrays(cos * x - sin * y, sin * x + cos * y, z), axis=-1)


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def dot(one, other):
    return (one * other).sum(axis=-1, keepdims=True)


def marker_m(latitude_deg, longitude_deg, height_m=0.0):
    return erfa.gd2gc(erfa.WGS84, np.radians(longitude_deg), np.radians(latitude_deg), height_m)


def east_north_up(xyz_m):
    """The local axes at a place, as rows."""
    longitude, latitude, _ = erfa.gc2gd(erfa.WGS84, xyz_m)
    up, east = erfa.s2c(longitude, latitude), erfa.s2c(longitude + np.pi / 2, 0 * latitude)
    return np.stack([east, np.cross(up, east), up], axis=-2)


@dataclass(frozen=True)
class Satellite:
    """A two-body orbit, in axes that are Earth-fixed at the start, with its perigee at its node."""

    name: str
    axis_km: float
    inclination_deg: float
    node_deg: float
    anomaly_deg: float
    eccentricity: float = 0.0

    def mean_anomaly(self, times_s):
        return (
            np.radians(self.anomaly_deg)
            + np.sqrt(GM[self.name[0]] / (1e3 * self.axis_km) ** 3) * times_s
        )

    def _eccentric_anomaly(self, times_s):
        mean = anomaly = self.mean_anomaly(times_s)
        for _ in range(12 * bool(self.eccentricity)):
            anomaly = mean + self.eccentricity * np.sin(anomaly)
        return anomaly

    def inertial_m(self, times_s):
        anomaly, tilt = self._eccentric_anomaly(times_s), np.radians(self.inclination_deg)
        x, y = (
            np.cos(anomaly) - self.eccentricity,
            np.sqrt(1 - self.eccentricity**2) * np.sin(anomaly),
        )
        flat = 1e3 * self.axis_km * np.stack([x, y * np.cos(tilt), y * np.sin(tilt)], axis=-1)
        return about_z(flat, np.radians(self.node_deg))

    def clock_s(self, times_s):
        """The offset that files give, which leaves out the relativistic term."""
        return 3e-4 * np.sin(int(self.name[1:])) + 1e-11 * np.cos(int(self.name[1:])) * times_s

    def relativity_s(self, times_s):
        size = np.sqrt(GM[self.name[0]] * 1e3 * self.axis_km) * self.eccentricity
        return -2 * size * np.sin(self._eccentric_anomaly(times_s)) / LIGHT**2


def _labelled(text, label):
    return f"{text:60}{label}\n"


def _record(satellite, time_s):
    letter, is_geo = satellite.name[0], not satellite.inclination_deg
    at, rate = START + timedelta(seconds=time_s), BDS_EARTH_RATE if letter == "C" else EARTH_RATE
    week_s = (at - datetime(1980, 1, 6)).total_seconds() % 604_800
    time_s += 14 * (letter == "C")  # BDS's time is behind GPS time.
    tilt, anomaly = np.radians(satellite.inclination_deg), satellite.mean_anomaly(time_s)
    node, motion_change, node_rate = (
        np.radians(satellite.node_deg) - EARTH_RATE * time_s,
        0.0,
        rate - EARTH_RATE,
    )
    if is_geo:  # BDS describes a GEO in axes that are tilted by 5°.
        tilt, node, anomaly, motion_change, node_rate = (
            np.radians(5),
            np.pi,
            node + anomaly - np.pi,
            node_rate,
            0.0,
        )
    clock = satellite.clock_s(time_s)
    rows = [
        [clock, satellite.clock_s(time_s + 1) - clock, 0],
        [1, 0, motion_change, anomaly % (2 * np.pi)],
        [0, satellite.eccentricity, 0, np.sqrt(1e3 * satellite.axis_km)],
        [week_s, 0, (node + rate * week_s) % (2 * np.pi), 0],
        [tilt, 0, 0, node_rate],
        [0, 0, 0, 0],
        [2, 0, 0, 0],
        [week_s, 4, 0, 0],
    ]
    lines = "\n    ".join("".join(f"{value:19.12e}" for value in row) for row in rows)
    return f"{satellite.name} {at:%Y %m %d %H %M %S}{lines}\n"


def navigation_text(satellites, hours):
    """A navigation file with an ephemeris for every hour."""
    header = _labelled(f"{'3.04':>9}{'':11}{'N: GNSS NAV DATA':20}M", "RINEX VERSION / TYPE")
    records = (_record(own, 3600 * hour) for own in satellites for hour in range(hours + 1))
    return header + _labelled("", "END OF HEADER") + "".join(records)


def sun_and_moon_m(times_s):
    """Both bodies in the simulation's inertial axes, and Greenwich sidereal time."""
    day = sum(erfa.cal2jd(START.year, START.month, START.day))
    nodes_s = np.linspace(times_s[0], times_s[-1] + 1, 49)
    bodies = np.stack(
        [-erfa.epv00(day, nodes_s / 86400)[0]["p"], erfa.moon98(day, nodes_s / 86400)["p"]]
    )
    bodies = erfa.DAU * bodies @ erfa.c2t06a(day, 0.0, day, -18 / 86400, 0.0, 0.0).T
    found = [[np.interp(times_s, nodes_s, column) for column in body.T] for body in bodies]
    return np.swapaxes(found, 1, 2), erfa.gmst82(day, (times_s - 18) / 86400)


def _tide_m(places_m, bodies_m, local_sidereal):
    """The tide of degree 2, with the correction of its K1 wave."""
    up = unit(places_m)
    total = -0.012 * np.sin(2 * np.arcsin(up[:, 2:])) * np.sin(local_sidereal)[:, None] * up
    for body_m, mass in zip(bodies_m, (332_946.0, 0.0123), strict=True):
        cos, size_m = dot(unit(body_m), up), mass * 6_378_137.0**4 / dot(body_m, body_m) ** 1.5
        total += size_m * (
            0.6078 * (1.5 * cos**2 - 0.5) * up + 0.2541 * cos * (unit(body_m) - cos * up)
        )
    return total


def body_axes(satellite, positions_m, sun_m):
    """x, y and z of a satellite that keeps its panels to the Sun. A GEO keeps them north-south."""
    down = -unit(positions_m)
    panels = (
        unit(np.cross(down, sun_m - positions_m))
        if satellite.inclination_deg
        else 0 * down - [0, 0, 1]
    )
    return np.cross(panels, down), panels, down


def _wind_up_cycles(body, local):
    """The phase lag between two crossed dipoles for a right-hand circular wave."""
    coupling = dot(body[0] - 1j * body[1], local[:, 0] - 1j * local[:, 1])[:, 0]
    return np.unwrap(-np.angle(coupling)) / (2 * np.pi)


def _mapped(sines, a, b, c):
    return (1 + a / (1 + b / (1 + c))) / (sines + a / (sines + b / (sines + c)))


def observe(
    satellites, markers_m, times_s, random, *, phase_m=0.003, code_m=0.3, wet_m=0.1, displaced=None
):
    """Each satellite's [epoch, code phase code phase], with NaN under 4°.

    `markers_m` is one place or one for each epoch, and `wet_m` the wet zenith delay.
    `displaced(satellite, times_s, positions_m)` moves an antenna from its orbit's position.
    """
    markers_m = np.broadcast_to(markers_m, (len(times_s), 3))
    longitudes, _, heights_m = erfa.gc2gd(erfa.WGS84, markers_m)
    clock_s = 4e-4 * np.cos(times_s / 9000 + random.uniform(0, 6))
    true_s, biases_m = times_s - clock_s, {letter: random.uniform(-9, 9) for letter in SIGNALS}
    bodies_m, sidereal = sun_and_moon_m(times_s)
    places_m = about_z(markers_m, EARTH_RATE * true_s)
    places_m += _tide_m(places_m, bodies_m, sidereal + longitudes)
    local, found = about_z(east_north_up(markers_m), EARTH_RATE * true_s[:, None]), {}
    for satellite in satellites:
        travel_s = 0.08
        for _ in range(3):
            sent_m = satellite.inertial_m(sent_s := true_s - travel_s)
            sent_m = displaced(satellite, sent_s, sent_m) if displaced else sent_m
            travel_s = np.linalg.norm(sent_m - places_m, axis=1) / LIGHT
        sines = dot(unit(sent_m - places_m), local[:, 2])[:, 0]
        sines[sines < 0.07] = np.nan
        if np.isnan(sines).all():
            continue
        radii_s = (np.linalg.norm(sent_m, axis=1) + 6.37e6) / LIGHT
        path_m = LIGHT * (
            travel_s + clock_s - satellite.clock_s(sent_s) - satellite.relativity_s(sent_s)
        )
        path_m += (
            0.00887 * np.log((radii_s + travel_s) / np.abs(radii_s - travel_s))
            + biases_m[satellite.name[0]]
        )
        path_m += 2.307 * np.exp(-heights_m / 8400) * _mapped(sines, 1.262e-3, 2.90e-3, 62.8e-3)
        path_m += wet_m * _mapped(sines, 5.68e-4, 1.51e-3, 4.67e-2)
        ionosphere_m = (3 + 2 * np.sin(times_s / 14_000 + longitudes)) / np.sqrt(
            0.1 + 0.9 * sines**2
        )
        wind_up, columns = _wind_up_cycles(body_axes(satellite, sent_m, bodies_m[0]), local), []
        for hertz in SIGNALS[satellite.name[0]].values():
            delay_m, noise = (
                ionosphere_m * (1575.42e6 / hertz) ** 2,
                random.normal(size=(2, len(sines))) / sines,
            )
            cycles = (path_m - delay_m + phase_m * noise[1]) * hertz / LIGHT + wind_up
            columns += [path_m + delay_m + code_m * noise[0], cycles + random.integers(-1000, 1000)]
        found[satellite.name] = np.column_stack(columns)
    return found


def observation_text(marker, times_s, observed, antenna="", antenna_height_m=0.0):
    """A RINEX 3 file of what `observe` gives."""
    parts = [
        _labelled(f"{'3.04':>9}{'':11}{'OBSERVATION DATA':20}M", "RINEX VERSION / TYPE"),
        _labelled(marker, "MARKER NAME"),
        _labelled(f"{'':20}{antenna}", "ANT # / TYPE"),
        _labelled(f"{antenna_height_m:14.4f}{0:14.4f}{0:14.4f}", "ANTENNA: DELTA H/E/N"),
        *(
            _labelled(f"{letter}    4 C{one} L{one} C{two} L{two}", "SYS / # / OBS TYPES")
            for letter, (one, two) in SIGNALS.items()
        ),
        _labelled("", "END OF HEADER"),
    ]
    rows = {name: values.tolist() for name, values in observed.items()}
    for epoch, time_s in enumerate(times_s.tolist()):
        seen = {name: own[epoch] for name, own in rows.items() if own[epoch][0] > 0}
        at = START + timedelta(seconds=time_s)
        parts.append(
            f"> {at:%Y %m %d %H %M}{at.second + at.microsecond / 1e6:11.7f}  0{len(seen):3}\n"
        )
        parts += [name + ("{:14.3f}  " * 4).format(*row) + "\n" for name, row in seen.items()]
    return "".join(parts)
