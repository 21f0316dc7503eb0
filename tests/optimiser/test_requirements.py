"""Searches for metres, for a requirement, in several regions and within permitted arcs."""

from random import Random

import pytest
from service_cases import KOREA, TWO_SYSTEMS

import designer
from designer.study.search_problem import setup_of
from designer.study.search_request import Request
from optimiser.evaluation.regional import Evaluator, samples_of
from optimiser.space.design_space import groups_of
from optimiser.space.moves import Moves

pytestmark = pytest.mark.filterwarnings("ignore::designer.DesignerWarning")
QUICK = {"effort": "quick", "extremes": "sampled", "threads": 1}
ARCS = {"choices": [{"min": 78, "max": 90}, {"min": 113, "max": 130}]}


def only_design(run):
    (design,) = run.designs.values()
    return design


def test_a_search_for_metres_and_one_for_pdop_each_win_on_their_own_objective():
    """A low satellite helps the DOP most, and a single-frequency receiver trusts it least."""
    study = {
        "base": "qzss",
        "region": "35,135",
        "ranging": {"frequencies": "single", "receiver_m": 3.0},
        "group": [{"type": "geo", "count": 2}],
    }
    runs = [designer.optimise(study, objectives=[aim], **QUICK) for aim in ("pdop", "horizontal_m")]
    dop, metres = (designer.evaluate(only_design(run), extremes="sampled").figures for run in runs)
    assert dop["pdop.mean"] < 0.98 * metres["pdop.mean"]
    assert metres["horizontal_m.mean"] < 0.98 * dop["horizontal_m.mean"]


@pytest.mark.parametrize(
    "figures",
    [
        ["north.vertical_m.mean", "south.pdop.mean", "visible.mean"],
        ["south.availability", "north.vpl_m.mean", "north.fail2.pdop.mean"],
    ],
)
def test_a_batch_has_the_figures_that_evaluate_gives(write, figures):
    """The regions differ in their clocks, and the added satellites have cones and a system."""
    added = {"type": "igso", "count": {"min": 1, "max": 3}, "system": "c", "max_off_nadir_deg": 7}
    base = designer.load_design({"group": TWO_SYSTEMS}).to_toml()
    study = {
        "base": str(write("base.toml", base)),
        "ranging": {"signal_in_space_m": {"c": 0.1}},
        "regions": {
            "north": {"region": "40,118", "clocks": "per-system"},
            "south": {"region": "-20,130", "require": "pdop <= 1.3", "outage_probability": 0.05},
        },
        "group": [added],
    }
    setup = setup_of(Request({"study": study, "objectives": figures}))
    problem, moves = setup.problem, Moves(setup.problem.space, 3, Random(1))
    samples = samples_of(problem, 1, 1, 0.0)
    assert samples["north"].times_s.tolist() == [0]
    candidates = [moves.draw(count) for count in (3, 1, 2)]
    values = Evaluator(problem, samples).values(candidates)
    for row, candidate in zip(values, candidates, strict=True):
        design = designer.Design(
            "one", tuple(groups_of(candidate, problem.motion)), setup.bases, setup.settings
        )
        expected = designer.evaluate(design, hours=0, show=figures, extremes="sampled").figures
        assert row[:3] == pytest.approx([expected[name] for name in figures], rel=1e-4)


def test_each_geo_goes_in_any_permitted_arc_and_never_between():
    study = {
        "base": "navic",
        "region": "10,100",
        "group": [{"type": "geo", "count": 3, "slots_deg": ARCS}],
    }
    problem = setup_of(Request({"study": study})).problem
    moves = Moves(problem.space, 3, Random(0))
    drawn = [moves.draw(3)[0].orbit.slots_deg for _ in range(200)]
    assert all(78 <= slot <= 90 or 113 <= slot <= 130 for slots in drawn for slot in slots)
    assert {sum(slot < 100 for slot in slots) for slots in drawn} == {0, 1, 2, 3}
    assert {78, 90, 113, 130} <= {slot for slots in drawn for slot in slots}


def test_a_search_finds_the_best_slot_of_two_arcs():
    study = {
        "group": [*KOREA[1:], {"type": "geo", "count": 1, "slots_deg": ARCS}],
        "region": "37.5,127",
    }
    study["group"][0] = study["group"][0] | {"phase_deg": 0, "spacing_deg": 72}
    found = only_design(designer.optimise(study, objectives=["pdop"], **QUICK)).orbits[1].slots_deg
    slots = [*range(78, 91, 3), *range(113, 131, 3)]
    designs = [{"group": [KOREA[1], {"type": "geo", "slots_deg": [slot]}]} for slot in slots]
    means = [
        designer.evaluate(d, region="37.5,127", extremes="sampled").figures["pdop.mean"]
        for d in designs
    ]
    assert found == pytest.approx([slots[means.index(min(means))]], abs=0.5)


@pytest.mark.slow
def test_a_front_in_two_regions_meets_its_constraints_and_is_saved_whole(write, tmp_path):
    sites = write("ports.csv", "lat,lon\n35.1,129.0\n33.5,126.5\n")
    study = {
        "ranging": {"signal_in_space_m": {"extra": 0.3}},
        "regions": {
            "seoul": {
                "region": "37.5,127",
                "require": "horizontal_m <= 6",
                "outage_probability": 0.02,
            },
            "ports": {"region": str(sites), "mask_deg": 20},
        },
        "group": [
            KOREA[1] | {"count": 4, "phase_deg": 0, "spacing_deg": 90},
            {"type": "geo", "count": {"min": 1, "max": 2}, "slots_deg": ARCS},
            {
                "type": "geo",
                "count": {"min": 0, "max": 1},
                "slots_deg": {"min": 160, "max": 180},
                "system": "extra",
            },
        ],
        "search": {
            "objectives": ["satellites", "Ports.pdop.mean"],
            "constraints": ["seoul.availability >= 0.8", "pdop.max <= 30"],
        },
    }
    run = designer.optimise(study, effort="quick", out=tmp_path / "run")
    sites.unlink()
    loaded = designer.load_run(tmp_path / "run")
    assert loaded.figures == run.figures
    for stem, figures in run.figures.items():
        assert figures["seoul.availability"] >= 0.8
        assert (
            figures["pdop.max"] == max(figures["seoul.pdop.max"], figures["ports.pdop.max"]) <= 30
        )
        assert run.checks[stem]["pdop.max"] == "proved"
        again = designer.evaluate(
            tmp_path / "run" / "designs" / f"{stem}.toml", extremes="sampled"
        ).figures
        for name in ("seoul.availability", "ports.pdop.mean", "seoul.horizontal_m.mean"):
            assert again[name] == pytest.approx(figures[name], rel=1e-5)
    assert "In seoul, which is the site at" in (tmp_path / "run" / "report.html").read_text()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (
            {"objectives": ["south.pdop.mean"]},
            "unknown region 'south'.*Choose from: arctic, antarctic",
        ),
        ({"constraints": ["arctic.cost <= 3"]}, "same in every region"),
        ({"outage_probability": {"low": 0.1}}, "unknown system 'low'"),
    ],
)
def test_an_unknown_region_or_system_stops_a_search_at_once(arguments, words):
    with pytest.raises(designer.DesignerError, match=words):
        designer.optimise(region=["arctic", "antarctic"], **arguments)
