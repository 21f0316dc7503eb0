import io
import json
import shutil
import warnings
from pathlib import Path

import pandas as pd
import pytest

import designer
from designer.cli.application import main

SMALL = ["--region", "arctic", "--max-satellites", 1, "--effort", "quick"]
FIGURES = [
    "satellites",
    "pdop.mean",
    "pdop.max",
    "availability",
    "visible.mean",
    "planes",
    "cost",
    "upkeep_m_s",
    "apogee_km",
]


@pytest.fixture(scope="module")
def main_job(tmp_path_factory):
    folder = tmp_path_factory.mktemp("main") / "run"
    with pytest.raises(SystemExit, match="0"):
        main(["optimise", "--region", "arctic", "--out", str(folder)])
    return folder


def front(folder):
    return pd.read_csv(folder / "front.csv", index_col="design")


def test_main_job_is_within_half_a_percent_of_the_best_known(main_job):
    best = front(main_job).groupby("satellites")["pdop.mean"].min()
    known = pd.Series([1.637, 1.548, 1.471, 1.413, 1.364, 1.318, 1.283, 1.253], index=range(1, 9))
    assert list(best.index) == list(known.index)
    assert (best <= 1.005 * known).all()


@pytest.mark.filterwarnings("error")  # so every design is flyable too
def test_evaluate_reproduces_every_row(main_job):
    table = front(main_job)
    assert sorted(table.index) == sorted(path.stem for path in (main_job / "designs").iterdir())
    for stem, row in table.iterrows():
        path = main_job / "designs" / f"{stem}.toml"
        evaluation = designer.evaluate(path)
        assert (evaluation.settings.hours, evaluation.settings.step_s) == (720, 1297)
        same = [name for name in FIGURES if name != "pdop.max"]
        assert [evaluation.figures[name] for name in same] == pytest.approx(
            list(row[same]), rel=1e-6
        )
        # The front's worst PDOP is refined, and that of `evaluate` is proved.
        sampled = designer.evaluate(path, extremes="sampled").figures["pdop.max"]
        assert sampled <= row["pdop.max"] <= evaluation.worst_case["pdop"]["bound"]
        assert row["group1.type"] == evaluation.design.orbits[0].name
    rates = designer.compare("bds3", path).improvement_percent.droplevel("design")
    gain = rates.loc["pdop", "mean"]
    assert row["pdop_gain_percent"] == pytest.approx(gain, rel=1e-6)


def test_no_row_beats_another(main_job):
    costs = (front(main_job)[["satellites", "pdop.mean", "visible.mean"]] * [1, 1, -1]).to_numpy()
    assert (costs[:, None] <= costs).all(axis=2).sum() == len(costs)


def test_run_json_records_how_the_run_was_made(main_job):
    record = json.loads((main_job / "run.json").read_text())
    assert (record["format_version"], record["seed"]) == (1, 0)
    assert record["inputs"]["base"] == ["bds3"]
    assert record["inputs"]["constraints"] == ["satellites <= 8"]
    assert (
        record["versions"]["constellation-designer"]
        == record["plugins"]["heo"]["version"]
        == designer.__version__
    )
    assert record["base_figures"]["pdop.mean"] == pytest.approx(1.733, rel=0.003)


def test_a_search_ends_with_a_table_and_commands_that_work(cli):
    outcome = cli("optimize", *SMALL)
    assert "Refining" in outcome.err
    assert "1 HEO 12 h" in outcome.out
    (page,) = (path.read_text("utf-8") for path in Path("runs").glob("*/report.html"))
    for words in ("m/s a year", "re-enters after", "crosses the proton belt", "proton_flux "):
        assert words in outcome.out
        assert words in page
    commands = [
        line.split()[1:] for line in outcome.out.splitlines() if line.startswith("  designer ")
    ]
    assert [cli(*(word.strip("'") for word in command)).status for command in commands] == [0] * 4


@pytest.mark.slow
def test_a_second_run_gets_a_folder_of_its_own(cli, tmp_path):
    assert [cli("optimise", *SMALL).status for _ in range(2)] == [0, 0]
    assert sorted(path.name for path in (tmp_path / "runs").iterdir()) == ["arctic", "arctic-2"]


def test_an_earlier_run_is_replaced_only_when_asked_and_users_files_stay(
    cli, write, main_job, tmp_path
):
    shutil.copytree(main_job, tmp_path / "out")
    mine = write("out/designs/mine.toml", "keep")
    refused = cli("optimise", *SMALL, "--out", "out")
    assert (refused.status, "--overwrite" in refused.err, "Exploring" in refused.err) == (
        2,
        True,
        False,
    )
    assert front(tmp_path / "out").equals(front(main_job))

    assert cli("optimise", *SMALL, "--out", "out", "--overwrite").status == 0
    stems = {path.stem for path in (tmp_path / "out" / "designs").iterdir()}
    assert stems == {*front(tmp_path / "out").index, "mine"}
    assert mine.read_text() == "keep"


def test_a_folder_that_cannot_be_made_is_refused_before_the_search(cli, write):
    write("taken", "a file")
    outcome = cli("optimise", *SMALL, "--out", "taken/run")
    assert (outcome.status, "cannot write" in outcome.err, "Exploring" in outcome.err) == (
        2,
        True,
        False,
    )


@pytest.mark.slow
def test_a_run_opens_after_it_is_moved_and_its_base_and_mask_are_gone(cli, write, tmp_path):
    base = write(
        "mine.toml", 'base = "galileo"\n[[group]]\ntype = "igso"\ncount = 3\nsystem = "own"'
    )
    mask = write("valley.csv", "az,el\n0,25\n120,5\n240,15")
    arguments = ["--base", f"{base},qzss", "--mask", mask, "--clocks", "per-system", "--out", "a"]
    assert cli("optimise", *SMALL, *arguments).status == 0
    expected = {
        "base": [str(base), "qzss"],
        "group": designer.load_design(next(tmp_path.glob("a/designs/*-1.toml"))).orbits,
    }
    month = {"hours": 720, "step_s": 1297, "extremes": "sampled", "motion": "j2"}
    direct = designer.evaluate(
        expected, region="arctic", mask_deg=mask, clocks="per-system", **month
    )
    base.unlink()
    mask.unlink()
    moved = (tmp_path / "a").rename(tmp_path / "moved é")
    saved = moved / "designs" / "n01-1.toml"
    again = designer.evaluate(saved, extremes="sampled").figures["pdop.mean"]
    assert again == pytest.approx(front(moved)["pdop.mean"].iloc[0]) == direct.figures["pdop.mean"]


@pytest.mark.slow
def test_the_study_from_init_runs_as_it_is(cli, tmp_path):
    assert cli("init").status == 0
    assert cli("optimise", "study.toml", "--effort", "quick").status == 0
    assert set(front(tmp_path / "runs" / "study")["satellites"]) == {1, 2, 3, 4, 5, 6}


def test_json_and_csv_hold_the_front(cli, tmp_path):
    data = cli("optimise", *SMALL, "--out", "a", "--step", 997, "--format", "json").json
    assert (data["folder"], data["inputs"]["step_s"]) == ("a", 997)
    assert [row["design"] for row in data["front"]] == list(front(tmp_path / "a").index)
    printed = cli("optimise", "--resume", "a", "--format", "csv").out
    assert pd.read_csv(io.StringIO(printed))["pdop.mean"].tolist() == pytest.approx(
        [row["pdop.mean"] for row in data["front"]]
    )


def test_a_design_that_sits_on_the_mask_is_warned_of():
    """From 70°N a GEO is 5° high at 46.5° of longitude away, where it helps the geometry most."""
    asked = {"region": "70,20", "max_satellites": 2, "objectives": ["pdop.mean"], "effort": "quick"}
    with pytest.warns(designer.DesignerWarning, match="little margin: a mask 0.5° higher"):
        designer.optimise(types="geo", **asked)
    with warnings.catch_warnings(action="error"):
        designer.optimise(types="meo", **asked)


@pytest.mark.parametrize(
    ("keywords", "said"),
    [
        ({"constraint": "pdop.max <= 6"}, "Did you mean 'constraints'"),
        ({"max_satellites": 2.5}, "whole number"),
        ({"threads": "2"}, "threads = '2'"),
        ({"progress": True}, "must be a function"),
    ],
)
def test_a_wrong_keyword_is_named(keywords, said):
    with pytest.raises(designer.DesignerError, match=said):
        designer.optimise(**keywords)
