"""Depth of coverage as an objective and a constraint."""

from pathlib import Path

import pytest

import designer
from designer.analyses.tracking.stations import stations_setting

STUDY = Path(__file__).parents[4] / "examples" / "tracking" / "study.toml"
EQUATOR = [[0, 0], [0, 30], [0, 73], [0, -73, 100], [0, 76], [0, 180]]


def depth(design, clocks=None, **settings):
    objective = {"depth_of_coverage": settings}
    found = designer.evaluate(design, region="0,0", clocks=clocks, objective=objective)
    return found.figures["depth_of_coverage"]


def geos(*slots_deg, **more):
    return {"type": "geo", "slots_deg": list(slots_deg), **more}


def test_it_is_the_depth_of_the_least_seen_satellite():
    """A GEO is seen out to 74.4° at a 7° mask, and to 81.3° at none."""
    assert depth({"group": [geos(0)]}, stations=EQUATOR) == 4
    assert depth({"group": [geos(0)]}, stations=EQUATOR, mask_deg=0) == 5
    assert depth({"group": [geos(0, 180)]}, stations=EQUATOR) == 1


def test_the_base_is_left_out_in_whatever_order_the_clocks_put_it():
    design = {"base": ["qzss", "navic"], "group": [geos(0, system="qzss")]}
    assert depth(design, "per-system", stations=EQUATOR) == 4


def test_it_agrees_with_the_tracking_command():
    tracked = designer.determine_orbits("qzss", hours=24).satellites["depth_of_coverage.mean"]
    assert depth("qzss") == pytest.approx(tracked.min(), abs=0.02)


def test_it_is_computed_on_request_only():
    assert "depth_of_coverage" not in designer.evaluate("qzss", region="0,0").figures


def test_it_passes_the_plugin_check(cli):
    assert cli("plugins", "check", "depth_of_coverage").status == 0


def test_stations_come_back_from_a_saved_design(write):
    table = {"group": [geos(0)], "objective": {"depth_of_coverage": {"stations": EQUATOR}}}
    saved = write("saved.toml", designer.load_design(table).to_toml())
    assert designer.evaluate(saved, region="0,0").figures["depth_of_coverage"] == 4


def test_a_file_of_stations_becomes_coordinates(write):
    file = write("stations.csv", "lat,lon,height\n10,20,30\n-5,190,0\n")
    assert stations_setting(file.name, file.parent) == [[10, 20, 30], [-5, -170, 0]]
    assert stations_setting("MGEX + iGMAS", file.parent) == "igmas+mgex"


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"stations": "igmass"}, "Did you mean 'igmas'"),
        ({"stations": []}, "a list such as"),
        ({"stations": [40, 116]}, "station 1 is no place"),
        ({"stations": [[0, 0], [116, 40]]}, "station 2 is no place"),
        ({"stations": [[0, float("nan")]]}, "station 1 is no place"),
        ({"stations": [[0, 0]] * 301}, "limit of 300"),
        ({"mask_deg": 90}, "less than 90"),
    ],
)
def test_a_wrong_setting_is_refused(settings, words):
    with pytest.raises(designer.DesignerError, match=words):
        depth("qzss", **settings)


@pytest.mark.slow
def test_the_example_study_keeps_to_what_the_network_can_track(tmp_path):
    run = designer.optimise(STUDY, effort="quick")
    assert (run.front["depth_of_coverage"] >= 3).all()
    run.save(tmp_path / "run")
    name, figure = run.front.loc[0, ["design", "depth_of_coverage"]]
    again = designer.evaluate(tmp_path / "run" / "designs" / f"{name}.toml").figures
    assert again["depth_of_coverage"] == pytest.approx(figure)
    overhead = {"type": "igso", "count": 3, "inclination_deg": 30, "longitude_deg": -55}
    free = designer.evaluate(
        {"base": "bds3", "group": [overhead]}, region="brazil",
        objective={"depth_of_coverage": {"stations": "igmas"}},
    ).figures  # fmt: skip
    assert free["pdop.mean"] < run.front["pdop.mean"].min()
    assert free["depth_of_coverage"] < 3
