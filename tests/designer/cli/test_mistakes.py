"""A mistake gets one message that names the file, the key and the way out, and exit status 2."""

import subprocess
import sys

import numpy as np
import pytest

import designer


def group(text):
    return f"[[group]]\n{text.replace('; ', chr(10))}\n"


HEO = group('type = "heo"; count = 2')

# The file's text, and what the message must hold.
IN_BOTH = [
    (group('type = "hoe"; count = 2'), ["group 1", "'hoe'", "Did you mean 'heo'"]),
    (HEO + "eccentricty = 0.5", ["group 1 (heo)", "'eccentricty'", "Did you mean 'eccentricity'"]),
    (HEO + "eccentricity = nan", ["eccentricity = nan", "finite"]),
    (HEO + "longitude_deg = inf", ["longitude_deg = inf", "finite"]),
    (HEO + "eccentricity = 1.2", ["eccentricity = 1.2", "less than 1"]),
    (HEO + "revs_per_day = 1.2", ["revs_per_day", "1.2", "whole number"]),
    (HEO + 'inclination_deg = "steep"', ['inclination_deg = "steep"', "must be a number"]),
    (
        HEO + HEO + "eccentricity = 0.8",
        [
            "group 2 (heo): eccentricity = 0.8 puts the perigee 1,066 km below the ground. "
            "With revs_per_day = 2, use 0.741 or less, or set revs_per_day = 1."
        ],
    ),
    (group('type = "igso"; count = 2; eccentricity = 0.1'), ["unknown key 'eccentricity'"]),
    (group('type = "qzo"; count = 2; revs_per_day = 2'), ["revs_per_day = 2 must be 1"]),
    (
        group('type = "meo"; count = 24; planes = 5'),
        ["planes = 5 does not divide count = 24", "1, 2, 3, 4, 6"],
    ),
    (group('type = "leo"; count = 4; altitude_km = -5'), ["altitude_km = -5", "greater than 0"]),
    (group('type = "meo"; count = true'), ["count = true"]),
    (group('type = "meo"; count = -1'), ["count = -1"]),
    (group('type = "meo"; count = 1000000'), ["count = 1000000", "100000"]),
    (group('type = "meo"'), ["count is missing"]),
    (group("count = 3"), ["type is missing"]),
    (group('type = "geo"; slots_deg = [80, nan]'), ["slots_deg = nan"]),
    (group('type = "geo"; slots_deg = 80'), ["slots_deg = 80 must be a list"]),
    (group('type = "geo"; count = 3; slots_deg = [80]'), ["slots_deg lists 1", "count"]),
    ('[group]\ntype = "heo"', ["[[group]]"]),
    ('regoin = "arctic"\n' + HEO, ["'regoin'", "Did you mean 'region'"]),
    ('region = "artic"\n' + HEO, ["unknown region 'artic'", "Did you mean 'arctic'"]),
    ('base = "bds4"\n' + HEO, ["base", "Did you mean 'bds3'"]),
    ('base = "mine.toml"\n' + HEO, ["its own base"]),
    ('base = ["gps", "GPS"]\n' + HEO, ["listed twice"]),
    ("mask_deg = nan\n" + HEO, ["mask_deg", "nan"]),
    ("step_s = 0\n" + HEO, ["step_s = 0", "greater than 0"]),
    ('clocks = "two"\n' + HEO, ["clocks", "per-system"]),
    (HEO + "[limits]\nmax_upkep_m_s = 1", ["Did you mean 'max_upkeep_m_s'"]),
    (HEO + "count = = 3", ["line 4"]),
    ("x = " + "[" * 5000, ["nested too deeply"]),
    (b"\x89PNG\r\n\x1a\n\0\0\0\r", ["not a text file"]),
]
IN_STUDIES = [
    (
        HEO + "inclination_deg = { min = 90, max = 50 }",
        ["inclination_deg", "swapped", "min = 50, max = 90"],
    ),
    (HEO + "longitude_deg = { min = 170, max = -170 }", ["swapped", "max = 190"]),
    (HEO + "inclination_deg = { min = nan, max = 50 }", ["inclination_deg = nan"]),
    (HEO + "eccentricity = { min = 0, max = 1.5 }", ["eccentricity = 1.5"]),
    (HEO + "eccentricity = { min = 0.8, max = 0.9 }", ["below the ground"]),
    (HEO + "eccentricity = { min = 0 }", ["not a range"]),
    (HEO + "eccentricity = { choices = [] }", ["not a range"]),
    (HEO + "eccentricity = { mim = 0, max = 1 }", ["Did you mean 'min'"]),
    (
        group('type = "meo"; count = { choices = [7, 9] }; planes = 4'),
        ["planes = 4 does not divide"],
    ),
    (HEO + '[search]\nobjectives = ["pdp.mean"]', ["objectives", "unknown metric 'pdp'", "'pdop'"]),
    (HEO + '[search]\nobjectives = ["pdop.avg"]', ["unknown statistic 'avg'"]),
    (HEO + '[search]\nobjectives = ["north_east_ratio.mean"]', ["cannot be an objective"]),
    (HEO + '[search]\nconstraints = ["pdop.max 6"]', ["constraints", "cannot read"]),
    (HEO + '[search]\nconstraints = ["pdop.max <= nan"]', ["cannot read"]),
    (HEO + '[search]\nconstraints = ["availability >= 99"]', ["0.999"]),
    (HEO + '[search]\nobjective = ["cost"]', ["Did you mean 'objectives'"]),
]


def assert_refused(outcome, words):
    assert (outcome.status, outcome.out) == (2, "")
    message = [line for line in outcome.err.splitlines() if not line.endswith("...")]
    assert len(message) == 1
    for word in words:
        assert word in message[0]


@pytest.mark.parametrize(("text", "words"), IN_BOTH, ids=[words[0][:30] for _, words in IN_BOTH])
@pytest.mark.parametrize("command", ["evaluate", "optimise"])
def test_mistake_in_a_file(cli, write, command, text, words):
    write("mine.toml", text)
    assert_refused(cli(command, "mine.toml"), ["mine.toml", *words])


@pytest.mark.parametrize(
    ("text", "words"), IN_STUDIES, ids=[words[-1][:30] for _, words in IN_STUDIES]
)
def test_mistake_in_a_study(cli, write, text, words):
    write("mine.toml", text)
    assert_refused(cli("optimise", "mine.toml"), ["mine.toml", *words])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("evaluate bds3 --region atlantis", ["unknown region 'atlantis'", "arctic", "LAT,LON"]),
        ("evaluate bds3 --region 95,10", ["latitude 95"]),
        ("evaluate bds3 --region nan,10", ["latitude nan"]),
        ("evaluate bds3 --region 37:5,68:98", ["swapped", "5:37"]),
        ("evaluate bds3 --region 5:37,68", ["cannot read the region"]),
        ("evaluate bds3 --mask 95", ["95°"]),
        ("evaluate bds3 --mask gone.csv", ["gone.csv"]),
        ("evaluate bds3 --model exact", ["unknown model"]),
        ("evaluate bds3 --hours -1", ["hours = -1"]),
        ("evaluate bds3 --hours 1e9", ["limit of 10,000,000 epochs"]),
        ("evaluate bds3 --pdop-limit nan", ["pdop_limit"]),
        ("evaluate bds3 --threads 0", ["threads = 0"]),
        ("evaluate bds3 --fail 4", ["fail = 4"]),
        ("evaluate bds3 --fail 1 --model density", ["cannot honour --fail"]),
        ("evaluate gone.toml", ["gone.toml", "no such file"]),
        ("compare bds3", ["two designs"]),
        ("optimise --types heo,tundra", ["unknown orbit type 'tundra'"]),
        ("optimise --objective speed", ["unknown metric 'speed'"]),
        ("optimise --effort heroic", ["unknown effort"]),
        ("optimise --max-satellites 0", ["max_satellites = 0"]),
        ("optimise --max-satellites 99999999", ["at most 5,000"]),
        ("optimise --seed -1", ["seed = -1"]),
    ],
)
def test_mistake_in_a_flag(cli, tmp_path, arguments, words):
    assert_refused(cli(*arguments.split()), words)
    assert list(tmp_path.iterdir()) == []


def test_a_study_is_not_a_design(cli, write):
    write("mine.toml", group('type = "heo"; count = { min = 1, max = 3 }'))
    assert_refused(cli("evaluate", "mine.toml"), ["count is left open", "designer optimise"])


def test_a_shell_without_planes_cannot_be_simulated(cli, write):
    write("mine.toml", group('type = "meo"; count = 24'))
    for arguments in (
        ["evaluate", "mine.toml", "--model", "simulation"],
        ["validate", "mine.toml"],
    ):
        assert_refused(cli(*arguments), ["group 1 (meo)", "planes"])


@pytest.mark.slow
def test_constraints_that_no_design_meets_name_the_closest(cli, tmp_path):
    outcome = cli(
        "optimise",
        "--region",
        "arctic",
        "--max-satellites",
        2,
        "--effort",
        "quick",
        "--constraint",
        "pdop.mean <= 1",
    )
    assert_refused(outcome, ["closest", "HEO", "pdop.mean = 1.5", '"pdop.mean <= 1"'])
    assert list(tmp_path.iterdir()) == []


def test_a_cap_under_the_stated_counts_is_refused(cli, write):
    write("mine.toml", HEO)
    assert_refused(
        cli("optimise", "mine.toml", "--max-satellites", 1), ["satellites <= 1", "satellites = 2"]
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            'type = "qzo"; count = 1; inclination_deg = {min = 85, max = 90}; eccentricity = 0.44',
            "upkeep",
        ),
        ('type = "igso"; count = 2; spacing_deg = 180', "come within"),
    ],
)
def test_a_study_with_nothing_flyable_says_which_limit(cli, write, text, words):
    write("mine.toml", 'base = "bds3"\n' + group(text))
    assert_refused(
        cli("optimise", "mine.toml", "--effort", "quick"), ["no flyable design", words, "[limits]"]
    )


def test_a_users_own_plugins_module_is_named_when_it_hides_ours(tmp_path, write):
    write("plugins.py", "")
    done = subprocess.run(
        [sys.executable, "-m", "designer", "regions"], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 2
    assert "plugins.py hides the package 'plugins'" in done.stderr


def test_a_run_given_as_a_design_points_to_its_designs(cli, write):
    write("ref/designs/n01-1.toml", 'base = "gps"')
    assert "ref is a run. Give one of its designs" in cli("evaluate", "ref").err


@pytest.mark.parametrize("source", [None, 3, ["gps", "galileo"]])
def test_what_cannot_be_a_design_is_named(source):
    with pytest.raises(designer.DesignerError, match=f"a {type(source).__name__} is not"):
        designer.evaluate(source)


def test_numbers_serve_for_a_site_and_a_time():
    found = designer.evaluate("bds3", region=np.array([-33.9, 18.4]), hours=0)
    assert found.figures == designer.evaluate("bds3", region="-33.9,18.4", hours=0).figures
    text = designer.export("qzss", to="sp3", hours=1, start=np.datetime64("2030-01-02"))
    assert text.startswith("#dP2030  1  2")
