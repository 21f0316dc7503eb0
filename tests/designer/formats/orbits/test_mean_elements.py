import json
import math
import pickle
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from orbit_texts import MARCH_1, about, gps, miss_km, omm, omm_fields, path_of, tle
from sgp4.api import Satrec
from sgp4.propagation import gstime

from designer.formats.orbits.detection import read_orbits
from designer_core.errors import DesignerError

NOON = gps(MARCH_1) + 43200 + 18
LOW = tle(name="OWN 1", revs=15.1, drag=" 12000-3")
TIMES = [86400, -5000, 0, 1234.5, 0]
CASES = Path(__file__).parents[3] / "data" / "cases"
FORMS = ["json", "xml", "kvn", "csv"]


def by_sgp4(text):
    record = Satrec.twoline2rv(*text.splitlines()[-2:])

    def position(t):
        day, share = record.jdsatepoch, record.jdsatepochF + t / 86400
        return about("z", -math.degrees(gstime(day + share))) @ record.sgp4(day, share)[1]

    return position


@pytest.mark.parametrize(
    "text",
    [
        LOW,
        "# a comment\n\n0 " + LOW.replace("\n", " \r\n"),
        re.sub(" +", " ", LOW),
        re.sub(r"(?m)(?<=^.{68})\d$", "", LOW),
        LOW.replace("24001A  ", " " * 8).replace(" 00000-0", " " * 8),
        *map(omm, FORMS),
        json.dumps({"data": [{k.lower(): str(v) for k, v in omm_fields().items()}]}),
        omm(
            "kvn", omm_fields(EPOCH="2024-061T12:00:37", TIME_SYSTEM="TAI", INCLINATION="55 [deg]")
        ),
        re.sub(r"<(/?)(\w)", r"<\1n:\2", omm("xml")).replace("<n:ndm", '<n:ndm xmlns:n="urn:x"'),
        "My satellites\n" + omm("csv").replace(",", ";").replace(".", ","),
    ],
)
def test_every_form_agrees_with_sgp4s_own_reader(text):
    ephemeris_set = read_orbits(text)
    assert (ephemeris_set.names, ephemeris_set.epoch, ephemeris_set.span) == (
        ("OWN 1",),
        NOON,
        None,
    )
    assert miss_km(ephemeris_set, TIMES, by_sgp4(LOW)) < 1e-4


@pytest.mark.parametrize("form", FORMS)
def test_many_messages_and_nine_digit_numbers(form):
    other = omm_fields(NORAD_CAT_ID=799500001, MEAN_ANOMALY=99)
    ephemeris_set = read_orbits(omm(form, omm_fields(), other))
    assert ephemeris_set.names == ("OWN 1 [70001]", "OWN 1 [799500001]")


def test_alpha_5_numbers():
    ephemeris_set = read_orbits(
        "".join(map(tle, ["A0001", "J2931", "P4018", "Z9999", "00001", "   27"]))
    )
    assert ephemeris_set.names == ("100001", "182931", "234018", "339999", "1", "27")
    assert miss_km(ephemeris_set, TIMES, by_sgp4(tle()), 3) < 5e-4


def test_an_object_counts_once_with_the_set_nearest_the_start():
    text = tle(day=61.5) + tle(day=91.5, mean=200) + tle(day=71.5, mean=100)
    assert read_orbits(text).epoch == NOON + 30 * 86400
    ephemeris_set = read_orbits(text, NOON + 3600)
    assert (len(ephemeris_set), ephemeris_set.epoch) == (1, NOON)
    assert "2 repeated element sets" in ephemeris_set.notes[0]


def test_a_planning_tools_shared_number_hides_no_satellite():
    ephemeris_set = read_orbits("".join(tle("99999", mean=mean) for mean in (0, 120, 240, 240)))
    assert ephemeris_set.names == ("99999", "99999 #2", "99999 #3")


def test_a_decayed_object_never_comes_back():
    falling = tle("70002", revs=15.9, drag=" 10000-1").replace("0010000", "0001000")
    days = np.arange(0, 40, 0.05)
    record = Satrec.twoline2rv(*falling.splitlines())
    errors = record.sgp4_array(np.full(len(days), record.jdsatepoch), record.jdsatepochF + days)[0]
    down = errors.nonzero()[0][0]
    assert not errors[down + 20 :].all()  # SGP4 itself brings it back, days later
    ephemeris_set = read_orbits(falling + tle())
    present = np.isfinite(path_of(ephemeris_set, 86400 * days)[:, 0])
    assert present[:down].all()
    assert not present[down + 20 :].any()
    assert ephemeris_set.check_covers(NOON, NOON + 2e6)[-1].endswith("of the time: 70002.")
    with pytest.raises(DesignerError, match="every satellite has decayed"):
        ephemeris_set.select([0]).check_covers(NOON + 2e6, NOON + 3e6)


def test_low_orbits_go_stale_sooner():
    warnings = read_orbits(LOW + tle("70002")).check_covers(NOON, NOON + 20 * 86400)
    assert "1 of 2 satellites are stale" in warnings[0]


def test_threads_and_copies_give_the_same_positions():
    ephemeris_set = read_orbits(tle(revs=1.0027) + LOW.replace("70001", "70010"))
    batches = list(np.random.default_rng(2).uniform(-3e6, 3e6, (16, 50)))
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda times: ephemeris_set.positions_km(NOON, times), batches))
    copy = pickle.loads(pickle.dumps(ephemeris_set))
    assert np.array_equal(together, [copy.positions_km(NOON, times) for times in batches])


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (LOW.replace("40.0000", "41.0000"), "checksum is wrong on 1 line, first on line 3"),
        (LOW + tle("70002", revs=0), "no possible orbit, on line 4"),
        (omm("kvn", omm_fields(MEAN_ELEMENT_THEORY="DSST")), "'DSST' on line 12"),
    ],
)
def test_doubts_are_noted(text, note):
    assert note in read_orbits(text).notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LOW[:-30], "line 3: .* is not the second line"),
        (LOW[:-11], "line 3: the line stops inside the mean motion"),
        (LOW[:-70], "line 2: the file ends inside an element set"),
        (LOW + LOW[-70:], "line 4: .* has no first line"),
        (LOW.replace("2 70001", "2 70002"), "line 3: it is for object 70002"),
        (LOW.replace("12000-3", "12x00-3"), "line 2: .* is not the first line"),
        (omm("json")[:-30], "line 11: it is not JSON"),
        (omm("json", omm_fields(INCLINATION=None)), "line 4: .* has no INCLINATION"),
        (omm("xml")[:-20], "line 14: it is not XML"),
        (omm("xml", omm_fields(INCLINATION="high")), "line 8: INCLINATION is 'high'"),
        (omm("kvn", omm_fields(EPOCH="soon")), "line 3: 'soon' is not an ISO 8601 time"),
        (omm("kvn", omm_fields(CENTER_NAME="MARS")), "line 12: the orbit is about 'MARS'"),
        (omm("csv")[:-20], "line 2: it has 7 cells under a header of 10"),
        (
            omm("xml", omm_fields(OBJECT_NAME="&a;")).replace(
                "<ndm>", '<!DOCTYPE ndm [<!ENTITY a "OWN">]>\n<ndm>'
            ),
            "line 2: XML entities are never expanded",
        ),
        ("[" * 5000 + omm("json") + "]" * 5000, "limit of 32 levels of nesting"),
        ("<ndm>" + "<a>" * 5000, "limit of 32 levels of nesting"),
    ],
    ids=lambda value: value[:30],
)
def test_damage_is_reported_with_its_line(text, message):
    with pytest.raises(DesignerError, match=message):
        read_orbits(text)


def test_an_omm_table_may_have_spaces_for_its_underscores():
    text = omm("csv")
    paths = [path_of(read_orbits(one), [9e4]) for one in (text, text.replace("_", " "))]
    assert np.array_equal(*paths)


def test_orbits_of_different_sizes_under_one_number_are_all_read():
    text = (CASES / "one-number.tle").read_text()
    ephemeris_set, lines = read_orbits(text), text.splitlines()
    assert (ephemeris_set.names, ephemeris_set.notes) == (("S0", "S1", "S2", "S3"), ())
    assert miss_km(ephemeris_set, TIMES, by_sgp4("\n".join(lines[3:6])), 1) < 1e-3
    assert len(read_orbits(re.sub(r"S\d\n", "", text))) == 4


@pytest.mark.parametrize(
    ("number", "other", "satellites"),
    [
        ("12345", {"i": 64.8}, 2),
        ("12345", {"revs": 1.7}, 2),
        ("00000", {"mean": 10.3}, 2),
        ("99999", {"name": "B"}, 2),
        ("99999", {"day": 61.75}, 2),  # it would have gone half way round
        ("00000", {"day": 70.5, "revs": 1.7}, 2),
        ("12345", {"day": 70.5, "revs": 1.7, "name": "B"}, 2),
        ("12345", {"day": 70.5, "revs": 1.7}, 1),  # a manoeuvre
        ("12345", {"day": 62.5, "mean": 12, "name": "B"}, 1),  # a new name
        ("99999", {"day": 61.75, "mean": 190.5}, 1),
    ],
)
def test_one_number_is_one_object_only_if_it_can_be(number, other, satellites):
    assert len(read_orbits(tle(number, "A") + tle(number, **{"name": "A"} | other))) == satellites


def test_named_satellites_under_one_number_each_keep_their_latest_set():
    text = "".join(tle("00000", name, day) for name in "AB" for day in (61.5, 91.5))
    assert read_orbits(text).names == ("A", "B")


@pytest.mark.parametrize(
    "text",
    [
        (CASES / "xp.tle").read_text(),
        re.sub(" +", " ", (CASES / "xp.tle").read_text()),
        (CASES / "xp.json").read_text(),
        *(omm(form, omm_fields(EPHEMERIS_TYPE=4)) for form in FORMS),
        omm("kvn", omm_fields(MEAN_ELEMENT_THEORY="SGP4-XP")),
    ],
    ids=lambda text: text[:20],
)
def test_sgp4_xp_is_refused(text):
    with pytest.raises(DesignerError, match=r"line \d: the elements are for SGP4-XP"):
        read_orbits(text)


def test_sgp4_xp_among_other_sets_is_left_out_with_a_note():
    ephemeris_set = read_orbits(tle("90001", "OLDER") + (CASES / "xp.tle").read_text())
    assert ephemeris_set.names == ("OLDER",)
    assert ephemeris_set.notes[0].startswith("skipped 1 record for SGP4-XP")


def test_a_negative_inclination_tilts_the_orbit_the_other_way():
    assert read_orbits((CASES / "negative-inclination.tle").read_text()).names == ("GEO-1",)
    below, above = (path_of(read_orbits(tle(revs=1.0027, i=i)), [0])[0] for i in (-2, 2))
    assert above[2] == pytest.approx(42164 * math.sin(math.radians(2)) * 0.6428, abs=30)  # sin 40°
    assert below == pytest.approx(above * [1, 1, -1], abs=40)  # the Sun and Moon are not mirrored


GEO, GLONASS = {"revs": 1.0027, "i": 0.1}, {"revs": 2.131, "i": 64.8}


@pytest.mark.parametrize(
    ("name", "orbit", "system"),
    [
        *((name, GEO, "bds3") for name in ("BD-17", "BD 2-G8", "BD-G1", "BEIDOU 3M1", "BD3 IGSO")),
        ("EUTELSAT 5 WEST B (EGN*)", GEO, "sbas"),
        ("EUTELSAT 117 WEST B (W*)", GEO, "sbas"),
        ("INMARSAT 4-F2 (SOUTHPA*)", GEO, "sbas"),
        ("EUTELSAT 5 WEST B (EGNO", GEO, "sbas"),
        ("INTELSAT 30 (GALAXY 9*)", GEO, ""),
        ("EUTELSAT 12 WEST B (S*)", GEO, ""),
        ("BADR-7 (ARABSAT-6B)", GEO, ""),
        ("COSMOS 2433 (720)", GLONASS, "glonass"),
        ("COSMOS 1989 (ETALON 1)", GLONASS, ""),
        ("COSMOS 2024", GLONASS, ""),
        ("USA 266", {}, "gps"),
        ("USA 270", GEO, ""),
    ],
)
def test_catalogue_names_tell_the_system(name, orbit, system):
    assert read_orbits(tle(name=name, **orbit)).systems == (system,)
