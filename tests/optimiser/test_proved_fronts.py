"""A front's constraints hold between the samples, and it says how each was checked."""

import csv
from dataclasses import replace

import numpy as np
import obvious
import pytest
from manual import ROOT

import designer
from designer.study.design import group_table
from designer.views.recommendation import recommend

SLOT = {"base": "galileo", "group": [{"type": "geo", "slots_deg": [{"min": -60, "max": 60}]}]}


@pytest.mark.slow
def test_the_fewest_meos_with_a_pdop_of_6_really_keep_it():
    asked = {"objectives": ["satellites"], "constraints": ["pdop.max <= 6"], "max_satellites": 24}
    run = designer.optimise(base="none", region="global", types="meo", effort="quick", **asked)
    ((stem, design),) = run.designs.items()
    assert run.checks[stem]["pdop.max"] == "proved"
    dense = designer.evaluate(design, region="-90:90,0:3", hours=48, step_s=20, extremes="sampled")
    assert dense.figures["pdop.max"] <= run.worst_cases[stem]["pdop"]["bound"] <= 6


@pytest.mark.slow
def test_the_design_recommended_for_india_serves_its_far_corners():
    run = designer.optimise(base="none", region="india", max_satellites=7, effort="quick")
    for stem, figures in run.figures.items():
        broken = figures["pdop.max"] > 6
        assert (figures["availability"] < 1, run.checks[stem]["pdop_limit"] == "broken") == (
            broken,
        ) * 2
    stem = recommend(run).stem
    groups = [group_table(orbit) for orbit in run.designs[stem].orbits]
    for site in (28.22, 97.32), (8.1, 77.5), (23.7, 68.3):
        assert obvious.series(groups, site, np.arange(0, 86164, 600))["pdop"].max() <= 6
    assert run.checks[stem]["pdop_limit"] == "proved"


@pytest.mark.slow
def test_a_search_for_the_asia_pacific_leaves_no_hole_on_the_edge():
    groups = [
        {
            "type": "igso",
            "count": {"min": 4, "max": 7},
            "inclination_deg": {"min": 40, "max": 70},
            "longitude_deg": {"min": 90, "max": 130},
        },
        {"type": "geo", "count": 5, "slots_deg": {"min": 20, "max": 200}},
    ]
    asked = {"objectives": ["satellites"], "constraints": ["visible.min >= 5", "pdop.max <= 6"]}
    run = designer.optimise({"group": groups}, region="asia-pacific", effort="quick", **asked)
    ((stem, design),) = run.designs.items()
    assert run.checks[stem].items() >= {"visible.min": "proved", "pdop.max": "proved"}.items()
    for edge in "-60:-60,50:170", "60:60,50:170":
        figures = designer.evaluate(
            design, region=edge, hours=24, step_s=60, extremes="sampled"
        ).figures
        assert (figures["visible.min"] >= 5, figures["pdop.max"] <= 6) == (True, True)


def test_front_csv_says_how_each_constraint_was_checked_and_reads_back(tmp_path):
    constraints = [
        "pdop.max <= 3",
        "fail1.visible.min >= 5",
        "hdop.max <= 2",
        "vdop.mean <= 2",
        "availability >= 1",
    ]
    asked = {"region": "0:5,0:5", "objectives": ["pdop.mean"], "effort": "quick"}
    run = designer.optimise(SLOT, constraints=constraints, out=tmp_path, **asked)
    with (tmp_path / "front.csv").open(encoding="utf-8") as file:
        (row,) = csv.DictReader(file)
    assert {
        key: way for key, way in row.items() if key.startswith("check.") and "margin" not in key
    } == {
        "check.pdop_limit": "proved",
        "check.pdop.max": "proved",
        "check.fail1.visible.min": "proved",
        "check.hdop.max": "refined",
        "check.vdop.mean": "sampled",
        "check.availability": "proved",
    }
    again = designer.load_run(tmp_path)
    assert (again.checks, again.worst_cases) == (run.checks, run.worst_cases)


def test_sampled_extremes_mark_every_check_as_sampled():
    asked = {"region": "0,0", "objectives": ["pdop.mean"], "constraints": ["pdop.max <= 3"]}
    run = designer.optimise(SLOT, extremes="sampled", effort="quick", **asked)
    (checks,) = run.checks.values()
    assert (checks["pdop_limit"], checks["pdop.max"]) == ("sampled", "sampled")


def test_a_worst_case_objective_is_the_true_value():
    run = designer.optimise(SLOT, region="0:10,0:10", objectives=["pdop.max"], effort="quick")
    ((stem, design),) = run.designs.items()
    true = designer.evaluate(design).worst_case["pdop"]
    assert true["bound"] / 1.021 <= run.figures[stem]["pdop.max"] <= true["bound"]


def test_a_plugins_objective_sees_the_sites_of_no_weight(registry, write):
    @designer.register
    class Gateway(designer.Objective):
        name, better = "gateway", "higher"

        def measure(self, sites, positions_km):
            (place,) = sites.xyz_km()[sites.weight == 0]
            return 35_880 - np.linalg.norm(positions_km[0, -1] - place)

    rows = "".join(f"{k},{-40 + k % 7},1\n" for k in range(60))
    region = write("sites.csv", f"lat,lon,weight\n{rows}30,-37,1\n10,35,0\n")
    front = designer.optimise(SLOT, region=region, objectives=["gateway"], effort="quick").front
    assert front["group1.slots_deg"][0] == pytest.approx([35], abs=0.5)


def front_of(rows):
    """A run whose designs have these counts, mean PDOPs and availabilities."""
    design = designer.load_design("gps")
    figures = {
        f"n{count}": {"satellites": count, "pdop.mean": mean, "availability": share}
        for count, mean, share in rows
    }
    inputs = {"objectives": ["satellites", "pdop.mean"], "constraints": []}
    return designer.Run(dict.fromkeys(figures, design), figures, None, inputs, 0)


def test_a_design_that_keeps_the_limit_is_recommended_even_with_an_availability_constraint():
    run = front_of([(1, 9, 0.95), (2, 3, 1 - 1e-9), (3, 2.9, 1), (4, 2.8, 0.9999)])
    run = replace(run, inputs=run.inputs | {"constraints": ["availability >= 0.9"]})
    assert (recommend(run).stem, recommend(run).caution) == ("n3", "")


def test_where_outages_dominate_the_choice_is_by_availability_and_says_so():
    choice = recommend(front_of([(1, 25.4, 0.2), (2, 9.1, 0.56), (4, 4.6, 0.9), (7, 3.5, 0.989)]))
    assert (choice.stem, "No design on the front keeps PDOP within 6" in choice.caution) == (
        "n7",
        True,
    )


def test_next_to_no_service_is_said_first(cli):
    flags = "--base", "none", "--types", "igso", "--max-satellites", 4, "--effort", "quick"
    out = cli("optimise", "--region", "global", *flags).out
    assert out.startswith("Every design gives next to no service")


@pytest.mark.slow
def test_the_streets_of_japan_get_the_design_with_the_best_service():
    run = designer.optimise(
        ROOT / "tests" / "data" / "cases" / "japan-streets.toml", effort="quick"
    )
    shares = {stem: figures["availability"] for stem, figures in run.figures.items()}
    assert shares[recommend(run).stem] == max(shares.values()) > 0.9
