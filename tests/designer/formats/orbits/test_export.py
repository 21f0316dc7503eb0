"""Exports, read by readers that share no code with the product, and by the product itself."""

import csv
import io
import json
import math
import re
import warnings
from pathlib import Path

import numpy as np
import obvious
import orbit_texts
import pytest
from export_accuracy import (
    GEOSYNCHRONOUS,
    INCLINED_LEO,
    LEO,
    MEO,
    MOLNIYA,
    READERS,
    SIXTEEN_HOURS,
    START,
    expected_km,
    misses_km,
    off_track_km,
    omm_km,
)
from sgp4 import earth_gravity, omm
from sgp4.api import Satrec
from sgp4.io import twoline2rv, verify_checksum

import designer
from designer import DesignerError, DesignerWarning
from designer.api.export import export
from designer.formats.orbits.detection import read_orbits

pytestmark = pytest.mark.filterwarnings("ignore::designer.DesignerWarning")

ARCTIC = {"base": "bds3", "group": [MOLNIYA]}
EVERY_KIND = [MEO | {"count": 6}, *GEOSYNCHRONOUS, MOLNIYA, INCLINED_LEO | {"count": 12}]
TIMES = np.array([0, 17, *np.arange(401, 86_400, 2111), 21_541, 86_383], float)
NASTY = "=1+1 <b>&\n* \x1b[0m:é北"


class Wobbling(designer.OrbitType):
    """One satellite on a circle, and so many km above and below its plane, five times a turn."""

    name = "wobbling"
    count: int = 1
    wobble_km: float = 0.0

    def positions_km(self, times_s):
        places = np.array([obvious.kepler(26_000, 0, 40, 10, 0, 20, t) for t in np.ravel(times_s)])
        places[:, 2] += self.wobble_km * np.sin(np.ravel(times_s) * 5 * math.tau / 41_723)
        return places[:, None]


def warnings_of(design, to=None, **keywords):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        export(design, to=to, **keywords)
    return " ".join(str(each.message) for each in caught)


def pdop(design, **options):
    return designer.evaluate(design, extremes="sampled", **options).figures["pdop.mean"]


def table(text):
    return list(csv.DictReader(io.StringIO(text)))


@pytest.mark.parametrize("ending", ["sp3", "alm", "csv", "xml"])
@pytest.mark.parametrize(
    ("design", "region"),
    [("bds3", "asia-pacific"), (ARCTIC, "arctic"), ({"group": [INCLINED_LEO]}, "30:45,0:40")],
    ids=["bds3", "molniya", "leo"],
)
def test_export_read_back_gives_the_designs_pdop(design, region, ending, tmp_path):
    export(design, out=(path := tmp_path / f"a.{ending}"), start=START)
    assert pdop(path, region=region) == pytest.approx(pdop(design, region=region), rel=0.005)


@pytest.mark.parametrize(
    ("form", "most_km"), [("sp3", 0.001), ("czml", 0.001), ("csv", 0.001), ("yuma", 0.005)]
)
def test_a_reader_written_from_the_format_finds_the_designs_positions(form, most_km):
    assert misses_km(EVERY_KIND, form, TIMES).max() < most_km


@pytest.mark.parametrize("form", ["sp3", "czml"])
def test_the_step_follows_a_perigee_at_the_very_start(form):
    at_perigee = MOLNIYA | {"count": 1, "phase_deg": 90}
    assert np.linalg.norm(obvious.positions(at_perigee, 0)) < 7000
    assert misses_km([at_perigee], form, np.arange(1, 900, 7.0)).max() < 0.001


@pytest.mark.parametrize(
    ("group", "most_km"),
    [(MEO, 10), (LEO | {"count": 12}, 10)],
    ids=["meo", "polar leo"],
)
def test_the_sgp4_package_reads_the_omm_and_follows_the_design_for_a_day(group, most_km):
    assert misses_km([group], "omm", TIMES).max() < most_km


@pytest.mark.parametrize("group", [*GEOSYNCHRONOUS, MOLNIYA, SIXTEEN_HOURS], ids=str)
def test_the_omm_of_a_kept_track_stays_on_it_for_a_month(group):
    """What is left is the turning of the plane and the perigee, which no semi-major axis prevents.

    With the design's own period, J2 alone would move a Molniya's track by over 1,500 km.
    """
    first, last = off_track_km([group], 1), off_track_km([group], 30)
    assert first < 60
    assert last < 400


def test_the_omm_of_a_shell_with_j2_motion_follows_it_for_a_month():
    design = {"group": [INCLINED_LEO | {"count": 12}], "motion": "j2"}
    for form, hours, most_km in (("omm", 720, 25), ("yuma", 24, 5)):
        said = re.search(r"strays up to (\d+) km", warnings_of(design, form, hours=hours))
        assert int(said[1]) < most_km
    assert "must add J2's secular rates" in warnings_of(design, "csv")


def test_omm_of_an_inclined_low_orbit_strays_by_half_a_days_precession_and_says_so():
    radius, tilt = obvious.RADIUS + 1200, math.radians(55)
    rate = 1.5 * 1.08263e-3 * (obvious.RADIUS / radius) ** 2 * math.sqrt(obvious.GM / radius**3)
    sideways_km = rate * math.cos(tilt) * 43_200 * radius * math.sin(tilt)
    group = INCLINED_LEO | {"count": 24}
    assert misses_km([group], "omm", TIMES).max() == pytest.approx(sideways_km, rel=0.05)
    said = re.search(r"strays up to (\d+) km", warnings_of({"group": [group]}, "omm"))
    assert int(said[1]) == pytest.approx(sideways_km, rel=0.05)


def as_one_file(path):
    """A folder of KVN messages joined end to end, which the product also reads."""
    if not path.is_dir():
        return path
    joined = path.with_suffix(".txt")
    joined.write_text("\n".join(one.read_text("ascii") for one in sorted(path.iterdir())))
    return joined


@pytest.mark.parametrize("ending", ["csv", "json", "kvn"])
def test_omm_takes_the_form_that_the_ending_names(ending, tmp_path):
    def kvn(file):
        pages = file.read().split("\n\n")
        return [dict(re.findall(r"(\w+) += (.*)", page)) for page in pages]

    path = as_one_file(export({"group": [MEO]}, tmp_path / f"a.{ending}", to="omm", start=START))
    text = path.read_text("utf-8")
    parse = {"csv": omm.parse_csv, "json": json.load, "kvn": kvn}[ending]
    assert np.abs(omm_km(text, TIMES[:4], parse) - expected_km([MEO], TIMES[:4])).max() < 10
    assert designer.load_design(path).all_satellites == 24


def test_a_kvn_file_holds_one_message_and_no_other_file_is_touched(tmp_path, write):
    one = export({"group": [{"type": "geo", "slots_deg": [10]}]}, tmp_path / "one.kvn")
    mine = write("a-kvn/mine.kvn", "mine")
    assert "not of this export: mine.kvn" in warnings_of("qzss", out=tmp_path / "a.kvn")
    files = sorted(set(mine.parent.iterdir()) - {mine})
    assert len(files) == designer.load_design("qzss").all_satellites
    assert {path.read_text().count("CCSDS_OMM_VERS") for path in (one, *files)} == {1}
    with pytest.raises(DesignerError, match=r"80001\.kvn already exists"):
        export("qzss", tmp_path / "a.kvn")
    assert export("qzss", tmp_path / "a.kvn", overwrite=True) == mine.parent
    assert mine.read_text() == "mine"


def test_sgp4s_strict_reader_takes_the_tle_and_finds_the_omms_positions():
    lines = export({"group": EVERY_KIND}, to="tle", start=START).splitlines()
    xml = export({"group": EVERY_KIND}, to="omm", start=START)
    messages = list(omm.parse_xml(io.StringIO(xml)))
    assert lines[::3] == [message["OBJECT_NAME"] for message in messages]
    for first, second, message in zip(lines[1::3], lines[2::3], messages, strict=True):
        assert (len(first), len(second)) == (69, 69)
        verify_checksum(first, second)
        twoline2rv(first, second, earth_gravity.wgs72)  # this one checks every column
        ours, theirs = Satrec.twoline2rv(first, second), Satrec()
        omm.initialize(theirs, message)
        day = theirs.jdsatepoch + 1, theirs.jdsatepochF
        assert math.dist(ours.sgp4(*day)[1], theirs.sgp4(*day)[1]) < 0.2


def test_a_tle_keeps_real_numbers_and_names_that_look_like_its_lines(write):
    table = write("a.csv", "a,i,raan,M\n26560,55,0,0\n26560,55,0,90\n")
    assert read_orbits(export(table, to="tle")).names == ("1", "2")
    real = write("real.tle", orbit_texts.tle("A0002", "MINE"))
    assert export(real, to="tle").startswith("MINE\n1 A0002U ")


def test_a_dated_node_is_a_right_ascension_and_an_undated_one_is_the_designs():
    design = {"group": [MEO | {"raan_deg": 10}]}
    # Sidereal time was 280.46062° at the epoch J2000.
    dated = table(export(design, to="csv", start="2000-01-01T12:00"))[0]
    assert float(dated["raan_deg"]) == pytest.approx(290.46062, abs=1e-4)
    undated = table(export(design, to="csv"))[0]
    assert (float(undated["raan_deg"]), "epoch" in undated) == (10, False)


def test_sp3_header_has_the_formats_columns():
    lines = export("bds3", to="sp3", start="2021-04-28T06:00:00 GPS", hours=1).splitlines()
    assert lines[0] == "#dP2021  4 28  6  0  0.00000000      13 ORBIT WGS84 EXT DSGN"
    assert lines[1] == "## 2155 280800.00000000   300.00000000 59332 0.2500000000000"
    assert lines[2].startswith("+   30   C01C02")
    assert {len(line) for line in lines[:18] + lines[23:53]} == {60}
    assert (lines[22], lines[-1]) == ("*  2021  4 28  6  0  0.00000000", "EOF")


def test_the_start_is_the_flags_then_the_designs_then_a_stated_default():
    own = {"group": [MEO], "start": "2030-06-01"}
    assert '"currentTime":"2030-06-01T00:00:00Z"' in export(own, to="czml", hours=1)
    assert '"currentTime":"2031-01-01T00:00:00Z"' in export(own, to="czml", start="2031-01-01")
    assert not warnings_of(own, "czml", hours=1)
    assert "2025-01-01T00:00:00Z" in warnings_of("bds3", "czml", hours=1)


@pytest.mark.parametrize("ending", ["sp3", "alm", "csv", "xml"])
@pytest.mark.parametrize("system", ["galileo", "mine"])
def test_systems_keep_their_clocks(ending, system, tmp_path):
    design = {"base": ["gps", "bds3"], "group": [MOLNIYA | {"system": system}]}
    assert "per-system" not in warnings_of(design, out=(path := tmp_path / f"a.{ending}"))
    options = {"region": "70,100", "clocks": "per-system"}
    assert pdop(design, **options) > 1.02 * pdop(design, region="70,100")
    assert pdop(path, **options) == pytest.approx(pdop(design, **options), rel=0.002)


def test_a_system_too_large_for_its_sp3_letter_is_split_with_a_warning(tmp_path):
    design, path = {"base": "bds3", "group": [LEO]}, tmp_path / "a.sp3"
    assert "per-system" in warnings_of(design, out=path, hours=1)
    codes = set(re.findall(r"^P([A-Z]\d\d)", path.read_text(), re.M))
    assert (len(codes), sum(code[0] == "C" for code in codes)) == (270, 30)
    assert "per-system" not in warnings_of({"group": [LEO]}, "sp3", hours=1)


def test_the_base_goes_with_the_design_unless_it_is_left_out():
    assert len(table(export(ARCTIC, to="csv"))) == 35
    assert [row["system"] for row in table(export(ARCTIC, to="csv", base=False))] == ["bds3"] * 5
    with pytest.raises(DesignerError, match="no satellites of its own"):
        export({"base": "bds3"}, to="csv", base=False)


def test_real_satellites_keep_their_codes_their_gaps_and_their_files_end(write):
    lines = export({"base": ["gps", "galileo"]}, to="sp3", start=START, hours=4).splitlines()
    holes = [k for k, line in enumerate(lines) if line.startswith("PE07")][20:25]
    for k in holes:
        lines[k] = "PE07" + f"{0:14.6f}" * 3 + lines[k][46:]
    path = write("real.sp3", "\n".join(lines))
    with pytest.warns(DesignerWarning, match="stops after 4 h"):
        again = export(path, to="sp3", satellites="E07,G03").splitlines()
    assert again[22:-1] == [line for line in lines if line.startswith(("*", "PG03", "PE07"))]
    _, packet = json.loads(export(path, to="czml", satellites="E07"))
    assert [piece["interval"] for piece in packet["position"]] == [
        "2027-03-04T05:06:07Z/2027-03-04T06:41:07Z",
        "2027-03-04T07:11:07Z/2027-03-04T09:06:07Z",
    ]


def test_elements_of_real_orbits_are_fitted_or_refused(write):
    group = INCLINED_LEO | {"count": 12}
    text = export({"group": [group]}, to="omm", start=START).replace(">80001<", ">25544<")
    path, truth = write("real.xml", text), omm_km(text, TIMES)
    assert ">25544<" in (again := export(path, to="omm"))
    assert np.abs(omm_km(again, TIMES) - truth).max() < 0.01
    # An almanac's node can drift, and a table's cannot.
    assert np.abs(READERS["yuma"](export(path, to="yuma"), TIMES) - truth).max() < 10
    with pytest.raises(DesignerError, match=r"no two-body orbit.*1\d\d km off.*sp3"):
        export(path, to="csv")


def test_a_plugins_own_motion_is_held_as_far_as_the_format_can():
    (row,) = table(export({"group": [Wobbling()]}, to="csv"))
    found = [float(row[key]) for key in ("semi_major_axis_km", "inclination_deg", "raan_deg")]
    assert found == pytest.approx([26_000, 40, 10], abs=1e-3)
    assert "strays up to 2" in warnings_of({"group": [Wobbling(wobble_km=20)]}, "csv")
    wild = {"group": [Wobbling(wobble_km=500)]}
    for form in ("csv", "yuma", "omm"):
        with pytest.raises(DesignerError, match="no two-body orbit"):
            export(wild, to=form)
    found_km = READERS["sp3"](export(wild, to="sp3", start=START), TIMES)
    assert np.abs(found_km - wild["group"][0].positions_km(TIMES)).max() < 0.001


@pytest.mark.parametrize("ending", ["sp3", "alm", "csv", "xml", "kvn", "json", "czml", "tle"])
def test_users_text_cannot_break_a_format(ending, tmp_path):
    groups = [MEO | {"system": NASTY}, MOLNIYA | {"system": "#x"}]
    path = as_one_file(export({"name": NASTY * 9, "group": groups}, out=tmp_path / f"a.{ending}"))
    text = path.read_text("utf-8")
    assert "\x1b" not in text
    if ending == "czml":
        assert len(json.loads(text)) == 30
    else:
        assert designer.load_design(path).all_satellites == 29
    if ending == "sp3":
        assert text.isascii()
        assert max(map(len, text.splitlines())) == 80
    if ending == "csv":
        assert {row["system"][:2] for row in table(text)} == {"'=", "#x"}


@pytest.mark.parametrize(
    ("design", "options", "cause"),
    [
        ({"group": [{"type": "leo", "count": 60}]}, {"to": "csv"}, "density only.*planes"),
        ({"group": [LEO | {"count": 1200}]}, {"to": "sp3"}, "at most 999"),
        ({"group": [LEO | {"count": 1200}]}, {"to": "yuma"}, "at most 999"),
        ({"group": [LEO | {"count": 24_000}]}, {"to": "omm"}, "at most 19,999"),
        ({"group": [LEO]}, {"to": "czml", "hours": 8000}, "4,000,000 positions"),
        ({"group": [MOLNIYA]}, {"to": "sp3", "step_s": 900}, "cannot follow.*--step 60"),
        ({"group": [MOLNIYA]}, {"to": "czml", "step_s": 86_164.09, "hours": 720}, "cannot follow"),
        ({"group": [MOLNIYA | {"eccentricity": 0.7598}]}, {"to": "csv"}, "this low.*from 2 to"),
        ("bds3", {"to": "sp3", "step_s": 0}, "step_s"),
        ("bds3", {"to": "sp3", "hours": -1}, "hours"),
        ("bds3", {"to": "csv", "hours": 1e9}, "limit"),
        ("bds3", {"to": "yuma", "start": "1975-01-01"}, "GPS weeks"),
        ("bds3", {"to": "tle", "start": "2057-01-01"}, "ends with 2056"),
        ("bds3", {"to": "sp3", "start": "soon"}, "ISO 8601"),
        ("bds3", {"to": "sp3", "satellites": "C"}, "orbit file"),
        ("bds3", {"to": "sp4"}, "Did you mean 'sp3'"),
        ("bds3", {"out": "a.txt"}, "which format"),
        ("bds3", {"to": "sp3", "out": "a.sp3.gz"}, "plain text"),
        ("bds3", {"out": "nowhere/a.sp3"}, "no folder"),
        ("bds3", {"to": "csv", "out": "."}, "is a folder"),
    ],
)
def test_what_cannot_be_exported_says_why_and_writes_nothing(
    design, options, cause, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(DesignerError, match=cause):
        export(design, **{"out": "a"} | options)
    assert not list(tmp_path.iterdir())


def test_a_file_is_replaced_only_when_asked_and_only_by_a_whole_one(write, monkeypatch):
    path = write("a.csv", "mine")
    with pytest.raises(DesignerError, match="--overwrite"):
        export("bds3", out=path)

    def full_disk(self, content):
        self.write_text("half")
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_bytes", full_disk)
        with pytest.raises(DesignerError, match="No space"):
            export("bds3", out=path, overwrite=True)
    assert [each.read_text() for each in path.parent.iterdir()] == ["mine"]
    assert export("bds3", out=path, overwrite=True) == path
    assert path.read_text("utf-8") == export("bds3", to="csv")


def test_the_command_prints_the_export_or_writes_it(cli, tmp_path):
    printed = cli("export", "qzss", "--to", "CSV", "--start", "2030-01-01").out
    assert {row["epoch"] for row in table(printed)} == {"2030-01-01T00:00:00Z"}
    arguments = "export", "bds3", "--out", "a.SP3", "--hours", 2, "--step", 600
    assert [cli(*arguments, *more).status for more in ([], [], ["--overwrite"])] == [0, 2, 0]
    assert (tmp_path / "a.SP3").read_text().count("\n*") == 13


@pytest.mark.parametrize("ending", ["sp3", "alm", "csv", "xml"])
def test_a_day_of_real_gps_orbits_keeps_its_independent_pdop(ending, public_data, tmp_path):
    source = public_data / "sp3" / "WUM0MGXFIN_20250010000_01D_05M_ORB.SP3"
    export(source, out=(path := tmp_path / f"a.{ending}"), satellites="G")
    assert pdop(path, region="30.5,114.4") == pytest.approx(1.6470, rel=0.001)
