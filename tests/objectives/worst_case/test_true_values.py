"""Worst cases beside those of an independent branch and bound, which assumed two-body motion."""

import numpy as np
import obvious
import pytest
from manual import ROOT

import designer

EDGE_HOLE = ROOT / "tests" / "data" / "cases" / "edge-hole.toml"


def shell(kind, count, planes, phasing, inclination_deg, altitude_km, pattern="delta"):
    walker = {"count": count, "planes": planes, "phasing": phasing, "pattern": pattern}
    return {"type": kind, "inclination_deg": inclination_deg, "altitude_km": altitude_km, **walker}


def sky_at(group, entry):
    site = entry["latitude_deg"], entry["longitude_deg"]
    return obvious.metrics(obvious.positions(group, entry["time_s"]), site)


@pytest.mark.parametrize(
    ("group", "pdop", "latitude"),
    [
        (shell("meo", 24, 3, 1, 56, 23222), 2.74, 16),
        (shell("leo", 240, 15, 7, 89.2, 1200, "star"), 5.15, 15),
        pytest.param(shell("leo", 200, 10, 4, 91, 1400, "star"), 2.21, 23, marks=pytest.mark.slow),
    ],
)
def test_a_shells_worst_pdop_is_proved_and_is_found_where_it_says(group, pdop, latitude):
    data = designer.evaluate({"group": [group]}).to_dict()
    worst, fewest = data["worst_case"]["pdop"], data["worst_case"]["visible"]
    assert worst["value"] == data["metrics"]["pdop"]["max"] == pytest.approx(pdop, rel=0.01)
    assert worst["value"] <= worst["bound"] <= 1.01 * worst["value"]
    assert abs(worst["latitude_deg"]) == pytest.approx(latitude, abs=2)
    assert sky_at(group, worst)["pdop"] == pytest.approx(worst["value"], rel=1e-6)
    assert sky_at(group, fewest)["visible"] == fewest["bound"] == data["metrics"]["visible"]["min"]
    assert data["metrics"]["availability"] == data["metrics"]["worst_site_availability"] == 1


def test_bds3_in_the_arctic():
    worst = designer.evaluate("bds3", region="arctic").worst_case["pdop"]
    assert worst["value"] == pytest.approx(3.54, rel=0.01)
    assert worst["latitude_deg"] == pytest.approx(83.4, abs=0.5)


def test_the_walker_of_17_has_outages_of_over_ten_minutes():
    group = shell("meo", 17, 17, 3, 46, 35000)
    evaluation = designer.evaluate({"group": [group]})
    figures, longest = evaluation.figures, evaluation.outages["longest"]
    assert (figures["pdop.max"], figures["availability"] < 1) == (100, True)
    assert figures["longest_outage_s"] == longest["duration_s"] > 600
    assert 30 <= abs(longest["latitude_deg"]) <= 31.6
    site, half_s = (longest["latitude_deg"], longest["longitude_deg"]), longest["duration_s"] / 2
    times_s = longest["time_s"] + np.array([-half_s - 1, 1 - half_s, 0, half_s - 1, half_s + 1])
    assert (obvious.series([group], site, times_s)["pdop"] > 6).tolist() == [0, 1, 1, 1, 0]


def test_a_hole_on_the_edge_is_found_and_measured(cli):
    data = cli("evaluate", EDGE_HOLE, "--format", "json").json
    site = data["outages"]["worst_site"]
    assert (data["metrics"]["pdop"]["max"], data["metrics"]["availability"] < 1) == (100, True)
    assert data["metrics"]["worst_site_availability"] <= 0.0095
    assert (site["latitude_deg"], site["longitude_deg"]) == pytest.approx((-60, 87.1), abs=0.5)
    printed = cli("evaluate", EDGE_HOLE).out
    assert "100%" not in printed
    assert "The least served place found" in printed


def test_the_hdop_of_the_gps_performance_standard(registry):
    """Appendix B of the standard of 2020, for its 24 slots over the globe at a mask of 5°."""

    @designer.register
    class Median(designer.Objective):
        name, better, on_request = "median_hdop", None, True

        def measure(self, sites, positions_km):
            chosen = np.flatnonzero(sites.weight)[::9]
            places = zip(sites.latitude_deg[chosen], sites.longitude_deg[chosen], strict=True)
            values = [
                obvious.metrics(sky, site)["hdop"]
                for k, site in enumerate(places)
                for sky in positions_km[k % 16 :: 16]
            ]
            return np.median(values)

    figures = designer.evaluate("gps", objective={"median_hdop": {}}).figures
    found = [figures[name] for name in ("hdop.mean", "median_hdop", "hdop.p95")]
    assert found == pytest.approx([0.96, 0.94, 1.25], rel=0.01)
