"""Designs that look good on a small sample: for one day, or away from the region's edge."""

import numpy as np
import obvious
import pytest

import designer

INDIA = "5:37,68:98"
WALKER = {"type": "meo", "count": 12, "planes": 3, "phasing": 1}
GOOD_FOR_A_DAY = WALKER | {
    "inclination_deg": 28,
    "altitude_km": 39800,
    "raan_deg": 78,
    "phase_deg": 84,
}
TRACK = {"type": "igso", "count": 3, "inclination_deg": 30, "longitude_deg": 83}
GRAZING = [
    {"type": "geo", "slots_deg": [25, 86, 140]},
    TRACK | {"phase_deg": 0, "spacing_deg": 120},
]


def search(groups, region):
    return designer.optimise(
        {"group": groups}, region=region, objectives=["pdop.mean"], constraints=["pdop.max <= 6"]
    )


def worst_pdop(groups, site, times):
    return obvious.series(groups, site, times)["pdop"].max()


def test_a_design_that_holds_for_a_day_and_fails_within_the_month_is_refused():
    assert worst_pdop([GOOD_FOR_A_DAY], (30, 80), np.arange(288) * 300.0) < 3.5
    assert worst_pdop([GOOD_FOR_A_DAY], (30, 80), np.arange(720) * 3600.0) == 100
    with pytest.raises(designer.DesignerError, match=r'pdop\.max = 100 against "pdop\.max <= 6"'):
        search([GOOD_FOR_A_DAY], "30,80")


def test_the_front_shows_the_months_worst_of_a_design_that_holds_for_a_day():
    front = designer.optimise({"group": [GOOD_FOR_A_DAY]}, region="30,80").front
    assert front["pdop.max"].tolist() == [100]
    assert front["availability"][0] < 1


def test_a_design_with_outages_only_on_the_edge_is_refused():
    day = np.arange(144) * 600.0
    assert worst_pdop(GRAZING, (37, 98), day) > 6
    sites = designer.evaluate({"group": GRAZING}, region=INDIA).sites
    assert sites.query("weight > 0")["pdop.max"].max() < 6
    with pytest.raises(designer.DesignerError, match=r'against "pdop\.max <= 6"'):
        search(GRAZING, INDIA)


@pytest.mark.slow
def test_a_search_pushes_geos_no_further_than_the_corners_allow():
    slots = [{"min": 0, "max": 60}, 86, {"min": 110, "max": 170}]
    (design,) = search([{"type": "geo", "slots_deg": slots}, TRACK], INDIA).designs.values()
    geo, track = design.orbits
    groups = [
        {"type": "geo", "slots_deg": geo.slots_deg},
        TRACK | {"phase_deg": track.phase_deg, "spacing_deg": track.spacing_deg},
    ]
    for corner in ((37, 68), (37, 98), (5, 68), (5, 98)):
        assert worst_pdop(groups, corner, np.arange(720) * 120.0) <= 6
    assert geo.slots_deg[2] - geo.slots_deg[0] > 108  # it did push them out
