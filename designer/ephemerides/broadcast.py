"""The Keplerian orbit that satellites broadcast, of which an almanac is a shorter form."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from designer_core.astro.constants import FARTHEST_KM, GM_KM3_S2, GROUND_KM, ROTATION_RAD_S
from designer_core.astro.frames import rotate_axes_z
from designer_core.numerics.arrays import Floats, Integers

# Each system fits its orbits with constants of its own: GM in m³/s², the Earth's rate in rad/s.
_GPS_CONSTANTS = (3.986005e14, ROTATION_RAD_S)
CONSTANTS = {
    **dict.fromkeys("GJI", _GPS_CONSTANTS),
    "E": (GM_KM3_S2 * 1e9, ROTATION_RAD_S),
    "C": (GM_KM3_S2 * 1e9, 7.292115e-5),
}
BDS_GEO_TILT_RAD = math.radians(5)
# Some producers never wrap an angle. The Earth turns by this much in four centuries.
_MOST_ANGLE_RAD = 1e6


class BroadcastOrbit(NamedTuple):
    """One set of parameters, in metres, radians and seconds."""

    week_s: float
    """The reference time within the week, on the system's own clock."""
    root_axis: float
    eccentricity: float
    inclination: float
    node: float
    """Its longitude at the start of the week."""
    perigee: float
    mean_anomaly: float
    node_rate: float
    inclination_rate: float = 0.0
    motion_change: float = 0.0
    motion_rate: float = 0.0
    axis_rate: float = 0.0
    cuc: float = 0.0
    cus: float = 0.0
    crc: float = 0.0
    crs: float = 0.0
    cic: float = 0.0
    cis: float = 0.0
    tilt: float = 0.0
    """BDS describes a GEO in axes tilted from the equator, where its node is well defined."""
    gm: float = _GPS_CONSTANTS[0]
    earth_rate: float = _GPS_CONSTANTS[1]

    @property
    def axis_km(self) -> float:
        """The semi-major axis."""
        return self.root_axis * self.root_axis / 1000

    def is_possible(self) -> bool:
        """Whether it stays above the ground, with corrections that are small as they must be."""
        rates = self.node_rate, self.inclination_rate, self.motion_change, self.motion_rate
        return (
            0 <= self.eccentricity < 0.99
            and GROUND_KM / (1 - self.eccentricity) < self.axis_km < FARTHEST_KM / 2
            and abs(self.inclination) <= math.tau
            and max(map(abs, (self.node, self.perigee, self.mean_anomaly))) < _MOST_ANGLE_RAD
            and max(map(abs, rates)) < 1e-4
            and max(map(abs, (self.cuc, self.cus, self.cic, self.cis))) < 1e-2
            and max(map(abs, (self.crc, self.crs, 1e3 * self.axis_rate))) < 1e5
        )


class BroadcastOrbits:
    """Many `BroadcastOrbit`s, as columns."""

    def __init__(self, orbits: list[BroadcastOrbit]) -> None:
        self._columns = np.array(orbits).reshape(-1, len(BroadcastOrbit._fields)).T.copy()

    def positions_km(self, records: Integers, ages_s: Floats) -> Floats:
        """Earth-fixed [..., axis] for some records, `ages_s` after their reference times."""
        from designer_core.astro.kepler import solve_kepler  # loads numba

        p = dict(zip(BroadcastOrbit._fields, self._columns[:, records], strict=True))
        e, axis = p["eccentricity"], p["root_axis"] ** 2
        motion = np.sqrt(p["gm"] / axis**3) + p["motion_change"] + p["motion_rate"] * ages_s / 2
        sin_anomaly, cos_anomaly = solve_kepler(p["mean_anomaly"] + motion * ages_s, e)
        latitude = p["perigee"] + np.arctan2(np.sqrt(1 - e * e) * sin_anomaly, cos_anomaly - e)
        cos, sin = np.cos(2 * latitude), np.sin(2 * latitude)
        latitude += p["cuc"] * cos + p["cus"] * sin
        radius = (axis + p["axis_rate"] * ages_s) * (1 - e * cos_anomaly)
        radius_km = (radius + p["crc"] * cos + p["crs"] * sin) / 1000
        inclination = p["inclination"] + p["inclination_rate"] * ages_s
        inclination += p["cic"] * cos + p["cis"] * sin
        along, across = radius_km * np.cos(latitude), radius_km * np.sin(latitude)
        from_node = np.stack(
            [along, across * np.cos(inclination), across * np.sin(inclination)], axis=-1
        )
        node = p["node"] + p["node_rate"] * ages_s - p["earth_rate"] * p["week_s"]
        if not p["tilt"].any():
            return rotate_axes_z(from_node, p["earth_rate"] * ages_s - node)
        # The tilt is about the x axis as it lay at the reference time.
        frozen = rotate_axes_z(from_node, -node)
        level = np.roll(rotate_axes_z(np.roll(frozen, -1, axis=-1), -p["tilt"]), 1, axis=-1)
        return rotate_axes_z(level, p["earth_rate"] * ages_s)


@dataclass(frozen=True)
class AlmanacOrbits:
    """The motion of satellites that have one `BroadcastOrbit` each, for all time."""

    orbits: BroadcastOrbits
    epochs: Floats

    def positions_km(self, start: float, times_s: Floats, columns: Integers) -> Floats:
        return self.orbits.positions_km(columns, (start - self.epochs[columns]) + times_s[:, None])
