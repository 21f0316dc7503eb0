"""The problem that pymoo sees, other algorithms on it, and what a run says of its convergence."""

import dataclasses

import numpy as np
import pytest
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.core.problem import Problem
from pymoo.optimize import minimize
from pymoo.termination import get_termination

import designer
from optimiser.algorithm import effort

STUDY = {
    "base": "galileo",
    "region": "50,10",
    "group": [
        {"type": "geo", "count": {"min": 1, "max": 2}, "slots_deg": {"min": -120, "max": 140}}
    ],
}
SIZE_AND_PDOP = {"objectives": ["satellites", "pdop.mean"], "effort": "quick"}


@pytest.fixture
def brief(monkeypatch):
    """Quick effort with few evaluations, which are plenty for one or two GEOs."""
    quick = dataclasses.replace(effort.EFFORTS["quick"], evaluations=400)
    monkeypatch.setitem(effort.EFFORTS, "quick", quick)


@pytest.fixture(scope="module")
def best_slot_pdop():
    """The lowest mean PDOP with one GEO, by trying a slot every 5°."""
    designs = (STUDY | {"group": [{"type": "geo", "slots_deg": [k]}]} for k in range(-70, 90, 5))
    month = {"hours": 720, "step_s": 1297, "motion": "j2", "extremes": "sampled"}
    return min(designer.evaluate(design, **month).figures["pdop.mean"] for design in designs)


def test_pymoo_can_minimise_the_problem_and_its_rows_decode_to_the_designs_that_it_scored():
    asked = {"objectives": ["pdop.mean", "visible.mean"], "constraints": ["satellites <= 1"]}
    problem = designer.problem(STUDY, **asked)
    assert isinstance(problem, Problem)
    assert problem.constraints == ["flyable", "satellites <= 1"]
    result = minimize(problem, NSGA2(20), ("n_gen", 3), seed=1, save_history=True)
    for x, costs in zip(result.X[:2], result.F, strict=False):
        figures = designer.evaluate(problem.decode(x), step_s=311).figures
        assert figures["satellites"] == 1
        assert costs == pytest.approx([figures["pdop.mean"], -figures["visible.mean"]], rel=0.003)


def test_a_design_that_cannot_be_flown_violates_the_first_constraint():
    heo = {"type": "heo", "count": 1, "inclination_deg": {"min": 30, "max": 63.4}}
    problem = designer.problem(STUDY | {"group": [heo]}, objectives=["pdop.mean"])
    rows = np.array([np.zeros(problem.n_var), np.ones(problem.n_var)])
    assert [problem.decode(x).orbits[0].inclination_deg for x in rows] == [30, 63.4]
    assert (problem.evaluate(rows)[1][:, 0] > 0).tolist() == [True, False]


@pytest.mark.parametrize("x", [[0.5], "text", None, [[0.5] * 4] * 2])
def test_a_row_of_the_wrong_shape_is_refused(x):
    with pytest.raises(designer.DesignerError, match=r"x must have 4 numbers|one row at a time"):
        designer.problem(STUDY).decode(x)


@pytest.mark.parametrize("name", ["default", "nsga2", "NSGA-3", "sms-emoa"])
def test_each_named_algorithm_gives_a_proved_front(brief, best_slot_pdop, name):
    run = designer.optimise(STUDY, algorithm=name, constraints=["pdop.max <= 4"], **SIZE_AND_PDOP)
    assert run.front["satellites"].tolist() == [1, 2]
    assert run.front["pdop.mean"][0] <= 1.002 * best_slot_pdop
    assert set(run.front["check.pdop.max"]) == {"proved"}
    assert (run.converged is None) == (name != "default")


def test_an_algorithm_of_the_users_is_run_on_a_copy_with_its_own_termination(best_slot_pdop):
    own, stages = DE(pop_size=20), []
    own.termination = get_termination("n_gen", 4)
    asked = {"objectives": ["pdop.mean"], "max_satellites": 1, "algorithm": own}
    run = designer.optimise(STUDY, **asked, progress=lambda *report: stages.append(report))
    assert run.front["pdop.mean"][0] <= 1.002 * best_slot_pdop
    assert max(done for stage, done, _ in stages if "pymoo" in stage) == 4 + 1
    assert (own.is_initialized, run.inputs["algorithm"]) == (False, "pymoo's DE")


def test_an_algorithm_that_takes_no_constraints_still_keeps_them(brief):
    own = MOEAD(np.array([[k / 7, 1 - k / 7] for k in range(8)]), n_neighbors=4)
    own.termination = get_termination("n_gen", 4)
    run = designer.optimise(STUDY, algorithm=own, constraints=["cost <= 1"], **SIZE_AND_PDOP)
    assert run.front["satellites"].tolist() == [1]


def test_a_search_with_an_algorithm_object_resumes_only_with_it(brief, tmp_path):
    def stop(stage, done, total):
        if stage.startswith("Refining"):
            raise KeyboardInterrupt

    asked = {"study": STUDY, **SIZE_AND_PDOP}
    with pytest.raises(KeyboardInterrupt):
        designer.optimise(**asked, algorithm=NSGA2(40), out=tmp_path, progress=stop)
    with pytest.raises(designer.DesignerError, match="begun in Python with pymoo's NSGA2"):
        designer.optimise(resume=tmp_path)
    # The class is the same, but the saved evaluations are of other rows and must not be used.
    resumed = designer.optimise(resume=tmp_path, algorithm=NSGA2(50))
    assert resumed.front.equals(designer.optimise(**asked, algorithm=NSGA2(50), threads=1).front)


@pytest.mark.parametrize(
    ("algorithm", "words"),
    [("nsga4", "nsga2"), (NSGA2, "with its brackets"), (DE(), "DE failed on a problem with 2")],
)
def test_an_unusable_algorithm_is_named(brief, algorithm, words):
    with pytest.raises(designer.DesignerError, match=words):
        designer.optimise(STUDY, algorithm=algorithm, **SIZE_AND_PDOP)


def test_the_summary_says_whether_the_search_converged(cli, write, tmp_path, monkeypatch):
    words = "optimise", "--region", "50,10", "--types", "geo", "--max-satellites", 1
    assert "The search converged" in cli(*words, "--out", "a").out
    assert designer.load_run(tmp_path / "a").converged is True
    hurried = dataclasses.replace(effort.EFFORTS["normal"], most_runs=2)
    monkeypatch.setitem(effort.EFFORTS, "normal", hurried)
    assert "had not converged" in cli(*words, "--out", "b").out
    assert designer.load_run(tmp_path / "b").converged is False
