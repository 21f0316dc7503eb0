"""Antenna cones in every model, against the angle at the satellite."""

import math

import numpy as np
import obvious
import pytest
from obvious_service import sky_of
from service_cases import WALKER, sampled, skies

import designer

pytestmark = pytest.mark.filterwarnings("ignore::designer.DesignerWarning")
GEO_RADIUS_KM = 42164.17


@pytest.mark.parametrize("model", ["simulation", "density", "paper"])
def test_a_geos_cone_ends_where_the_law_of_sines_says(model):
    edge_deg = (
        math.degrees(math.asin(GEO_RADIUS_KM * math.sin(math.radians(6)) / obvious.RADIUS)) - 6
    )
    group = {"type": "geo", "slots_deg": [0], "max_off_nadir_deg": 6}
    seen = [sampled([group], (0, edge_deg + off), model=model).figures for off in (-0.01, 0.01)]
    assert [figures["visible.mean"] for figures in seen] == [1, 0]


@pytest.mark.parametrize("site", [(0, 0), (48, 11), (-88, 30)])
@pytest.mark.parametrize(
    "group",
    [
        {"type": "leo", "count": 60, "planes": 6, "inclination_deg": 86, "max_off_nadir_deg": 50},
        {"type": "heo", "count": 4, "longitude_deg": 20, "max_off_nadir_deg": 7},
    ],
)
def test_a_density_counts_what_a_long_simulation_does(group, site):
    density = sampled([group], site, model="density").figures["visible.mean"]
    simulated = sampled([group], site, hours=2000, step_s=137).figures["visible.mean"]
    assert density == pytest.approx(simulated, rel=0.01, abs=2e-3)


def test_a_simulation_counts_only_the_satellites_whose_cones_hold_the_site():
    groups = [
        WALKER | {"max_off_nadir_deg": 11},
        {"type": "heo", "count": 3, "max_off_nadir_deg": 9},
    ]
    settings = {"hours": 24, "step_s": 1800}
    expected = [len(sky.sights) for sky in skies(groups, (60, 100), settings)]
    assert sampled(groups, (60, 100), **settings).series["visible"].tolist() == expected
    assert np.mean(expected) < sampled([WALKER], (60, 100), **settings).figures["visible.mean"]


def test_the_proved_worst_case_holds_with_cones():
    """Half of the satellites have cones, so the pattern of the whole shell is no symmetry."""
    wide = WALKER | {"count": 24, "planes": 6}
    groups = [wide, wide | {"phase_deg": 45, "max_off_nadir_deg": 10}]
    worst = designer.evaluate({"group": groups}, region="20:50,0:40", hours=4).worst_case
    points = np.random.default_rng(1).uniform([20, 0, 0], [50, 40, 14_400], (100, 3))
    points = [
        *points,
        *([e["latitude_deg"], e["longitude_deg"], e["time_s"]] for e in worst.values()),
    ]
    found = [sky_of(groups, point[:2], point[2], {}).geometry() for point in points]
    assert max(sky["pdop"] for sky in found) == pytest.approx(worst["pdop"]["value"], rel=1e-6)
    assert worst["pdop"]["value"] <= worst["pdop"]["bound"] <= 1.01 * worst["pdop"]["value"]
    assert min(sky["visible"] for sky in found) == worst["visible"]["bound"]


def test_a_plugin_sees_a_satellite_outside_its_cone_as_under_the_horizon(registry):
    class Count(designer.Objective):
        name, better, per_site = "count_seen", "higher", True

        def measure(self, elevations_deg):
            return (elevations_deg >= 5).sum(axis=2)

    designer.register(Count)
    figures = sampled([WALKER | {"max_off_nadir_deg": 11}], (60, 100), hours=3).figures
    assert figures["count_seen.mean"] == pytest.approx(figures["visible.mean"])


def test_an_analysis_without_antennas_says_so():
    design = {"base": "bds3", "group": [{"type": "igso", "count": 1, "max_off_nadir_deg": 5}]}
    with pytest.warns(designer.DesignerWarning, match="no antenna cones"):
        designer.predict_rtk(design, region="30,114", hours=0)
