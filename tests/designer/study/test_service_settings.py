"""Each mistake in a requirement, an error budget or a region gets one message that names it."""

import pytest

import designer

NORTH = '[regions.north]\nregion = "80,0"\n'


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            "[ranging]\nsignal_in_space_m = { galilo = 0.3 }",
            "unknown system 'galilo'. Did you mean",
        ),
        ("[ranging]\nsignal_in_space_m = -0.3", "signal_in_space_m = -0.3 must be from 0"),
        ("[ranging]\nsignal_in_space_m = { gps = true }", "signal_in_space_m.gps = true"),
        ("[ranging]\nsignal_in_space_m = { gps = 1, GPS = 2 }", "twice"),
        ("[ranging]\ntroposphere_m = -1", "troposphere_m = -1 must be greater than or equal to 0"),
        ("[ranging]\nreceiver_m = -1", "receiver_m = -1"),
        ('[ranging]\nreceiver_m = "car"', 'receiver_m = "car" must be "airborne" or'),
        ('[ranging]\nfrequencies = "triple"', 'frequencies = "triple"'),
        ("[ranging]\nsis = 1", "[ranging]: unknown key 'sis'"),
        ("[ranging]\nsignal_in_space_m = 0\ntroposphere_m = 0\nreceiver_m = 0", "infinite weight"),
        ("[integrity]\nsystem_fault = 1.5", "system_fault = 1.5 must be a probability"),
        ("[integrity]\nura_m = nan", "ura_m = nan must be a number"),
        ("[service]\noutage_probability = 2", "outage_probability = 2 must be a probability"),
        ('[service]\noutage_probability = "2%"', 'outage_probability = "2%" must be a number'),
        (
            "[service]\noutage_probability = { low = 0.1 }",
            "outage_probability: unknown system 'low'",
        ),
        ('[service]\nrequire = "lpv200x"', "cannot read the requirement 'lpv200x'"),
        ('[service]\nrequire = "horizontal <= 5"', "Did you mean 'horizontal_m'"),
        ('[service]\nrequire = "horizontal_m >= 5"', "is written with <="),
        ('[service]\nrequire = "horizontal_m.p95 <= 5"', "write horizontal_m alone"),
        ('[service]\nrequire = "availability >= 0.9"', "is a constraint"),
        ('[service]\nrequire = "vertical_m <= 1000"', "stands for no fix"),
        (
            'clocks = "per-system"\n[service]\nrequire = "gdop < 5"\noutage_probability = 0.1',
            "which clock",
        ),
        ('require = "lpv-200"', "require belongs under [service]"),
        ('show = "vpl"', "unknown metric 'vpl'"),
        ('show = "fail4.pdop"', "1 to 3 satellites"),
        (f'show = "south.vpl_m"\n{NORTH}', "unknown region 'south'"),
        ('show = "north.vpl_m"', "There is only one region"),
        (f'region = "arctic"\n{NORTH}', "both given"),
        ("[regions.north]\nmask_deg = 5", "[regions.north]: it needs one region"),
        (f"{NORTH}hours = 3", "[regions.north]: unknown key 'hours'"),
        (f"{NORTH}outage_probability = {{ low = 0.1 }}", "unknown system 'low'"),
        ('[regions.pdop]\nregion = "arctic"', "cannot be called 'pdop'"),
        ('region = ["arctic", "Arctic"]', "two regions called 'arctic'"),
        ('weight = "people"', 'weight = "people"'),
        ('weight = "population"\nregion = "-50:-45,-120:-110"', "no city"),
        ('weight = "population"\nregion = "1,1"', "has no area"),
        (
            '[[group]]\ntype = "geo"\nslots_deg = [0]\nmax_off_nadir_deg = 0',
            "max_off_nadir_deg = 0",
        ),
    ],
)
def test_a_mistake_gets_one_message_that_names_it(cli, write, text, words):
    outcome = cli("evaluate", write("design.toml", f'base = ["gps", "galileo"]\n{text}\n'))
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert words in outcome.err


def test_the_flags_give_what_the_tables_do(cli, write):
    tables = '[service]\nrequire = ["hdop < 1", "visible >= 9"]\noutage_probability = { gps = 0.1 }'
    common = "--region", "50,8", "--hours", 1, "--extremes", "sampled", "--format", "json"
    base = 'name = "both"\nbase = ["gps", "galileo"]\n'
    flags = "--require", "hdop < 1", "--require", "visible >= 9", "--outage-probability", "gps=0.1"
    by_flags = cli("evaluate", write("a.toml", base), *common, *flags).json
    assert by_flags == cli("evaluate", write("b.toml", base + tables), *common).json
    assert 0 < by_flags["metrics"]["availability"] < 1
    assert by_flags["outage_probability"] == {"gps": 0.1}


def test_a_system_of_any_compared_design_is_known():
    ranging = {"signal_in_space_m": {"galileo": 0.1}}
    settings = {"region": "50,8", "hours": 0, "extremes": "sampled"}
    plain = designer.compare("gps", "galileo", show="vertical_m", **settings).figures
    better = designer.compare("gps", "galileo", ranging=ranging, **settings).figures
    assert (better["vertical_m.mean"] < plain["vertical_m.mean"]).tolist() == [False, True]


def test_a_density_says_what_it_cannot_give():
    with pytest.warns(designer.DesignerWarning) as caught:
        designer.evaluate(
            {"base": ["gps", "galileo"]}, region="50,8", model="density", require="lpv-200"
        )
    assert [str(each.message).split("cannot ")[1] for each in caught] == [
        "honour require.",
        "give vpl_m.",
    ]


def test_a_plugin_keeps_a_name_that_a_later_built_in_figure_took(registry):
    class Mine(designer.Objective):
        name, better = "horizontal_m", "lower"

        def measure(self, design):
            return 7.0

    designer.register(Mine)
    figures = designer.evaluate("gps", region="50,8", hours=0, show="vertical_m").figures
    assert figures["horizontal_m"] == 7
    assert figures["vertical_m.mean"] > 1
