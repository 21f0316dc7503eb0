"""The solid tide and the mapping functions, against published values and a traced ray."""

import numpy as np
import pytest

from designer_core.astro.frames import sidereal_angle_rad
from designer_core.astro.sun_and_moon import earth_fixed_sun_and_moon_m
from designer_core.astro.tides import solid_tide_m
from designer_core.astro.time_scales import calendar_s, parse_time
from designer_core.gnss.troposphere import niell_factors

# These are test cases of the IERS's routine DEHANTTIDEINEL: date, station, Sun, Moon and result.
IERS = [
    (
        (2009, 4, 13), (4075578.385, 931852.890, 4801570.154),
        (137859926952.015, 54228127881.435, 23509422341.696),
        (-179996231.920342, -312468450.131567, -169288918.592160), (0.077004, 0.063041, 0.055166),
    ),
    (
        (2015, 7, 15), (1112200.5696, -4842957.8511, 3985345.9122),
        (100210282451.6279, 103055630398.3160, 56855096480.4475),
        (369817604.4348, 1897917.5258, 120804980.8284), (0.005096, 0.082866, -0.063663),
    ),
]  # fmt: skip


@pytest.mark.parametrize(("day", "station_m", "sun_m", "moon_m", "expected_m"), IERS)
def test_the_solid_tide_is_that_of_the_iers_conventions(day, station_m, sun_m, moon_m, expected_m):
    angle = sidereal_angle_rad(np.array([calendar_s(*day)]))
    (found_m,) = solid_tide_m(np.array([station_m]), np.array([[sun_m, moon_m]]), angle)
    assert found_m == pytest.approx(expected_m, abs=0.002)


def test_the_sun_and_the_moon_stand_over_the_eclipse_of_april_2024():
    """At greatest eclipse the Sun was overhead at 7.6°N 93.9°W, and the Moon within 0.4° of it."""
    ((sun, moon),), _ = earth_fixed_sun_and_moon_m(np.array([parse_time("2024-04-08T18:17:18Z")]))
    sun, moon = sun / np.linalg.norm(sun), moon / np.linalg.norm(moon)
    assert np.degrees([np.arcsin(sun[2]), np.arctan2(sun[1], sun[0])]) == pytest.approx(
        [7.6, -93.9], abs=0.1
    )
    assert np.degrees(np.arccos(sun @ moon)) < 0.4


@pytest.mark.parametrize(("which", "scale_km"), [(0, 7.6), (1, 3.4)])
def test_niells_factors_are_those_of_a_ray_through_an_exponential_atmosphere(which, scale_km):
    sines, paths_km = np.sin(np.radians([10, 30, 90])), np.linspace(0, 900, 200_001)[:, None]
    heights_km = np.sqrt(6371**2 + paths_km**2 + 2 * 6371 * paths_km * sines) - 6371
    expected = np.trapezoid(np.exp(-heights_km / scale_km), paths_km, axis=0) / scale_km
    found = niell_factors(sines, np.full(3, 45.0), np.zeros(3), parse_time("2020-05-01"))[which]
    assert found == pytest.approx(expected, rel=0.004)
