import pytest
from orbit_texts import WEEK, galileo_xml, kepler, miss_km, sem, yuma

from designer.formats.orbits.detection import read_orbits
from designer_core.astro import time_scales
from designer_core.errors import DesignerError

TIMES = [-200_000, 0, 5000, 700_000]


def orbit(t):
    return kepler(t, gm=398600.5)


@pytest.fixture(autouse=True)
def in_week_2400(monkeypatch):
    monkeypatch.setattr(time_scales, "now", lambda: 2400.9 * WEEK)


@pytest.mark.parametrize(
    "text",
    [
        yuma(1) + yuma(2, health=63),
        sem(),
        (yuma(1) + yuma(2, health=255)).replace("at Week", "at TOA").replace(".", ",").upper(),
        "\n".join(line for line in (yuma(1) + yuma(2, health=1)).split("\n") if "*" not in line),
    ],
)
def test_both_forms_give_the_orbit(text):
    ephemeris_set = read_orbits(text)
    assert (ephemeris_set.names, ephemeris_set.unhealthy, ephemeris_set.span) == (
        ("G01", "G02"),
        {"G02"},
        None,
    )
    assert ephemeris_set.epoch == 2303 * WEEK + 61440
    assert miss_km(ephemeris_set, TIMES, orbit) < 1e-4


@pytest.mark.parametrize(
    ("written", "start_week", "week"),
    [
        (255, 1200, 1279),
        (255, 3000, 3327),
        (1023, 2048, 2047),
        (0, 2047, 2048),
        (353, None, 2401),  # the almanac of the day is for some days ahead
        (354, None, 1378),
        (1100, None, 1100),
    ],
)
def test_the_week_is_nearest_the_start_or_else_the_latest_past(written, start_week, week):
    ephemeris_set = read_orbits(yuma(week=written), start_week and start_week * WEEK)
    assert ephemeris_set.epoch == week * WEEK + 61440


def test_an_almanac_across_a_week_rollover():
    ephemeris_set = read_orbits(yuma(1, week=1023, toa=589824) + yuma(2, week=0, toa=4096))
    assert ephemeris_set.epoch == 2048 * WEEK + 4096
    assert miss_km(ephemeris_set, TIMES, lambda t: orbit(t + 4096 + WEEK - 589824), 0) < 1e-4
    assert miss_km(ephemeris_set, TIMES, orbit, 1) < 1e-4


def test_bds_and_galileo_may_count_their_own_weeks():
    assert read_orbits(yuma(week=947, a=27906), 2303 * WEEK).epoch == 2303 * WEEK + 61440 + 14
    assert read_orbits(yuma(week=1279, a=29600)).epoch == 2303 * WEEK + 61440


def test_orbits_and_numbers_tell_the_system():
    pages = {
        "G05": yuma(5),
        "R02": yuma(39, a=25508, i=64.8),
        "E05": yuma(5, a=29600, i=56),
        "E14": yuma(14, a=27978, e=0.16, i=50),
        "C21": yuma(21, a=27906),
        "C01": yuma(1, a=42164, e=0, i=1),
        "J02": yuma(194, a=42164, e=0.075, i=41, health=1),
        "S31": yuma(131, a=42164, e=0, i=0),
        "I03": yuma(3, a=42164, e=0, i=5, label="IRNSS-1C"),
        "300": yuma(300, a=7400, i=88),
    }
    ephemeris_set = read_orbits("".join(pages.values()))
    assert (ephemeris_set.names, ephemeris_set.unhealthy) == (tuple(pages), set())
    assert ephemeris_set.chosen("194").names == ("J02",)


def test_a_stale_almanac_gets_a_warning():
    ephemeris_set = read_orbits(yuma())
    assert ephemeris_set.check_covers(ephemeris_set.epoch - WEEK, ephemeris_set.epoch + WEEK) == []
    assert (
        "up to 70 days"
        in ephemeris_set.check_covers(ephemeris_set.epoch, ephemeris_set.epoch + 10 * WEEK)[0]
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (yuma() + yuma(2)[:200], "line 22: the almanac from line 16"),
        (yuma().replace("Eccentricity", "#"), "line 14: .* has no 'Eccentricity'"),
        (yuma().replace("1.0000000000E-02", "1.0x"), "line 4: Eccentricity is '1.0x'"),
        (yuma().rstrip()[:-1], "line 14: the week is '25'"),
        (sem()[:-20], "line 18: the almanac from line 13 stops before"),
        (sem().replace("\n41\n", "\n4.1\n"), "line 5: expected the SVN"),
    ],
)
def test_damage_is_reported_with_its_line(text, message):
    with pytest.raises(DesignerError, match=message):
        read_orbits(text)


def test_a_sem_almanac_cut_between_satellites_says_so():
    assert "header says 3 satellites" in read_orbits("3" + sem()[1:]).notes[0]


def test_only_qzss_pages_have_qzss_health_bits():
    qzss = yuma(194, a=42164, e=0.075, i=41, health=28)
    assert read_orbits(yuma(1, health=28) + yuma(2) + qzss).unhealthy == {"G01"}


@pytest.mark.parametrize("issued", ["2024-03-01T09:40:56.0Z", "2024-03-04", "2024-02-24"])
@pytest.mark.parametrize("start", [None, 3327 * WEEK])
def test_galileos_xml_gives_the_orbit_in_the_week_of_its_issue(issued, start):
    ephemeris_set = read_orbits(galileo_xml(issued=issued), start)
    assert (ephemeris_set.names, ephemeris_set.unhealthy) == (("E02", "E11"), {"E11"})
    assert (ephemeris_set.epoch, ephemeris_set.notes) == (2303 * WEEK + 463200, ())
    assert miss_km(ephemeris_set, TIMES, lambda t: kepler(t, a=29601)) < 1e-4


@pytest.mark.parametrize(
    ("tag", "message"), [("issueDate", "no issueDate"), ("deltai", "line 5: .* has no deltai")]
)
def test_galileos_xml_names_what_it_lacks(tag, message):
    with pytest.raises(DesignerError, match=message):
        read_orbits(galileo_xml().replace(tag, "other"))


def test_a_public_almanac_cut_in_its_clock_terms_says_so(public_data):
    text = (public_data / "almanac" / "20160331.alm").read_text()
    assert read_orbits(text).notes == ()
    assert "after 20 satellites, so it may be cut short" in read_orbits(text[:11489]).notes[0]
