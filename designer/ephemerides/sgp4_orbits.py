"""The mean elements of TLE and OMM files, and their motion through the sgp4 package."""

import math
import threading
from typing import Any, NamedTuple, Self

import numpy as np

from designer_core.astro import frames, time_scales
from designer_core.astro.constants import FARTHEST_KM, GROUND_KM, RADIUS_KM
from designer_core.astro.elements import axis_of_period_km
from designer_core.numerics.arrays import Floats, Integers

XP_EPHEMERIS_TYPE = 4
_SGP4_EPOCH_JD = 2_433_281.5
_LOW_ORBIT_KM = RADIUS_KM + 2000  # a perigee below this feels the air
_PROBE_RATIO = 1.15
_SETTING_UP = threading.Lock()


class ElementSet(NamedTuple):
    """One object at one epoch. Angles are in degrees."""

    line: int
    name: str
    number: str
    epoch: float
    revs_per_day: float
    eccentricity: float
    inclination: float
    node: float
    perigee: float
    mean_anomaly: float
    drag: float
    ephemeris_type: int = 0

    @property
    def is_for_sgp4(self) -> bool:
        """Whether SGP4 can move it. Types 4 and up are SGP4-XP and other theories."""
        return self.ephemeris_type < XP_EPHEMERIS_TYPE

    def with_positive_inclination(self) -> Self:
        """The same orbit, measured from its other node if the inclination is negative.

        Operators of GEOs write such sets, and SGP4's lunisolar terms misplace them.
        """
        if self.inclination >= 0:
            return self
        return self._replace(
            inclination=-self.inclination,
            node=(self.node + 180) % 360,
            perigee=(self.perigee + 180) % 360,
        )

    @property
    def axis_km(self) -> float:
        """The semi-major axis, near enough to tell one kind of orbit from another."""
        return axis_of_period_km(time_scales.DAY_S / self.revs_per_day)

    @property
    def is_low(self) -> bool:
        """Whether the air slows it."""
        return self.axis_km * (1 - self.eccentricity) < _LOW_ORBIT_KM

    def is_possible(self) -> bool:
        """Whether these are the elements of an orbit of the Earth."""
        return (
            1e-3 < self.revs_per_day < 100
            and GROUND_KM < self.axis_km < FARTHEST_KM
            and 0 <= self.eccentricity < 1
            and 0 <= self.inclination <= 180
            and max(map(abs, (self.node, self.perigee, self.mean_anomaly))) < 1e8  # if unwrapped
            and abs(self.drag) < 1e4
        )


def sgp4_record(one: ElementSet, to_utc_s: float, number: int = 0) -> Any:
    """The sgp4 package's record of a set. `to_utc_s` is UTC less GPS time."""
    from sgp4.api import WGS72, Satrec

    days = (one.epoch + to_utc_s) / time_scales.DAY_S + (time_scales.GPS_EPOCH_JD - _SGP4_EPOCH_JD)
    record = Satrec()
    record.sgp4init(
        *(WGS72, "i", number, days, one.drag, 0.0, 0.0, one.eccentricity),
        *map(math.radians, (one.perigee, one.inclination, one.mean_anomaly)),
        *(one.revs_per_day * 2 * math.pi / 1440, math.radians(one.node)),
    )
    return record


class Sgp4Orbits:
    """The motion of element sets. Each call propagates copies, as SGP4 writes to its records."""

    def __init__(self, sets: list[ElementSet], reference: float) -> None:
        self._sets, self._reference = sets, reference
        # One offset serves throughout: neither a satellite nor the Earth jumps at a leap second.
        self._to_utc_s = time_scales.utc_calendar_s(reference) - reference
        self._epochs = np.array([one.epoch for one in sets])
        self._farthest_km = np.array([1.25 * one.axis_km * (1 + one.eccentricity) for one in sets])
        self._lifetimes: dict[float, Floats] = {}
        self._records = [sgp4_record(one, self._to_utc_s) for one in sets]

    def __reduce__(self) -> tuple[type, tuple[list[ElementSet], float]]:
        return Sgp4Orbits, (self._sets, self._reference)

    def _propagated(self, instants_s: Floats, start: float, columns: Integers) -> Floats:
        """Inertial [column, time, axis], with NaN where SGP4 fails or flings the object away."""
        from sgp4.api import SatrecArray

        days, rest_s = divmod(start + self._to_utc_s, time_scales.DAY_S)
        errors, positions, _ = SatrecArray([self._records[k] for k in columns]).sgp4(
            np.full(len(instants_s), time_scales.GPS_EPOCH_JD + days),
            (rest_s + instants_s) / time_scales.DAY_S,
        )
        squares = np.einsum("sta,sta->st", positions, positions)
        positions[(errors != 0) | (squares > self._farthest_km[columns, None] ** 2)] = np.nan
        result: Floats = positions
        return result

    def _lifetimes_s(self, age_s: float) -> Floats:
        """The age by which each object has decayed, counted backwards in time if `age_s` < 0.

        SGP4's drag polynomial takes a decayed object through the Earth and out again, where it
        reports no error. Sampling ages in a geometric series cannot step over that passage.
        """
        horizon_days = 8.0 ** math.ceil(math.log(max(abs(age_s) / time_scales.DAY_S, 1.0), 8))
        key = math.copysign(horizon_days, age_s)
        with _SETTING_UP:
            if key not in self._lifetimes:
                powers = np.arange(math.log(4 * horizon_days, _PROBE_RATIO))
                ages_days = 0.25 * _PROBE_RATIO**powers
                signed_days = np.copysign(ages_days, age_s)
                lifetimes = np.full(len(self._sets), np.inf)
                for k, (one, record) in enumerate(zip(self._sets, self._records, strict=True)):
                    if one.drag and one.is_low:
                        errors, _, _ = record.sgp4_array(
                            np.full(len(ages_days), record.jdsatepoch),
                            record.jdsatepochF + signed_days,
                        )
                        if errors.any():
                            lifetimes[k] = ages_days[errors.nonzero()[0][0]] * time_scales.DAY_S
                self._lifetimes[key] = lifetimes
            return self._lifetimes[key]

    def positions_km(self, start: float, times_s: Floats, columns: Integers) -> Floats:
        # In order of time, the integrator for resonant orbits need not start again at each one.
        ordered_s, places = np.unique(times_s, return_inverse=True)
        inertial = self._propagated(ordered_s, start, columns).transpose(1, 0, 2)
        ages_s = (start - self._epochs[columns]) + ordered_s[:, None]
        for way in (1, -1):
            if (oldest_s := float((way * ages_s).max())) > 0:
                inertial[way * ages_s >= self._lifetimes_s(way * oldest_s)[columns]] = np.nan
        angles = frames.sidereal_angle_rad((start + self._to_utc_s) + ordered_s)
        return frames.rotate_axes_z(inertial, angles[:, None])[places]
