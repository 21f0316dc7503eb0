from pathlib import Path

import pytest
from matplotlib.text import Text
from zone_cases import DESIGN, NAMES, ZONES, as_csv, corrections, truth_m

import designer
from designer.analyses.zones.inputs.zone_file import read_zones

CLEAN = as_csv(corrections(3))
HEADER, *ROWS = CLEAN.splitlines(keepends=True)
SHORT = ("--zones", ZONES, "--hours", 3)
pytestmark = pytest.mark.filterwarnings("ignore:the correction can do harm")


def dated(text):
    for seconds in (0, 600, 1200):
        text = text.replace(f"\n{seconds},", f"\n2018-03-21 10:{seconds // 60:02}:00,")
    return text.replace("time_s", "Time (UTC)")


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.replace(",", ";").replace(".", ",").encode("utf-16"),
        "Corrections of day 80\n\n# a note\n" + CLEAN.replace("\n", "\r\n"),
        HEADER + "".join(reversed(ROWS)),
        CLEAN + CLEAN,
        "Epoch,Zone ID,PRN,Correction,LLI\ns,,,m,\n" + "".join(ROWS).lower(),
        CLEAN.replace("GEO-0", ""),
        CLEAN.replace("time_s", "time_min").replace("\n600,", "\n10,").replace("\n1200,", "\n20,"),
        CLEAN.replace(ROWS[50], "600,Harbin,GEO-01,,\n"),
        dated(CLEAN),
    ],
    ids=["excel", "title", "reversed", "twice", "words", "numbers", "minutes", "blank", "dates"],
)
def test_corrections_read_alike_however_they_are_saved(write, content):
    result = designer.correct_zones(DESIGN, write("c.csv", content), zones=ZONES)
    last = result.fluctuations.iloc[-1]
    assert (last.time_s, last.along_m, last.cross_m) == pytest.approx(
        (1200, *truth_m(2, 4)), abs=0.01
    )


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "empty"),
        (HEADER, "no corrections"),
        ("".join(ROWS), "Give the header time_s,zone,satellite,correction_m"),
        (ZONES.read_text("utf-8"), "no column is named as the time"),
        (CLEAN + "0,Wuhn,GEO-01,1,0", "line 122: unknown zone 'Wuhn'"),
        (CLEAN + "0,Wuhan,C07,1,0", "line 122: unknown satellite 'C07'"),
        (CLEAN + "0,Beijing,GEO-01,1,0", "lines 2 and 122"),
        (CLEAN + "1800,Wuhan,GEO-01,inf,0", "line 122: the correction is 'inf'"),
        (CLEAN + "nan,Wuhan,GEO-01,1,0", "line 122: the time is 'nan'"),
        (CLEAN + "1800,Wuhan,GEO-01,1,maybe", "line 122: the slip flag"),
        (CLEAN + "2018-03-21,Wuhan,GEO-01,1,0", "dates and seconds are mixed"),
        (CLEAN.replace("correction_m", "correction_cycles"), "named as the correction"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_bad_file_of_corrections_is_refused(cli, write, content, words):
    done = cli("zones", "correct", DESIGN, write("c.csv", content), "--zones", ZONES)
    assert (done.status, done.out) == (2, "")
    assert words in done.err


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("Name;Lat;Lon\nA;39,9;116,4\nB;30,5;114,4", ("A", "B")),
        ("zone_id,zone_lat,zone_lon\n7,39.9,116.4\n9,30.5,114.4", ("7", "9")),
        ("A,39.9,116.4\nB,30.5,114.4", ("A", "B")),
        ("lat,lon\n39.9,116.4\n30.5,114.4", ("1", "2")),
    ],
)
def test_zones_have_their_names_or_else_numbers(write, text, names):
    zones = read_zones(write("z.csv", text))
    assert (zones.names, zones.sites.latitude_deg.tolist()) == (names, [39.9, 30.5])


def test_two_zones_of_one_name_are_refused(write):
    with pytest.raises(designer.DesignerError, match="line 3: line 2 has the name 'a' too"):
        read_zones(write("z.csv", "zone,lat,lon\nA,39.9,116.4\na,30.5,114.4"))


def test_a_name_like_a_formula_stays_text_and_is_found_again(cli, write):
    zones = write("z.csv", ZONES.read_text("utf-8").replace(NAMES[0], "=$x^{北京"))
    cli("zones", "simulate", DESIGN, "--zones", zones, "--hours", 3, "--out", "c.csv")
    assert ",'=$x^{北京," in Path("c.csv").read_text("utf-8")
    done = cli("zones", "correct", DESIGN, "c.csv", "--zones", zones, "--format", "json")
    assert done.json["corrections"] == 18 * 40


def test_a_seed_gives_its_own_file_and_no_file_is_lost(cli):
    for name, seed in (("a", 1), ("b", 1), ("c", 2)):
        cli(
            "zones",
            "simulate",
            DESIGN,
            *SHORT,
            "--gaps",
            0.2,
            "--seed",
            seed,
            "--out",
            f"{name}.csv",
        )
    assert cli("zones", "simulate", DESIGN, *SHORT, "--out", "a.csv").status == 2
    a, b, c = (Path(f"{name}.csv").read_text("utf-8") for name in "abc")
    assert a == b != c
    assert a.count("\n") == pytest.approx(0.8 * 18 * 40, rel=0.06)


@pytest.mark.parametrize("form", ["table", "csv", "json"])
def test_simulated_results_say_so_and_a_users_own_do_not(cli, write, form):
    def says_so(*arguments):
        done = cli("zones", *arguments, "--format", form)
        assert done.status == 0, done.err
        return "simulated" in done.out.lower().replace('"simulated": false', "")

    brief = "--zones", ZONES, "--hours", 0.5
    assert says_so("simulate", DESIGN, *brief, "--out", "c.csv")
    assert says_so("range", DESIGN, *brief)
    assert says_so("correct", DESIGN, "c.csv", "--zones", ZONES)
    assert not says_so("correct", DESIGN, write("own.csv", CLEAN), "--zones", ZONES)


def test_figures_say_so_too(cli, write, tmp_path):
    def says_so(result):
        return any(
            "simulated" in text.get_text()
            for text in result.plot().get_children()
            if isinstance(text, Text)
        )

    made = designer.simulate_zones(DESIGN, zones=ZONES, hours=0.5)
    assert says_so(made)
    assert says_so(designer.correct_zones(DESIGN, made.save(tmp_path / "c.csv"), zones=ZONES))
    assert not says_so(designer.correct_zones(DESIGN, write("own.csv", CLEAN), zones=ZONES))
    cli("zones", "range", DESIGN, *SHORT, "--plot", "p.svg")
    assert "simulated" in Path("p.svg").read_text("utf-8")


@pytest.mark.parametrize(
    ("flag", "value", "words"),
    [
        ("--noise", -1, "noise_m"),
        ("--drift", "nan", "drift_m"),
        ("--gaps", 5, "gaps"),
        ("--threshold", 0, "threshold_m"),
        ("--seed", -1, "seed"),
        ("--hours", 0, "one epoch"),
        ("--step", 1, "past the limit"),
        ("--mask", 89, "every GEO is below"),
    ],
)
def test_a_bad_setting_is_refused(cli, flag, value, words):
    done = cli("zones", "range", DESIGN, "--zones", ZONES, flag, value)
    assert done.status == 2
    assert words in done.err


@pytest.mark.parametrize("command", [["simulate"], ["range"], ["correct", "none.csv"]])
def test_csv_is_never_written_under_another_ending(cli, command):
    done = cli("zones", command[0], DESIGN, *command[1:], "--zones", ZONES, "--out", "c.xlsx")
    assert (done.status, done.out, "End it in .csv" in done.err) == (2, "", True)


def test_the_file_of_ranges_is_what_the_csv_form_prints(cli):
    done = cli("zones", "range", DESIGN, *SHORT, "--format", "csv", "--out", "r.csv")
    assert done.out.count("\n") == 1 + 8 * 51
    assert Path("r.csv").read_text("utf-8") == done.out


def test_dated_corrections_give_dated_fluctuations(write, tmp_path):
    result = designer.correct_zones(DESIGN, write("c.csv", dated(CLEAN)), zones=ZONES)
    assert str(result.fluctuations.time_utc.iloc[-1]) == "2018-03-21 10:20:00+00:00"
    lines = result.save(tmp_path / "f.csv").read_text("utf-8").splitlines()
    assert lines[-1].startswith("1200.0,2018-03-21T10:20:00Z,GEO-05,")


@pytest.mark.filterwarnings("ignore:below the horizon")
def test_the_corrections_of_another_design_are_refused(tmp_path):
    file = designer.simulate_zones("navic", zones=ZONES, hours=1).save(tmp_path / "c.csv")
    with pytest.raises(designer.DesignerError, match="unknown satellite 'NAVIC-GEO-0"):
        designer.correct_zones("bds3", file, zones=ZONES)
