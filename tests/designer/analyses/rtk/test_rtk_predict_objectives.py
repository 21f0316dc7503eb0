"""`adop` and `success_rate` as objectives and constraints."""

import subprocess
import sys
import tomllib
from pathlib import Path

import jsonschema
import pytest

import designer
from designer.cli.front_table import _cell
from designer.views.labels import FigureLabel

CANYON = Path(__file__).parents[4] / "examples" / "street-canyon.toml"
FIGURES = [f"{name}.{end}" for name in ("adop", "success_rate") for end in ("mean", "min", "max")]
TABLE = {"signals": ["B1C", "L5"], "noise": {"L5": [0.006, 0.9]}}


@pytest.mark.parametrize("clocks", ["single", "per-system"])
@pytest.mark.parametrize(
    "mask", [5, [[0, 15], [90, 60], [180, 15], [270, 60]]], ids=["5", "canyon"]
)
def test_the_objectives_equal_the_prediction_for_one_file(write, clocks, mask):
    design = designer.load_design(
        {
            "base": ["bds3", "gps"], "group": [{"type": "qzo", "count": 2}],
            "region": "20:40,100:120", "mask_deg": mask, "clocks": clocks, "hours": 3,
            "objective": {"adop": TABLE, "success_rate": TABLE},
        }
    )  # fmt: skip
    path = write("saved.toml", design.to_toml())
    evaluated = designer.evaluate(path, extremes="sampled").figures
    predicted = designer.predict_rtk(path).figures
    flagged = designer.predict_rtk(path, signals="B1C,L5", noise=["L5=0.006,0.9"]).figures
    assert flagged == predicted
    assert [evaluated[k] for k in FIGURES] == pytest.approx(
        [predicted[k] for k in FIGURES], rel=1e-5
    )
    refined = designer.evaluate(path).figures
    assert refined["adop.max"] > predicted["adop.max"]


def test_a_constraint_needs_no_study_and_evaluate_reproduces_the_row(cli, tmp_path):
    outcome = cli(
        "optimise", "--region", "30.5,114.4", "--mask", 40, "--types", "geo", "--max-satellites", 2,
        "--objective", "satellites", "--objective", "adop.mean", "--effort", "quick",
        "--constraint", "success_rate.mean >= 0.999", "--out", "run",
    )  # fmt: skip
    assert outcome.status == 0, outcome.err
    row = designer.load_run(tmp_path / "run").front.iloc[-1]
    path = tmp_path / "run" / "designs" / f"{row['design']}.toml"
    assert row["success_rate.mean"] >= 0.999
    for figures in (designer.evaluate(path).figures, designer.predict_rtk(path).figures):
        assert figures["adop.mean"] == pytest.approx(row["adop.mean"], rel=1e-6)


@pytest.mark.slow
def test_the_street_canyon_study_turns_a_poor_rate_into_a_good_one():
    study = tomllib.loads(CANYON.read_text("utf-8"))
    study["mask_deg"] = str(CANYON.with_name(study["mask_deg"]))
    study["group"][0]["count"] = 5
    (design,) = designer.optimise(study, effort="quick").designs.values()
    alone = designer.predict_rtk("bds3", region=study["region"], mask_deg=study["mask_deg"])
    assert alone.figures["success_rate.mean"] < 0.6
    assert designer.predict_rtk(design).figures["bootstrapped_success_rate.mean"] > 0.99


@pytest.mark.parametrize("name", ["adop", "success_rate"])
def test_they_pass_the_plugin_check_and_are_in_the_schema(name):
    assert designer.check_plugin(name)
    validator = jsonschema.Draft7Validator(designer.schema())
    assert validator.is_valid(
        {"objective": {name: TABLE}, "search": {"objectives": [f"{name}.mean"]}}
    )
    assert not validator.is_valid({"objective": {name: {"noise": {"L1": [0.003]}}}})


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"signals": ["B1I", "B9"]}, "unknown signal 'B9'"),
        ({"signals": 1}, "unknown signal"),
        ({"signals": []}, "no signal is named"),
        ({"signals": "L1", "noise": {"L1": 0.003}}, "two numbers"),
        ({"signals": "L1", "noise": {"L1": [True, True]}}, "two numbers"),
        ({"signals": "L1", "noise": {"L2": [0.003, 0.3]}}, "not among the signals"),
        ({"noise": {"L1": [0.003, 0.3]}}, "needs `signals`"),
    ],
)
def test_a_wrong_table_is_refused_as_it_is_read(table, words):
    with pytest.raises(designer.DesignerError, match=rf"\[objective.adop\].*{words}"):
        designer.load_design({"base": "gps", "objective": {"adop": table}})


@pytest.mark.parametrize("bound", ["success_rate.mean >= 99", "success_rate.min >= -0.1"])
def test_a_success_rate_outside_0_to_1_is_refused(cli, bound):
    outcome = cli("optimise", "--region", "30.5,114.4", "--constraint", bound)
    assert (outcome.status, "99.9% is 0.999" in outcome.err) == (2, True)


def test_tables_and_reports_never_round_a_success_rate_up_to_certainty(cli, write):
    path = write(
        "d.toml", 'base = "bds3"\nmask_deg = 15\n[objective.success_rate]\nsignals = "B2a"\n'
    )
    command = "evaluate", path, "--region", "30.5,114.4"
    rate = cli(*command, "--format", "json").json["metrics"]["success_rate"]["mean"]
    assert 0.9995 < rate < 0.99999
    assert f"{100 * rate:.3f}%" in cli(*command).out
    assert _cell("success_rate.mean", 0.9998) == "99.980%"
    assert FigureLabel.of("success_rate.min").with_unit(0.9999999) == "99.999%"


def test_the_measures_have_titles_and_units():
    names = "adop.max", "success_rate.mean", "depth_of_coverage"
    assert [FigureLabel.of(name).axis() for name in names] == [
        "Worst ADOP (cycles)", "Mean success rate (%)", "Depth of coverage (stations)",
    ]  # fmt: skip


def test_the_main_job_loads_only_the_objectives_declarations_of_the_analyses():
    code = (
        "import sys, designer, designer.cli; designer.optimise, designer.evaluate, designer.report;"
        "designer.plugins(); designer.schema();"
        "declarations = ('rtk', 'rtk.prediction', 'rtk.prediction.objectives',"
        " 'tracking', 'tracking.objective', 'ppp', 'ppp.defaults', 'ppp.prediction',"
        " 'ppp.prediction.settings', 'ppp.prediction.objective');"
        "print([m for m in sys.modules if m.startswith('designer.analyses.')"
        " and m.removeprefix('designer.analyses.') not in declarations])"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout.strip() == "[]"
