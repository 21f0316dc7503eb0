"""The compiled local search must score the designs that it stands for, as other code would."""

from random import Random
from typing import Annotated

import numpy as np
import obvious
import pytest
from pydantic import model_validator

import designer
from designer import Elements, OrbitType, Search
from designer.study.search_problem import setup_of
from designer.study.search_request import Request
from optimiser.algorithm.annealing import CompiledAnnealing, Schedule
from optimiser.algorithm.annealing_kernel import Cooling
from optimiser.algorithm.linearisation import jacobian_of, predicts
from optimiser.algorithm.subproblems import anchors, trade_offs
from optimiser.evaluation.monte_carlo import MonteCarloEvaluator
from optimiser.space.design_space import groups_of
from optimiser.space.moves import Moves

TURN = {"min": -180, "max": 180}
FIGURES = ["pdop.mean", "vdop.max", "visible.min", "availability"]
pytestmark = pytest.mark.filterwarnings("ignore:the system")


def setup_for(groups, **asked):
    return setup_of(Request({"study": {"base": "gps", "group": groups}, **asked}))


def only_design(problem):
    return Moves(problem.space, problem.most_satellites, Random(1)).draw(problem.most_satellites)


@pytest.mark.parametrize(
    ("group", "clocks"),
    [
        (
            {"type": "heo", "count": 3, "phase_deg": 20, "spacing_deg": 70, "system": "x"},
            "per-system",
        ),
        ({"type": "geo", "slots_deg": [10, 40]}, "single"),
        ({"type": "leo", "count": 120, "planes": 6, "phasing": 1, "phase_deg": 3}, "single"),
    ],
)
def test_a_sample_gives_the_figures_of_its_own_skies(group, clocks):
    base = {"type": "meo", "count": 24, "planes": 3, "phasing": 1, "phase_deg": 0}
    asked = {"region": "30:70,0:60", "objectives": FIGURES, "clocks": clocks, "motion": "kepler"}
    problem = setup_of(
        Request({"study": {"group": [base, group]}, "pdop_limit": 1.7, **asked})
    ).problem
    sample = MonteCarloEvaluator.of(problem, 64, 0.0)
    sites, times_s = sample.sites, sample.skies.times_s.ravel().repeat(4)
    skies = [
        obvious.series([base, group], site, [t], per_system=clocks != "single")
        for *site, t in zip(sites.latitude_deg, sites.longitude_deg, times_s, strict=True)
    ]
    pdop, vdop, visible = (np.ravel([sky[m] for sky in skies]) for m in ("pdop", "vdop", "visible"))
    inside = sites.weight > 0
    assert np.count_nonzero(~inside) == 16  # the edge counts in the extremes alone
    expected = [pdop[inside].mean(), vdop.max(), visible.min(), (pdop[inside] <= 1.7).mean()]
    assert sample.values([only_design(problem)])[0, :4] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("group", "asked"),
    [
        ({"type": "leo", "count": 240, "planes": 12, "pattern": "star"}, {"region": "global"}),
        ({"type": "leo", "count": 90, "planes": 3, "max_off_nadir_deg": 50}, {"region": "europe"}),
        ({"type": "meo", "count": 30, "planes": 1}, {"region": "0,0", "mask_deg": 30}),
        ({"type": "qzo", "count": 3}, {"region": "japan", "mask_deg": [(0, 5), (180, 40)]}),
    ],
)
def test_the_reference_sample_gives_the_means_of_a_month(group, asked):
    setup = setup_for([group], objectives=["pdop.mean", "visible.mean"], **asked)
    candidate = only_design(setup.problem)
    design = designer.Design("one", tuple(groups_of(candidate, "j2")), setup.bases, setup.settings)
    month = designer.evaluate(
        design,
        step_s=197 if "0,0" in asked.values() else 2593,
        extremes="sampled",
        min_separation_km=0,
    ).figures
    found = MonteCarloEvaluator.of(setup.problem, 2**15, 0.0).values([candidate])[0]
    assert found[:2] == pytest.approx([month["pdop.mean"], month["visible.mean"]], rel=0.005)


@pytest.mark.parametrize("clocks", ["single", "per-system"])
def test_the_kernels_merit_is_that_of_the_design_that_its_types_build(clocks):
    groups = [
        {"type": "qzo", "count": 3, "eccentricity": {"min": 0, "max": 0.2}, "system": "own"},
        {"type": "geo", "slots_deg": [10, TURN]},
        {"type": "leo", "count": 40, "planes": 2, "altitude_km": {"min": 600, "max": 2000}},
        {"type": "igso", "count": 2, "longitude_deg": TURN, "system": "own"},
    ]
    asked = {
        "objectives": ["pdop.mean", "visible.mean"],
        "constraints": ["vdop.max <= 1.5"],
        "min_separation_km": 0,
        "max_upkeep_m_s": 1000,
    }
    problem = setup_for(groups, clocks=clocks, region="europe", **asked).problem
    optima = np.full((2, problem.columns), 1.0)
    optima[:, :2] = [[1.3, 12], [1.6, 15]]
    subproblem = trade_offs(problem, anchors(problem, [])[0], optima, 1)[3]
    sample, start = MonteCarloEvaluator.of(problem, 512, 0.0), only_design(problem)
    schedule = Schedule(512, 20, Cooling((0.1, 0.01), (0.5, 0.1), (0.1, 2.0)))
    annealing = CompiledAnnealing(subproblem, sample, schedule)
    (run,) = annealing.runs([start], Random(0), keep_apart=False)
    (end,), is_exact = annealing.best([start], 1, Random(0))
    costs, violations = subproblem.score(problem, sample.values([start, end]))
    before, after = costs + 2.0 * violations
    assert is_exact
    assert violations[1] > 0
    assert run.merit == pytest.approx(after, abs=1e-5)
    assert after < before - 0.05


class Placed(OrbitType):
    """A figure of eight that gives positions alone."""

    name = "placed"
    count: int = 2
    tilt_deg: Annotated[float, Search(10, 80)] = 50.0
    lead_deg: Annotated[float, Search(0, 360, periodic=True, timing=True)] = 0.0

    def positions_km(self, times_s):
        group = {
            "type": "igso",
            "count": 2,
            "inclination_deg": self.tilt_deg,
            "phase_deg": self.lead_deg,
        }
        return np.array([obvious.positions(group, t) for t in times_s])


def test_a_type_with_positions_alone_is_linear_too(registry):
    designer.register(Placed)
    groups = [{"type": "placed", "tilt_deg": {"min": 10, "max": 80}}]
    (space,) = setup_for(groups).problem.space.group_spaces
    start, end = space.instantiate([2, 20.0, 10.0]), space.instantiate([2, 75.0, 300.0])
    assert predicts(jacobian_of(start), start, end)
    assert not predicts(0.9 * jacobian_of(start), start, end)


class Kinked(OrbitType):
    """It gets steeper wherever a probe may look, and is equatorial at the very top of its range."""

    name = "kinked"
    count: int = 1
    knob: Annotated[float, Search(0, 1)] = 0.5
    turn_deg: Annotated[float, Search(0, 360, periodic=True)] = 0.0

    def elements(self):
        tilt = 0 if self.knob > 0.99 else 60 * self.knob
        return [Elements(30000, 0, tilt, self.turn_deg, 0, 0)]


def test_a_type_that_only_seems_linear_is_still_optimised(registry):
    designer.register(Kinked)
    study = {"base": "galileo", "group": [{"type": "kinked", "knob": {"min": 0, "max": 1}}]}
    run = designer.optimise(
        study, region="90,0", objectives=["visible.mean"], effort="quick", mask_deg=30
    )
    assert 0.9 < run.front["group1.knob"].min() <= 0.99


class Capped(OrbitType):
    """It refuses the tilts that would serve the pole best."""

    name = "capped"
    count: Annotated[int, Search(0, 1)] = 1
    tilt_deg: Annotated[float, Search(0, 90)] = 50.0

    @model_validator(mode="after")
    def _is_low(self):
        if self.tilt_deg > 70:
            raise ValueError("too steep")
        return self

    def elements(self):
        return [Elements(30000, 0, self.tilt_deg, 0, 0, 0)] * self.count


def test_a_search_reaches_the_edge_of_what_a_type_accepts(registry):
    designer.register(Capped)
    asked = {"base": "galileo", "types": "capped", "max_satellites": 1, "effort": "quick"}
    run = designer.optimise(**asked, region="90,0", mask_deg=30, objectives=["visible.mean"])
    assert 69 < run.front["group1.tilt_deg"].iloc[0] <= 70
