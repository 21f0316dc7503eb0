import math

import pytest
from orbit_texts import GM, kepler, miss_km

from designer.formats.orbits.detection import read_orbits
from designer_core.astro.time_scales import parse_time
from designer_core.errors import DesignerError

TIMES = [40000, 0, -777]
# With e = 0.6 and an eccentric anomaly of 90°, cos(true anomaly) is −0.6.
MEAN, TRUE = 90 - math.degrees(0.6), math.degrees(math.acos(-0.6))
PERIOD_S = 2 * math.pi * math.sqrt(26560**3 / GM)
RADIANS = ",".join(str(math.radians(angle)) for angle in (55, 40, 30, MEAN))
HEADER = "a,e,i,raan,argp,M\n"


@pytest.mark.parametrize(
    "text",
    [
        "name,system,semi_major_axis_km,eccentricity,inclination_deg,raan_deg,"
        f"perigee_argument_deg,mean_anomaly_deg\nOne,,26560,0.6,55,40,30,{MEAN}",
        f"# a, e, i, RAAN, w, nu\n26560, 0.6, 55, 40, 30, {TRUE}\n\n",
        "Plan B\n;;\nAltitude (km);Ecc.;Inc [°];Ω;ω;Mean Anomaly\n20.181,863;0,6;55;40;30;"
        + str(MEAN).replace(".", ","),
        f"a_m,ecc,i_rad,Omega_rad,omega_rad,M0_rad\n26560000,0.6,{RADIANS}",
        f"a,e,i,node,aop,ma\nm,-,rad,rad,rad,rad\n2.656e7,0.6,{RADIANS}",
        f"period_min\te\tInclination (i)\tLAN\targp\tu\n"
        f"{PERIOD_S / 60}\t.6\t55\t40\t30\t{TRUE + 30}",
        f"hp_km,ha_km,inc,raan,argp,M\n{10624 - 6378.137},{42496 - 6378.137},55,-320,30,{MEAN}",
    ],
)
def test_usual_headers_give_the_orbit_at_any_start(text):
    ephemeris_set = read_orbits(text)
    assert (ephemeris_set.epoch, ephemeris_set.span, ephemeris_set.notes) == (None, None, ())
    assert miss_km(ephemeris_set, TIMES, lambda t: kepler(t, e=0.6, mean=MEAN), start=1.2e9) < 1e-4


def test_with_an_epoch_the_node_is_a_right_ascension():
    # Greenwich sidereal time was 280.46061837° at 2000-01-01 12:00 UT1.
    ephemeris_set = read_orbits(
        "name,epoch,a,e,i,raan,argp,M\n"
        "late,2000-01-01T18:00:00Z,30000,0,0,0,0,0\n"
        "early,2000-01-01T12:00:00Z,26560,0.01,55,320.46061837,30,10\n"
    )
    assert ephemeris_set.epoch == parse_time("2000-01-01T18:00")
    # Precession, which two-body motion lacks, is 4 m in these six hours.
    assert miss_km(ephemeris_set, TIMES, kepler, 1, parse_time("2000-01-01T12:00")) < 0.005


def test_names_systems_and_unused_columns():
    rows = [f"x|{system}|900|88|0|0|5\n" for system in ("BeiDou", "Own")]
    ephemeris_set = read_orbits("sat|system|h|i|raan|M|mass\n" + "".join(rows))
    assert (ephemeris_set.names, ephemeris_set.systems) == (("x", "x #2"), ("bds3", "Own"))
    assert ephemeris_set.chosen("own").names == ("x #2",)
    assert ephemeris_set.notes[0] == "passed over these columns: 'mass'."


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,e,i,argp,M\n26560,0,55,0,0", "line 1: no column gives the node"),
        ("a,sma,e,i,raan,M\n1,1,0,55,0,0", "line 1: both 'a' and 'sma'"),
        ("period,i,raan,M\n718,55,0,0", "line 1: the period has no unit"),
        (HEADER, "line 1: no row follows"),
        (HEADER + "26560,0,55,0,0,0\n26560,0,55", "line 3: the .* is missing"),
        (HEADER + "26560,0,high,0,0,0", "line 2: the inclination is 'high'"),
        (HEADER + "26560,1.2,55,0,0,0", "line 2: the eccentricity is 1.2"),
        (HEADER + "1000,0,55,0,0,0", "line 2: .* altitude_km"),
        (HEADER + "26560000,0,55,0,0,0", "line 2: .* in metres"),
        (HEADER + "26560,0,01,55,0,0,7", "line 2: it has 7 cells"),
        ("a,e,i,raan,M\n26560,0.5,55,0,0", "line 2: the argument of perigee is missing"),
        (HEADER + "26560,0,55,0,0,0\n" * 100_001, "limit of 100,000 satellites"),
    ],
    ids=lambda value: value[:30],
)
def test_a_mistake_is_reported_with_its_line(text, message):
    with pytest.raises(DesignerError, match=message):
        read_orbits(text)


def test_a_numbered_name_is_a_row_and_a_row_that_is_commented_out_is_noted():
    rows = "#1,26560,55,0,0\n# the spares, for now\n# B,26560,55,0,90\n#2,26560,55,0,180\n"
    ephemeris_set = read_orbits("name,a,i,raan,M\n" + rows)
    assert ephemeris_set.names == ("#1", "#2")
    assert ephemeris_set.notes == ("skipped 1 record commented out with #, on line 4.",)


def test_a_column_without_a_heading_is_noted_unless_it_is_an_index():
    assert read_orbits(",a,i,raan,M,\n0,26560,55,0,0,\n").notes == ()
    assert "column 2" in read_orbits("a,,i,raan,M\n26560,0.1,55,0,0\n").notes[0]


@pytest.mark.parametrize("typed", ["GPS.", "\uff27\uff30\uff33"])
def test_a_system_is_known_with_a_full_stop_or_in_wide_letters(typed):
    assert read_orbits(f"system,a,i,raan,M\n{typed},26560,55,0,0\n").systems == ("gps",)
