"""Orbit files in `evaluate`, `compare`, `validate` and `optimise`."""

import gzip
import shutil
import tomllib

import numpy as np
import obvious
import orbit_texts as texts
import pytest

import designer

pytestmark = pytest.mark.filterwarnings("ignore:.*the run stops after")

NAMES = [*(f"G{k:02}" for k in range(1, 19)), *(f"E{k:02}" for k in range(1, 13))]
SITE, REGION = (50, 10), "50,10"
JSON = ("--region", REGION, "--format", "json")
TRACK = {"type": "qzo", "count": 2, "longitude_deg": {"min": -40, "max": 60}}


@pytest.fixture(scope="module")
def day_text():
    return texts.sp3(NAMES, epochs=97)


@pytest.fixture
def day(write, day_text):
    return write("day.sp3.gz", gzip.compress(day_text.encode()))


def expected(metric, times, satellites=range(30), clocks=None):
    skies = (np.array([texts.slot(t, k) for k in satellites]) for t in times)
    return np.mean([obvious.metrics(sky, SITE, clocks=clocks)[metric] for sky in skies])


@pytest.mark.parametrize(
    ("flags", "satellites", "clocks"),
    [
        ((), range(30), None),
        (("--satellites", "G"), range(18), None),
        (("--satellites", "G05-G18,E"), range(4, 30), None),
        (("--clocks", "per-system"), range(30), [0] * 18 + [1] * 12),
    ],
)
def test_a_file_gives_the_figures_of_its_orbits(cli, day, flags, satellites, clocks):
    result = cli("evaluate", day, "--step", 2000, *flags, *JSON).json
    assert (result["name"], result["satellites"]) == ("day", len(satellites))
    assert result["start"] == "2024-02-29T23:59:42Z"
    pdop = expected("pdop", np.arange(44) * 2000.0, satellites, clocks)
    assert result["metrics"]["pdop"]["mean"] == pytest.approx(pdop, rel=1e-4)


@pytest.mark.parametrize(
    "start", ["2024-03-01T05:59:42", "2024-03-01T07:59:42+02:00", "2024-03-01T06:00 GPS"]
)
def test_start_is_utc_unless_it_says_otherwise(cli, day, start):
    result = cli("evaluate", day, "--start", start, "--hours", 0, *JSON).json
    assert result["metrics"]["pdop"]["mean"] == pytest.approx(expected("pdop", [21600]), rel=1e-5)


def test_a_run_stops_at_the_files_end_and_says_so(cli, day):
    outcome = cli("evaluate", day, "--start", "2024-03-01T21:00 GPS", "--step", 3600, *JSON)
    assert "stops after 4 h" in outcome.err
    pdop = expected("pdop", np.arange(21, 25) * 3600.0)
    assert outcome.json["metrics"]["pdop"]["mean"] == pytest.approx(pdop, rel=1e-5)


@pytest.mark.parametrize("start", ["2024-02-29", "2024-03-03"])
def test_a_start_outside_the_file_is_an_error_that_gives_its_span(cli, day, start):
    outcome = cli("evaluate", day, "--start", start)
    assert outcome.status == 2
    assert "day.sp3.gz: the file covers 2024-02-29T23:59:42Z to 2024-03-01T23:59:42Z" in outcome.err


@pytest.mark.parametrize("model", ["simulation", "density"])
def test_a_zero_position_is_an_absent_satellite(write, day_text, model):
    lines = day_text.split("\n")
    zero = "PG01" + "      0.000000" * 3
    zeroed = [zero if line.startswith("PG01") else line for line in lines[:1500]]
    path = write("holed.sp3", "\n".join(zeroed + lines[1500:]))
    with pytest.warns(designer.DesignerWarning, match="absent at some epochs: G01"):
        result = designer.evaluate(path, region=REGION, model=model, hours=10, step_s=900)
    visible = expected("visible", np.arange(40) * 900.0, range(1, 30))
    assert visible < expected("visible", np.arange(40) * 900.0)
    assert result.figures["visible.mean"] == pytest.approx(visible, rel=1e-5)


def test_a_files_density_is_where_its_satellites_spent_their_time(day):
    places = np.array([texts.slot(t, k) for t in np.arange(96) * 900.0 for k in range(30)])
    dwell = obvious.metrics(places, SITE, weights=np.full(len(places), 1 / 96))
    result = designer.evaluate(day, region=REGION, model="density", step_s=900)
    assert result.metrics["mean"].to_dict() == pytest.approx(dwell, rel=1e-4)


def test_the_worst_loss_has_its_name_from_the_file(day):
    times = np.arange(24) * 3600.0
    each = [expected("pdop", times, set(range(30)) - {k}) for k in range(30)]
    result = designer.evaluate(day, region=REGION, step_s=3600, fail=1)
    assert result.failed == NAMES[int(np.argmax(each))]


def test_unhealthy_satellites_are_left_out_unless_asked_for(cli, write):
    path = write("plan.alm", texts.yuma(1) + texts.yuma(2, health=63))
    outcome = cli("evaluate", path, *JSON)
    assert outcome.json["satellites"] == 1
    assert "left out 1 unhealthy satellite: G02" in outcome.err
    assert cli("evaluate", path, "--include-unhealthy", *JSON).json["satellites"] == 2


def test_a_table_of_elements_is_the_design_that_it_lists(write):
    rows = [f"27906,137;55;{120 * p};{45 * s + 15 * p}\n" for p in range(3) for s in range(8)]
    path = write("mine.csv", ("My Walker\na;inc;RAAN;M\n" + "".join(rows)).encode("utf-16"))
    figures = designer.evaluate(path, region="70,20").figures
    assert figures["pdop.mean"] == pytest.approx(1.900557, rel=1e-5)  # Orekit's
    assert figures["planes"] == 3


def test_a_table_must_be_flyable_and_real_orbits_need_not_be(write, recwarn):
    designer.evaluate(write("low.sp3", texts.sp3(step=60, a=6800.0, e=0.0)), hours=0)
    assert not recwarn
    with pytest.warns(designer.DesignerWarning, match="perigee at 421.9 km"):
        designer.evaluate(write("low.csv", "a,i,raan,M\n6800,55,0,0\n"), hours=0)


def test_a_designs_t0_is_the_start(day):
    group = {"type": "heo", "count": 2}
    design = {"base": day, "start": "2024-03-01T06:00 GPS", "group": [group]}
    sky = np.array([*(texts.slot(21600, k) for k in range(30)), *obvious.positions(group, 0)])
    result = designer.evaluate(design, region=REGION, hours=0)
    assert result.figures["pdop.mean"] == pytest.approx(
        obvious.metrics(sky, SITE)["pdop"], rel=1e-5
    )
    assert result.to_dict()["base_satellites"] == 30


def test_an_added_group_keeps_the_clock_of_the_first_system_chosen(day):
    design = {"base": day, "group": [{"type": "geo", "slots_deg": [10]}]}
    one, each = (
        designer.evaluate(design, region=REGION, satellites="E", clocks=clocks).figures
        for clocks in ("single", "per-system")
    )
    assert each["pdop.mean"] == one["pdop.mean"]


def test_a_file_is_compared_with_a_preset_on_the_same_epochs(cli, write):
    path = write("short.sp3", texts.sp3(NAMES, epochs=13))
    gps, file = cli("compare", "gps", path, "--step", 900, *JSON).json["designs"]
    assert (
        gps["metrics"]
        == cli("evaluate", "gps", "--hours", 3.25, "--step", 900, *JSON).json["metrics"]
    )
    assert file["metrics"]["pdop"]["mean"] == pytest.approx(
        expected("pdop", np.arange(13) * 900.0), rel=1e-5
    )


def test_a_nominal_density_is_validated_against_real_orbits(cli, day):
    outcome = cli("validate", "gps", "--against", day, "--step", 1800, *JSON)
    (row,) = outcome.json["by_latitude"]
    density = cli("evaluate", "gps", "--model", "density", *JSON).json["metrics"]
    assert row["pdop.density"] == pytest.approx(density["pdop"]["mean"])
    assert row["pdop.simulation"] == pytest.approx(
        expected("pdop", np.arange(48) * 1800.0), rel=1e-4
    )
    assert "has 24 satellites and day has 30" in outcome.err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("evaluate", "bds3", "--satellites", "C"), "there is none"),
        (("evaluate", "day.sp3.gz", "--satellites", "C"), "no satellite matches 'C'"),
        (("evaluate", "day.sp3.gz", "--start", "noon"), "not an ISO 8601 time"),
        (("optimise", "day.sp3.gz"), "give it after --base"),
        (("evaluate", "notes.txt"), "Nor is it an orbit file"),
    ],
)
def test_mistakes_with_orbit_files_are_named(cli, write, day, arguments, words):
    write("notes.txt", "remember the milk\n")
    outcome = cli(*arguments)
    assert outcome.status == 2
    assert words in outcome.err


@pytest.mark.slow
def test_a_run_folder_opens_after_it_is_moved_and_its_files_are_gone(tmp_path, write, day):
    sites = write("sites.csv", "lat,lon,height,weight\n50,10,900,3\n60,20,0,1\n")
    extra = write(
        "extra.toml",
        'base = "day.sp3.gz"\nsatellites = "G"\n[[group]]\ntype = "geo"\nslots_deg = [5]',
    )
    run = designer.optimise(
        {"base": extra, "group": [TRACK]},
        region=sites,
        constraints=["pdop.max <= 20"],
        clocks="per-system",
        effort="quick",
        out=tmp_path / "run",
    )
    for path in (day, sites, extra):
        path.unlink()
    moved = shutil.move(tmp_path / "run", tmp_path / "elsewhere" / "deeper")
    for row in run.front.to_dict("records"):
        saved = moved / "designs" / f"{row['design']}.toml"
        table = tomllib.loads(saved.read_text(encoding="utf-8"))
        assert table["start"] == "2024-02-29T23:59:42Z"
        assert table["hours"] == pytest.approx(24, abs=0.02)  # the file's whole span
        again = designer.evaluate(saved)
        assert again.to_dict()["base_satellites"] == 19
        for name in ("pdop.mean", "availability", "visible.mean"):
            assert again.figures[name] == pytest.approx(row[name], rel=1e-6)
        assert again.worst_case["pdop"]["value"] == pytest.approx(row["pdop.max"], rel=1e-6)


@pytest.mark.slow
def test_a_search_on_a_file_finds_what_it_finds_on_the_same_orbits_as_a_design(write):
    rows = [f"27906.137,55,{120 * p},{45 * s + 15 * p}\n" for p in range(3) for s in range(8)]
    bases = (
        write("walker.csv", "a,i,raan,M\n" + "".join(rows)),
        write("walker.toml", '[[group]]\ntype = "meo"\ncount = 24\nplanes = 3\nphasing = 1'),
    )
    file, design = (
        designer.optimise({"base": base, "group": [TRACK], "motion": "kepler"}, region=REGION)
        .front["pdop.mean"]
        .min()
        for base in bases
    )
    assert file == pytest.approx(design, rel=1e-3)


def test_a_search_on_a_short_file_warns_and_stays_within_it(write):
    path = write("short.sp3", texts.sp3(NAMES, epochs=13))
    with pytest.warns(designer.DesignerWarning, match="covers only 3"):
        run = designer.optimise(
            {"base": path, "group": [TRACK]},
            region=REGION,
            constraints=["longest_outage_s <= 900"],
            effort="quick",
        )
    assert run.base_figures["pdop.mean"] == pytest.approx(
        expected("pdop", np.arange(373) * 29.0), rel=1e-4
    )


@pytest.mark.parametrize(("under", "satellites"), [("bds3", 31), ("day.sp3.gz", 31)])
def test_a_base_that_is_reached_twice_counts_once(cli, write, day, under, satellites):
    write("more.toml", f'base = "{under}"\n[[group]]\ntype = "geo"\nslots_deg = [5]')
    write("both.toml", f'base = ["{under}", "more.toml"]')
    outcome, alone = (cli("evaluate", name, *JSON) for name in ("both.toml", "more.toml"))
    assert "reached twice" in outcome.err
    assert outcome.json["base_satellites"] == satellites
    assert outcome.json["metrics"]["pdop"] == pytest.approx(alone.json["metrics"]["pdop"], rel=1e-5)


def test_two_bases_may_choose_different_satellites_of_one_file(cli, write, day):
    for system in "GE":
        write(f"{system}.toml", f'base = "day.sp3.gz"\nsatellites = "{system}"')
    write("both.toml", 'base = ["G.toml", "E.toml"]')
    outcome = cli("evaluate", "both.toml", *JSON)
    assert (outcome.json["base_satellites"], outcome.err) == (30, "")


def test_a_choice_that_a_base_overrules_is_neither_silent_nor_recorded(cli, write, day):
    write("G.toml", 'base = "day.sp3.gz"\nsatellites = "G"')
    write("top.toml", 'base = "G.toml"')
    outcome = cli("evaluate", "top.toml", "--satellites", "E", *JSON)
    assert "its base states its own satellites" in outcome.err
    assert (outcome.json["base_satellites"], outcome.json["satellites_chosen"]) == (18, None)


def test_what_a_design_is_validated_against_keeps_its_choice_and_start(cli, write, day):
    write("E.toml", 'base = "day.sp3.gz"\nsatellites = "E"\nstart = 2024-03-01T06:00:00Z')
    result = cli("validate", "galileo", "--against", "E.toml", "--hours", 1, *JSON).json
    assert (result["against_satellites"], result["start"]) == (12, "2024-03-01T06:00:00Z")


def test_fresh_elements_are_not_stale_for_a_month_but_old_ones_are(cli, write):
    write("two.tle", texts.tle(day=58.5) + texts.tle("70002"))
    assert cli("evaluate", "two.tle", "--hours", 720, "--step", 9000, *JSON).err == ""
    assert "stale" in cli("evaluate", "two.tle", "--start", "2024-05-01", *JSON).err


def test_a_mistyped_system_is_noticed(cli, write):
    write("d.toml", 'base = "bds3"\n[[group]]\ntype = "geo"\nslots_deg = [5]\nsystem = "beidou"')
    outcome = cli("evaluate", "d.toml", "--clocks", "per-system", *JSON)
    assert outcome.json["systems"] == ["bds3 (30)", "beidou (1)"]
    assert "'beidou' has one satellite" in outcome.err


def test_a_satellite_that_decays_during_the_run_is_named(cli, write):
    write("two.tle", texts.tle(revs=16.2, drag=" 50000-2") + texts.tle("70002"))
    assert cli("evaluate", "two.tle", "--hours", 0, *JSON).err == ""
    outcome = cli("evaluate", "two.tle", "--hours", 600, "--step", 9000, *JSON)
    assert "absent for some or all of the time: 70001" in outcome.err


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("a.txt", "remember the milk", "It starts with 'remember the milk'"),
        ("a.sp3", "<!DOCTYPE html>\n<html lang=en>", "a web page"),
        ("a.json", '{"type": "Point", "coordinates": [1, 2]}', "after --region"),
        ("a.csv", "name,lat,lon\nx,1,2", "after --region"),
        ("a.ini", "colour = red", "not a design or a study"),
    ],
)
def test_a_file_of_unknown_kind_is_not_called_toml(write, name, text, words):
    with pytest.raises(designer.DesignerError, match=words) as refusal:
        designer.load_design(write(name, text))
    assert "TOML" not in str(refusal.value)


def test_the_glonass_preset_is_as_high_as_the_real_satellites(public_data):
    real = designer.load_design(public_data / "tle" / "glo-ops.txt").orbits[0].elements()
    nominal = designer.load_design("glonass").orbits[0].elements()
    real_km = np.median([one.semi_major_axis_km for one in real])
    assert nominal[0].semi_major_axis_km == pytest.approx(real_km, abs=2)
