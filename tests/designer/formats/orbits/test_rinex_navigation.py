import math
from datetime import datetime, timedelta

import numpy as np
import pytest
from orbit_texts import (
    EARTH_RATE,
    GM,
    MARCH_1,
    about,
    gps,
    kepler,
    keplerian_rows,
    miss_km,
    nav_record,
    path_of,
    rinex,
)
from scipy.integrate import solve_ivp

from designer.formats.orbits.detection import read_orbits
from designer_core.errors import DesignerError

START = gps(MARCH_1)
TIMES = [-3000, 0, 1234.5, 7000]


def gps_orbit(t):
    return kepler(t, gm=398600.5)


def at_hour(name, hour, health=0, **orbit):
    at = MARCH_1 + timedelta(hours=hour)
    return nav_record(name, at, keplerian_rows(at, health, since=MARCH_1, **orbit))


@pytest.mark.parametrize(
    ("name", "version", "kind", "late_s", "gm"),
    [
        ("G07", "2.11", "N: GPS NAV DATA", 0, 398600.5),
        ("E07", "2.12", "E: GALILEO NAV DATA", 0, GM),
        ("J02", "3.02", "N: GNSS NAV DATA    J: QZSS", 0, 398600.5),
        ("I02", "3.04", "NAVIGATION DATA     MIXED", 0, 398600.5),
        ("C21", "3.05", "N", 14, GM),
    ],
)
def test_each_system_on_its_own_clock(name, version, kind, late_s, gm):
    record = nav_record(name, MARCH_1, keplerian_rows(MARCH_1), int(version[0]))
    ephemeris_set = read_orbits(rinex([record], version, kind))
    assert (ephemeris_set.names, ephemeris_set.epoch, ephemeris_set.notes) == (
        (name,),
        START + late_s,
        (),
    )
    # The record's node is made with GPS's Earth rate, and BDS's differs by 17 m over these days.
    assert miss_km(ephemeris_set, TIMES, lambda t: kepler(t, gm=gm)) < (0.02 if late_s else 1e-5)


@pytest.mark.parametrize(
    "respell",
    [
        lambda text: text.replace("E+", "d+").replace("E-", "d-"),
        lambda text: text.replace("E+0", "E+00").replace("E-0", "E-00"),
        lambda text: text.replace("\n    ", "\n   "),
        lambda text: text.replace("\n", "   \r\n\r\n"),
        lambda text: text.replace(" 0.000000000000E+00\n", "\n", 1),
        lambda text: text.replace("G07 2024 03 01 00 00 00", "G 7 2024  3  1  0  0  0"),
        lambda text: text + text,
    ],
)
def test_records_as_producers_spell_them(respell):
    assert miss_km(read_orbits(respell(rinex([at_hour("G07", 0)]))), TIMES, gps_orbit) < 1e-5


@pytest.mark.parametrize("week", [2304, 2303, 256])
def test_a_time_of_ephemeris_of_zero_is_the_next_weeks_start(week):
    sunday = datetime(2024, 3, 3)
    rows = keplerian_rows(sunday)
    assert rows[2][0] == 0
    rows[4][2] = week
    ephemeris_set = read_orbits(rinex([nav_record("G01", sunday - timedelta(seconds=16), rows)]))
    assert ephemeris_set.epoch == gps(sunday)
    assert miss_km(ephemeris_set, TIMES, gps_orbit) < 1e-5


@pytest.mark.parametrize("name", ["C03", "C60", "C08"])
def test_a_bds_geo_has_its_own_rotation_and_so_stands_still(name):
    # The equator, in axes tilted 5° about x, is inclined 5° with its node at 180°.
    sunday, radius = datetime(2024, 3, 3), math.cbrt(GM / 7.292115e-5**2)
    rows = keplerian_rows(sunday, a=radius, e=0, i=5, node=180, mean=260)
    ephemeris_set = read_orbits(rinex([nav_record(name, sunday, rows)]))
    assert (
        miss_km(ephemeris_set, TIMES, lambda t: about("z", 180 + 30 + 260) @ [radius, 0, 0]) < 1e-5
    )


@pytest.mark.parametrize(("version", "unit"), [(2, 1), (3, 1), (3, 1000)])
def test_glonass_agrees_with_an_integration_in_inertial_axes(version, unit):
    position, velocity = np.array([9000.0, -15000, 18560]), np.array([3.4, 1.5, -0.45]) * 1.04

    def rates(_, state):
        r, z = np.linalg.norm(state[:3]), state[2]
        oblate = (
            1.5 * 1.08262668e-3 * (6378.137 / r) ** 2 * (np.array([1, 1, 3]) - 5 * z * z / r**2)
        )
        return [*state[3:], *(-GM * state[:3] / r**3 * (1 + oblate))]

    def expected(t):
        path = solve_ivp(rates, (0, t), [*position, *velocity], "DOP853", rtol=1e-12, atol=1e-12)
        return about("z", -math.degrees(EARTH_RATE * t)) @ path.y[:3, -1]

    fixed = velocity - np.cross([0, 0, EARTH_RATE], position)
    rows = [[position[k] * unit, fixed[k] * unit, 0, 0] for k in range(3)]
    kind = "G: GLONASS NAV DATA" if version == 2 else "N"
    ephemeris_set = read_orbits(
        rinex([nav_record("R04", MARCH_1, rows, version)], f"{version}.01", kind)
    )
    assert (ephemeris_set.names, ephemeris_set.epoch) == (("R04",), START + 18)
    assert miss_km(ephemeris_set, [-3600, -900, 77, 900], expected) < 1e-3
    assert np.isnan(path_of(ephemeris_set, [3700])).all()


@pytest.mark.parametrize(("health", "flagged"), [(0, False), (31, False), (1, True), (63, True)])
def test_sbas_moves_on_its_parabola(health, flagged):
    rows = [[42164, 0, 0, health], [100, 1e-3, 0, 2], [50, -0.02, 1e-6, 9]]
    ephemeris_set = read_orbits(
        rinex([nav_record("S31", MARCH_1, rows, 2)], "2.11", "H: GEO NAV MSG DATA")
    )
    assert (ephemeris_set.systems, bool(ephemeris_set.unhealthy)) == (("sbas",), flagged)
    assert miss_km(ephemeris_set.chosen(None, True), [200], lambda t: [42164, 100.2, 46.02]) < 1e-9


def test_rinex_4_reads_newer_messages_and_passes_over_the_rest():
    rows = keplerian_rows(MARCH_1)
    rows[0][0], rows[2][0], rows[5][1] = 0.01, 12345, 1  # axis rate, time of prediction, L5 flag
    records = [
        "> ION G01 LNAV\n    2024 03 01 00 00 00 1.0e-08 1.0e-08 1.0e-08\n     1.0e+05\n",
        nav_record("G01", MARCH_1, [*rows, [0, 0]], kind="CNAV"),
        "> STO E   IFNV\n    2024 03 01 00 00 00 GAGP\n     1.0e+04 1.0e-08 0.0e+00 0.0e+00\n",
        nav_record("G02", MARCH_1, rows, kind="NEW9"),
        nav_record("C30", MARCH_1, [*keplerian_rows(MARCH_1), [0, 1, 0, 0], [0]], kind="CNV1"),
    ]
    ephemeris_set = read_orbits(rinex(records, "4.01"))
    assert (ephemeris_set.names, ephemeris_set.unhealthy) == (("C30", "G01"), {"C30"})
    assert "unknown system or message, on line 20" in ephemeris_set.notes[0]
    grown_km = np.linalg.norm(path_of(ephemeris_set, [5000], 1, START) - gps_orbit(5000))
    assert grown_km == pytest.approx(0.05, rel=0.02)


def test_a_daily_file_covers_its_day_whatever_strays_it_has():
    records = [at_hour(f"G0{k}", hour) for k in range(1, 5) for hour in range(-2, 25, 2)]
    ephemeris_set = read_orbits(rinex([at_hour("G09", -2000), at_hour("G01", -15), *records]))
    assert (ephemeris_set.epoch, ephemeris_set.span) == (START, (START, START + 86400))
    assert ephemeris_set.names == ("G01", "G02", "G03", "G04")
    assert ephemeris_set.notes[0].endswith("G09.")
    assert miss_km(ephemeris_set, np.arange(0, 86401, 1700), gps_orbit) < 1e-5
    with pytest.raises(DesignerError, match="covers 2024-02-29T23:59:42Z to 2024-03-01T23:59:42Z"):
        ephemeris_set.check_covers(START - 60, START)


def test_the_start_picks_between_days_far_apart():
    text = rinex([at_hour("G01", 0), at_hour("G01", 2), at_hour("G01", 240)])
    assert read_orbits(text).epoch == START
    assert read_orbits(text, START + 241 * 3600).epoch == START + 240 * 3600


def test_a_satellite_is_absent_without_an_ephemeris_or_while_flagged():
    records = [at_hour("G01", hour, health=63 * (hour == 6)) for hour in range(0, 24, 2)]
    ephemeris_set = read_orbits(rinex([*records, at_hour("G02", 0), at_hour("G03", 0, health=1)]))
    times = 3600 * np.array([3.5, 6, 12])
    healthy = ephemeris_set.chosen(None)
    absent = np.isnan(healthy.positions_km(START, times)[..., 0]).T
    assert absent.tolist() == [[False, True, False], [False, True, True]]
    assert "left out 1 unhealthy satellite: G03" in healthy.notes[-2]
    assert healthy.notes[-1].endswith("part of the time: G01.")
    assert miss_km(ephemeris_set.chosen("G", include_unhealthy=True), times, gps_orbit) < 1e-5


@pytest.mark.parametrize(("health", "flagged"), [(1, False), (16, False), (17, True), (63, True)])
def test_qzss_is_healthy_with_either_l1_signal(health, flagged):
    assert bool(read_orbits(rinex([at_hour("J02", 0, health)])).unhealthy) == flagged


@pytest.mark.parametrize("hour", [0, 4, 10])
def test_a_record_of_another_satellite_is_skipped(hour):
    records = [at_hour("G01", k, mean=200 if k == hour else 10) for k in range(0, 12, 2)]
    ephemeris_set = read_orbits(rinex(records))
    assert (
        f"at odds with the same satellite's others, on line {3 + 4 * hour}"
        in ephemeris_set.notes[0]
    )
    assert miss_km(ephemeris_set, [3600 * hour], gps_orbit, start=START) < 1e-5


@pytest.mark.parametrize(("lost", "line"), [(6, 10), (44, 9)])
def test_a_cut_after_the_orbit_is_noted(lost, line):
    ephemeris_set = read_orbits(rinex([at_hour("G01", 0)])[: -lost + 1])
    assert ephemeris_set.notes == (f"it ends on line {line} inside a record, so it is cut short.",)
    assert miss_km(ephemeris_set, TIMES, gps_orbit) < 1e-5


def test_systems_from_different_hours_of_a_day_are_all_kept():
    ephemeris_set = read_orbits(rinex([at_hour("G01", 0), at_hour("E01", 15)]))
    assert (ephemeris_set.names, ephemeris_set.epoch) == (("E01", "G01"), START)
    assert (
        "between 2024-03-01T03:59:42Z and 2024-03-01T10:59"
        in ephemeris_set.check_covers(*ephemeris_set.span)[0]
    )


def test_an_empty_record_is_skipped():
    ephemeris_set = read_orbits(rinex([at_hour("G01", 0), at_hour("G02", 0, a=1e-9)]))
    assert ephemeris_set.notes == ("skipped 1 record with no possible orbit, on line 11.",)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[:145], "line 2: the file ends before END OF HEADER"),
        (lambda text: text[: text.index("G01")], "line 2: the file ends without an ephemeris"),
        (lambda text: text[:-200], "line 15: the record of G02 from line 11 stops"),
        (lambda text: text[:-90], "line 17: expected G02's orbit"),
        (lambda text: text.replace("1.000000000000E-02", "1.0000x0000000E-02"), "line 5: expected"),
        (lambda text: text.replace("G02 2024 03", "G02 2024 14"), "line 11: 2024-14-01"),
        (lambda text: text.replace("G02 2024", "G?2 2024"), "line 11: expected a satellite"),
        (lambda text: text.replace("3.04", "9.00"), "line 1: the RINEX version"),
        (lambda text: text.replace("N: GNSS NAV DATA", "OBSERVATION DATA"), "not an orbit file"),
        (lambda text: text.replace("N: GNSS NAV DATA", "C               "), "a RINEX clock file"),
    ],
)
def test_damage_is_reported_with_its_line(damage, message):
    with pytest.raises(DesignerError, match=message):
        read_orbits(damage(rinex([at_hour("G01", 0), at_hour("G02", 0)])))


@pytest.mark.parametrize(("version", "kind"), [("3.05", ""), ("4.00", "FDMA")])
@pytest.mark.parametrize(
    ("flags", "flagged"),
    [(0, False), (1, False), (3, False), (2, True), (4, True), (7, True), (999999999.999, False)],
)
def test_glonass_health_flags(version, kind, flags, flagged):
    rows = [[9000, 2.4, 0, 0], [-15000, 0.9, 0, 1], [18560, -0.45, 0, 0], [179, 0, 2, flags]]
    text = rinex([nav_record("R04", MARCH_1, rows, kind=kind)], version)
    for spelt in (text, text.replace(f"{179:19.12E}", " " * 19)):
        assert bool(read_orbits(spelt).unhealthy) == flagged
    assert not read_orbits(text[:-20] + "\n").unhealthy  # a blank field


@pytest.mark.parametrize("turns", [500, -16_000])
def test_a_node_may_be_unwrapped(turns):
    rows = keplerian_rows(MARCH_1)
    rows[2][2] += turns * math.tau
    ephemeris_set = read_orbits(rinex([nav_record("G01", MARCH_1, rows)]))
    assert miss_km(ephemeris_set, TIMES, gps_orbit) < 2e-3  # the field has 13 digits
