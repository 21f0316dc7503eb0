"""Which designs a front holds: even trade-offs, ties, and the best Walker patterns."""

from pathlib import Path

import numpy as np
import pytest

import designer
from designer.study.search_problem import setup_of
from designer.study.search_request import Request
from optimiser.algorithm.final_scoring import ScoredDesign, front_of

STUDIES = Path(__file__).parents[2] / "benchmarks" / "studies"


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([(1.5, 5.0, 3), (1.502, 3.0, 6)], 1),  # within 0.2%, the better worst case wins
        ([(1.5, 3.0, 6), (1.502, 3.01, 3)], 1),  # with the same worst case, the fewer planes
        ([(1.5, 3.0, 3), (1.502, 3.01, 3)], 0),
        ([(1.5, 5.0, 6), (1.504, 3.0, 3)], 0),  # 0.27% is no tie
    ],
)
def test_a_tie_goes_to_the_better_worst_case_and_then_to_the_fewer_planes(rows, expected):
    problem = setup_of(Request({"objectives": ["satellites", "pdop.mean"]})).problem
    names = "pdop.mean", "pdop.max", "planes", "satellites"
    designs = [
        ScoredDesign((), dict(zip(names, (*row, 6), strict=True)), {}, {}, {}) for row in rows
    ]
    assert front_of(designs, problem) == [designs[expected]]
    assert front_of(designs[::-1], problem) == [designs[expected]]


def test_three_objectives_give_an_evenly_covered_front():
    """A satellite serves one of three far cities best, so the front is a triangle."""
    cities = {"a": "50,0", "b": "0,-40", "c": "0,40"}
    qzo = {
        "type": "qzo",
        "count": 3,
        "inclination_deg": {"min": 0, "max": 60},
        "longitude_deg": {"min": -110, "max": 110},
    }
    study = {
        "base": "gps",
        "group": [qzo],
        "regions": {k: {"region": v} for k, v in cities.items()},
    }
    names = [f"{name}.visible.mean" for name in cities]
    front = designer.optimise(
        study, mask_deg=40, objectives=names, effort="quick", extremes="sampled"
    ).front[names]
    points = ((front - front.min()) / (front.max() - front.min())).to_numpy()
    gaps = np.linalg.norm(points[:, None] - points, axis=2) + 9 * np.eye(len(points))
    assert len(points) >= 10
    # The front is steep beside an anchor, which may therefore stand apart.
    between = np.delete(gaps.min(axis=1), points.argmax(axis=0))
    assert between.max() < np.sqrt(2) / 5  # the spacing of 21 points on the triangle
    assert between.max() < 2 * between.min()


def test_quick_effort_finds_the_fewest_satellites_that_keep_four_in_view():
    """Trying every delta pattern gives 18."""
    (row,) = designer.optimise(STUDIES / "four-in-view.toml", effort="quick").front.to_dict(
        "records"
    )
    assert (row["satellites"], row["check.visible.min"]) == (18, "proved")


@pytest.mark.slow
def test_two_shells_never_lose_to_the_best_single_shell():
    shell = {"type": "meo", "altitude_km": 20200, "inclination_deg": 60, "phase_deg": 0}
    patterns = [(p, f) for p in (2, 4, 5, 10, 20) for f in range(p)]
    singles = [{"group": [shell | {"count": 20, "planes": p, "phasing": f}]} for p, f in patterns]
    day = {"region": "global", "extremes": "sampled", "step_s": 1297, "min_separation_km": 0}
    best = min(designer.evaluate(single, **day).figures["pdop.mean"] for single in singles)
    groups = [shell | {"count": {"min": least, "max": 20}} for least in (10, 0)]
    asked = {"objectives": ["pdop.mean"], "max_satellites": 20, "min_separation_km": 0}
    run = designer.optimise({"group": groups}, region="global", effort="quick", **asked)
    assert run.front["pdop.mean"][0] <= 1.002 * best


def test_a_small_shell_that_adds_nothing_is_dropped():
    """An equatorial shell at 600 km is never seen from the Arctic."""
    groups = [
        {"type": "meo", "count": 24, "planes": 3, "inclination_deg": {"min": 50, "max": 70}},
        {"type": "leo", "count": {"min": 0, "max": 6}, "inclination_deg": 0, "altitude_km": 600},
    ]
    for seed in (0, 1):
        asked = {"objectives": ["pdop.mean"], "effort": "quick", "seed": seed}
        front = designer.optimise({"group": groups}, region="80,0", **asked).front
        assert front["satellites"].tolist() == [24]
