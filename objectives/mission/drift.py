"""What becomes of some satellites' orbits over the years, and the Δv that keeps them."""

import functools
import math
from dataclasses import dataclass

import numpy as np

from designer_core.astro import time_scales
from designer_core.astro.constants import RADIUS_KM, ROTATION_RAD_S, SIDEREAL_RATE_RAD_S, YEAR_S
from designer_core.astro.elements import mean_motion_rad_s
from designer_core.astro.frames import sidereal_angle_rad
from designer_core.astro.repeat_cycle import cycle_of_axis
from designer_core.astro.secular import ANOMALY, PERIGEE
from designer_core.astro.sun_and_moon import sun_and_moon_m
from designer_core.errors import DesignerError
from designer_core.numerics.arrays import Floats
from objectives.kernels.long_term import STEPS_A_YEAR, new_drift, propagate
from objectives.mission.atmosphere import Drag, air_table
from objectives.mission.mean_orbits import MeanOrbits, family_rates_rad_s
from objectives.mission.station_keeping import east_west_m_s

KEEPS = ("track", "shape", "all")
START_HOURS = tuple(range(0, 24, 3))
"""The sidereal hours by which the start is put off, to show how much its time matters."""
MOST_ORBITS = 5000
MOST_APOGEE_KM = 200_000.0  # farther out, the Moon moves too much during one revolution
_ROUND = 0.1  # under this eccentricity, a satellite's place counts from its node
_NEARLY_REPEATS = 0.01  # in revolutions a day
_J2000_JD = 2_451_545.0


@dataclass(frozen=True)
class Plan:
    """When the satellites start, how long they fly, and what is held."""

    start: float
    years: float
    keep: str = "track"
    drag: Drag | None = None

    @property
    def marks(self) -> Floats:
        """Year 0, each whole year, and the last."""
        return np.unique(np.append(np.arange(math.floor(self.years) + 1.0), self.years))


@dataclass(frozen=True)
class History:
    """Each satellite at the marks of a plan. Its elements are NaN once it has re-entered."""

    of_date: Floats
    """[mark, satellite, element], with the node as a right ascension of date."""
    earth_fixed: Floats
    """The same with the node as a longitude, as a design has it at its t = 0."""
    delta_v_m_s: Floats
    reentry_years: Floats
    """NaN for a satellite that stays up."""


@functools.lru_cache(2)
def _steps(start: float, years: float) -> tuple[Floats, Floats]:
    """The times of the steps, and the Sun and the Moon in km in the middle of each."""
    steps = math.floor(years) * STEPS_A_YEAR + math.ceil(years % 1 * STEPS_A_YEAR)
    times_s = np.minimum(np.arange(steps + 1) / STEPS_A_YEAR, years) * YEAR_S
    days = (start + (times_s[1:] + times_s[:-1]) / 2) / time_scales.DAY_S
    return times_s, sun_and_moon_m(days + (time_scales.GPS_EPOCH_JD - _J2000_JD)) / 1000


def _revs_per_day(axis_km: float) -> float:
    cycle = cycle_of_axis(axis_km, _NEARLY_REPEATS)
    return cycle.revolutions / cycle.days if cycle else mean_motion_rad_s(axis_km) / ROTATION_RAD_S


def _mean_anomalies_deg(orbits: MeanOrbits, later: Floats, times_s: Floats) -> Floats:
    """The anomalies that keep each longitude or place in a plane, given Earth-fixed elements."""
    first, rates = orbits.elements, np.degrees(family_rates_rad_s(orbits))
    node, perigee = later[..., 3] - first[:, 3], later[..., 4] - first[:, 4]
    is_round, times_s = first[:, 1] < _ROUND, times_s[:, None]
    in_plane = rates[:, ANOMALY] * times_s + is_round * (rates[:, PERIGEE] * times_s - perigee)
    revs = np.array([_revs_per_day(axis) for axis in first[:, 0].tolist()])
    on_track = -revs * node - np.where(is_round, 1, revs) * perigee
    return np.asarray(first[:, 5] + np.where(orbits.keeps_track, on_track, in_plane))


def _east_west_total_m_s(orbits: MeanOrbits, later: Floats, marks: Floats, ends: Floats) -> Floats:
    """The Δv of each kept longitude, by the trapezium rule over the marks, until its end."""
    is_kept = orbits.keeps_track & ~np.isnan(later[..., 0])
    yearly = np.zeros(is_kept.shape)
    yearly[is_kept] = east_west_m_s(later[is_kept])
    lengths = (np.fmin(marks[1:, None], ends) - marks[:-1, None]).clip(0)
    return np.asarray(
        (lengths * (yearly[:-1] + np.where(is_kept[1:], yearly[1:], yearly[:-1])) / 2).sum(axis=0)
    )


def check_orbit_count(count: int) -> None:
    """Refuse too many orbits. The satellites of one plane of a shell count as one."""
    if count > MOST_ORBITS:
        raise DesignerError(
            f"there are {count:,} different orbits, which is past the limit of {MOST_ORBITS:,} "
            "for a lifetime. Choose fewer with --satellites."
        )


def _check(rows: Floats) -> None:
    check_orbit_count(len(rows))
    if (apogee := (rows[:, 0] * (1 + rows[:, 1])).max(initial=0) - RADIUS_KM) > MOST_APOGEE_KM:
        raise DesignerError(
            f"an apogee of {apogee:,.0f} km is past the limit of {MOST_APOGEE_KM:,.0f} km for a "
            "lifetime, since the Moon's pull cannot be averaged over such an orbit."
        )


def history_of(orbits: MeanOrbits, plan: Plan, later_by_hours: float = 0.0) -> History:
    """Move satellites that are all present. A later start turns every node by 15° an hour."""
    marks, utc_s = plan.marks, np.array(time_scales.utc_calendar_s(plan.start))
    sidereal_deg = np.degrees(sidereal_angle_rad(utc_s) + SIDEREAL_RATE_RAD_S * YEAR_S * marks)
    sidereal_deg += 15 * later_by_hours
    keys = np.column_stack([orbits.elements[:, :5], orbits.keeps_track, orbits.families])
    keys, which = np.unique(keys, axis=0, return_inverse=True)  # a plane is moved once
    _check(keys)
    rows, families = keys[:, :6].copy(), np.unique(keys[:, 6], return_inverse=True)[1]
    rows[:, 3] += sidereal_deg[0]
    drift = new_drift(rows, keys[:, 5] > 0, families, len(marks))
    air = air_table(plan.drag or Drag())
    propagate(drift, KEEPS.index(plan.keep), *_steps(plan.start, plan.years), air)
    of_date, ends = drift.history[:, which.ravel()], drift.reentry_s[which.ravel()] / YEAR_S
    earth_fixed = of_date.copy()
    earth_fixed[..., 3] -= sidereal_deg[:, None]
    of_date[..., 5] = earth_fixed[..., 5] = _mean_anomalies_deg(orbits, earth_fixed, marks * YEAR_S)
    for elements in (of_date, earth_fixed):
        elements[..., 3:] = elements[..., 3:].round(9) % 360
    east_west = _east_west_total_m_s(orbits, earth_fixed, marks, ends)
    return History(of_date, earth_fixed, 1000 * drift.delta_v_km_s[which.ravel()] + east_west, ends)
