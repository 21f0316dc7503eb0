import csv
import io
import subprocess
import sys

import obvious
import pandas as pd
import pytest

import designer
from designer.cli.application import main

HEO = 'base = "bds3"\nregion = "70,20"\nmask_deg = 10\n[[group]]\ntype = "heo"\ncount = 5\n'


def test_version(cli):
    assert cli("--version").out == f"designer {designer.__version__}\n"


def test_help_loads_no_heavy_library():
    code = (
        "import sys\nfrom designer.cli import main\n"
        "try: main(['--help'])\nexcept SystemExit: pass\n"
        "print([name for name in ('numpy', 'numba', 'pandas', 'pymoo', 'pydantic')"
        " if name in sys.modules])"
    )
    out = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout
    assert "optimise" in out
    assert out.endswith("[]\n")


def test_every_public_name_can_be_imported():
    assert all(
        getattr(designer, name).__name__ == name for name in designer.__all__ if name != "hookimpl"
    )
    assert designer.hookimpl.project_name == "designer"


def test_evaluate_json_has_the_contracts_shape(cli, write):
    data = cli("evaluate", write("d.toml", HEO), "--format", "json").json
    assert (data["model"], data["satellites"], data["base_satellites"]) == ("simulation", 5, 30)
    metrics = data["metrics"]
    assert (metrics.pop("availability"), metrics.pop("longest_outage_s")) == (1, 0)
    assert metrics.pop("worst_site_availability") == 1
    assert tuple(metrics) == obvious.METRICS
    assert all(list(statistics) == ["mean", "min", "max", "p95"] for statistics in metrics.values())


def test_a_preset_given_as_the_design_is_all_its_own(cli):
    data = cli("evaluate", "bds3", "--region", "-33.9,-70.7", "--format", "json").json
    assert (data["satellites"], data["base_satellites"]) == (30, 0)
    assert data["metrics"]["pdop"]["mean"] == pytest.approx(1.9555, rel=0.001)


def test_flags_override_the_file(cli, write):
    data = cli(
        "evaluate", write("d.toml", HEO), "--region", "30.5,114.4", "--mask", 15, "--format", "json"
    ).json
    assert data["metrics"]["pdop"]["mean"] == pytest.approx(1.8871, rel=0.001)


def test_csv_and_table_give_the_same_figures(cli):
    (row,) = csv.DictReader(
        io.StringIO(cli("evaluate", "bds3", "--region", "90,0", "--format", "csv").out)
    )
    assert (row["model"], float(row["pdop.mean"])) == (
        "simulation",
        pytest.approx(1.9299, rel=0.001),
    )
    table = cli("evaluate", "bds3", "--region", "90,0").out
    assert "Model: simulation" in table
    assert "1.930" in next(line for line in table.splitlines() if line.startswith("pdop"))


def test_a_design_with_no_positions_gets_the_density_and_is_told(cli, write):
    outcome = cli(
        "evaluate", write("d.toml", '[[group]]\ntype = "meo"\ncount = 24'), "--format", "json"
    )
    assert outcome.json["model"] == "density"
    assert "availability" not in outcome.json["metrics"]
    assert "planes" in outcome.err


def test_a_model_says_what_it_cannot_honour(cli):
    outcome = cli("evaluate", "bds3", "--model", "density", "--hours", 3, "--pdop-limit", 4)
    assert "cannot honour hours or pdop_limit" in outcome.err


def test_no_fix_is_null_in_json(cli, write):
    out = cli(
        "evaluate",
        write("d.toml", '[[group]]\ntype = "geo"\nslots_deg = [0]'),
        "--region",
        "0,0",
        "--format",
        "json",
    )
    assert "NaN" not in out.out
    assert out.json["metrics"]["north_east_ratio"]["mean"] is None
    assert (out.json["metrics"]["availability"], out.json["metrics"]["longest_outage_s"]) == (
        0,
        86400,
    )


def test_fail_names_the_satellite(cli):
    data = cli("evaluate", "navic", "--region", "20,80", "--fail", 1, "--format", "json").json
    assert data["metrics"]["visible"]["mean"] == pytest.approx(6)
    assert data["failed"] in cli("evaluate", "navic", "--region", "20,80", "--fail", 1).out
    assert data["worst_losses"]["fail1.pdop.mean"]["satellite"] == data["failed"]


def test_compare_is_the_mean_of_each_sites_own_change(cli, write):
    path, region = write("d.toml", HEO), "30:90,0:120"
    before, after = (designer.evaluate(d, region=region, mask_deg=10).sites for d in ("bds3", path))
    data = cli("compare", "bds3", path, "--region", region, "--format", "json").json
    rates = data["designs"][1]["improvement_percent"]
    assert (data["model"], data["mask_deg"]) == ("simulation", 10)
    for metric, sign in (("pdop", 1), ("visible", -1)):
        change = 100 * sign * (1 - after[f"{metric}.mean"] / before[f"{metric}.mean"])
        expected = {
            "mean": (change * before["weight"]).sum(),
            "min": change.min(),
            "max": change.max(),
        }
        assert rates[metric] == pytest.approx(expected)
    assert f"{rates['pdop']['mean']:.2f}" in cli("compare", "bds3", path, "--region", region).out


def test_compare_says_when_it_sets_a_designs_own_setting_aside(cli, write):
    outcome = cli(
        "compare",
        write("a.toml", HEO),
        write("b.toml", HEO.replace("70,20", "0,0")),
        "--format",
        "csv",
    )
    assert "b has its own region" in outcome.err
    assert list(pd.read_csv(io.StringIO(outcome.out))["region"]) == ["70,20", "70,20"]


def test_validate_prints_in_every_form(cli):
    data = cli("validate", "bds3", "--region", "arctic", "--format", "json").json
    assert 7 < data["underestimate_percent"]["pdop"]["mean"] < 12
    assert f"{data['visible_rms']:.3f} RMS" in cli("validate", "bds3", "--region", "arctic").out
    table = pd.read_csv(
        io.StringIO(cli("validate", "bds3", "--region", "arctic", "--format", "csv").out)
    )
    assert table["pdop.simulation"].iloc[-1] == pytest.approx(1.9299, rel=0.002)


@pytest.mark.parametrize(
    ("command", "name"), [("plugins", "qzo"), ("regions", "asia-pacific"), ("presets", "navic")]
)
def test_lists_agree_with_the_api(cli, command, name):
    assert name in cli(command).out
    assert [row["name"] for row in cli(command, "--format", "json").json] == list(
        getattr(designer, command)().index
    )


def test_every_preset_cites_a_source_and_states_its_simplification():
    table = designer.presets()
    assert table["satellites"].to_dict() == {
        "bds3": 30,
        "galileo": 24,
        "glonass": 24,
        "gps": 24,
        "navic": 7,
        "qzss": 4,
    }
    assert table["source"].str.contains(r"\(20\d\d\)").all()
    assert (table["simplified"].str.len() > 20).all()


def test_init_never_overwrites_unasked(cli, write):
    path = write("study.toml", "mine")
    assert cli("init").status == 2
    assert path.read_text() == "mine"
    assert cli("init", "--overwrite").status == 0
    assert "[[group]]" in path.read_text()


def test_a_users_name_stays_text(cli, write):
    path = write("d.toml", 'name = "=SUM(A1) [red]x[/red] :smile: \\u001b[2J"\n' + HEO)
    assert cli("evaluate", path).out.startswith("=SUM(A1) [red]x[/red] :smile: \\x1b[2J")
    assert cli("evaluate", path, "--format", "csv").out.splitlines()[1].startswith("'=SUM(A1)")


@pytest.mark.parametrize("words", ["evaluate", "evaluate gps --mask", "plugins --plugin"])
def test_a_name_that_starts_with_a_tilde_and_no_user_is_only_a_missing_file(cli, words):
    outcome = cli(*words.split(), "~$draft.csv")
    assert outcome.status == 2
    assert "~$draft.csv" in outcome.err


@pytest.mark.parametrize("words", ["export --to csv", "evaluate --region 0,0 --format csv"])
def test_piped_data_is_utf_8_whatever_the_locale(words, write, monkeypatch):
    group = '[[group]]\ntype = "igso"\ncount = 3\nsystem = "Tromsø 北斗"'
    design = write("a.toml", f'name = "Tromsø 北斗"\n{group}')
    pipe = io.TextIOWrapper(io.BytesIO(), "cp1252", newline="\r\n")
    monkeypatch.setattr("sys.stdout", pipe)
    with pytest.raises(SystemExit):
        main([*words.split(), str(design)])
    assert "Tromsø 北斗".encode() in pipe.buffer.getvalue()


def test_a_design_has_a_short_repr():
    design = designer.load_design(
        {"name": "x", "base": "gps", "group": [{"type": "geo", "slots_deg": [5]}]}
    )
    assert repr(design) == "<Design 'x': 1 GEO at 5°E, on gps>"
