"""Availability against a requirement, against published values and a sum over every state."""

import itertools
from random import Random

import numpy as np
import obvious
import pytest
from service_cases import KOREA, SEOUL, TWO_SYSTEMS, WALKER, random_systems, sampled, skies

import designer

pytestmark = pytest.mark.filterwarnings("ignore::designer.DesignerWarning")
KOREAN = {"group": KOREA, "region": "37.5,127", "mask_deg": 10}
EUROPEAN = {"base": "galileo", "region": "50,8", "mask_deg": 15}


def typed(limits):
    return [f"{k} {'>=' if k == 'visible' else '<='} {v}" for k, v in limits.items()]


def assert_short_by_under_1e_5(found, expected):
    shortfall = np.subtract(expected, found)
    assert -1e-6 < shortfall.min() <= shortfall.max() < 1e-5


@pytest.mark.parametrize(
    ("design", "require", "probability", "expected"),
    [
        (KOREAN, None, 0, 1),
        (KOREAN, None, 0.02, 0.97815),
        (KOREAN, None, 0.05, 0.94189),
        (KOREAN, "horizontal_m <= 5", 0.02, 0.96205),
        (EUROPEAN, None, 0, 0.97222),
        (EUROPEAN, "pdop <= 6", 0.02, 0.95998),
        (EUROPEAN, None, 0.05, 0.93743),
    ],
)
def test_availability_agrees_with_an_independent_implementation(
    design, require, probability, expected
):
    figures = designer.evaluate(design, require=require, outage_probability=probability).figures
    assert figures["availability"] == pytest.approx(expected, abs=2e-4)


@pytest.mark.parametrize("seed", range(10))
def test_each_epoch_of_a_random_design_is_the_sum_over_every_state(seed):
    random = Random(seed)
    groups, site = random_systems(random, 15), obvious.random_site(random)
    settings = {
        "outage_probability": {"a": random.choice([0.01, 0.1]), "b": random.choice([0, 0.03, 0.4])},
        "signal_in_space_m": {"b": 0.2},
        "clocks": "per-system" if seed % 2 else "single",
        "mask_deg": 15,
        "hours": 12,
        "step_s": 10_800,
    }
    limits = [
        {"pdop": 6},
        {"horizontal_m": 6, "vertical_m": 12},
        {"gdop": 9, "visible": 5},
        {"hdop": 3, "vertical_m": 30},
        {"visible": 3},
    ][seed % 5]
    if "gdop" in limits:
        settings["clocks"] = "single"
    series = sampled(groups, site, require=typed(limits), **settings).series
    every = skies(groups, site, settings)
    assert_short_by_under_1e_5(series["availability"], [sky.availability(limits) for sky in every])
    assert series["available"].tolist() == [sky.meets(limits) for sky in every]


@pytest.mark.parametrize(("clocks", "limit"), [("single", 6), ("per-system", 2.2)])
def test_a_rich_sky_stops_early_and_loses_nothing(clocks, limit):
    """With some 16 in view, states of more than three out have a probability under 2e-7."""
    settings = {"outage_probability": 0.003, "clocks": clocks, "hours": 0}
    (sky,) = skies(TWO_SYSTEMS, SEOUL, settings)
    assert len(sky.sights) > 14
    found = sampled(TWO_SYSTEMS, SEOUL, require=f"pdop <= {limit}", **settings).figures
    assert_short_by_under_1e_5([found["availability"]], [sky.availability({"pdop": limit}, 3)])


def test_the_sites_of_a_block_are_summed_apart(write):
    sites = [(latitude, longitude) for latitude in (-50, 5, 62) for longitude in (20, 130)]
    path = write("sites.csv", "lat,lon\n" + "\n".join(map(obvious.region_of, sites)))
    settings = {"outage_probability": 0.05, "mask_deg": 15, "hours": 0}
    evaluation = designer.evaluate({"group": [WALKER]}, region=path, extremes="sampled", **settings)
    expected = [skies([WALKER], site, settings)[0].availability({"pdop": 6}) for site in sites]
    assert_short_by_under_1e_5(evaluation.sites["availability"], expected)
    assert evaluation.figures["worst_site_availability"] == pytest.approx(min(expected), abs=1e-5)


def test_outages_of_protection_levels_are_summed_too():
    settings = {"outage_probability": {"a": 0.02}, "mask_deg": 20, "hours": 2, "step_s": 3600}
    limits, every = {"vpl_m": 45, "hpl_m": 40}, skies(TWO_SYSTEMS, SEOUL, settings)
    expected = [sky.availability(limits, 4) for sky in every]
    assert 0.01 < np.mean(expected) < 0.999
    series = sampled(TWO_SYSTEMS, SEOUL, require=typed(limits), **settings).series
    assert_short_by_under_1e_5(series["availability"], expected)


def test_the_longest_outage_is_that_of_the_working_constellation():
    """A probability of a half leaves every epoch's availability under a half, and none out."""
    figures = sampled(KOREA, SEOUL, outage_probability=0.5).figures
    assert figures["availability"] < 0.5
    assert figures["longest_outage_s"] == 0
    settings = {"mask_deg": 10, "hours": 24}
    out = [not sky.meets({"horizontal_m": 3.8}) for sky in skies(KOREA, SEOUL, settings)]
    figures = sampled(KOREA, SEOUL, require="horizontal_m <= 3.8", **settings).figures
    assert figures["longest_outage_s"] == 300 * obvious.longest_run(out) > 0
    assert figures["availability"] == pytest.approx(1 - np.mean(out))


def test_a_breach_of_the_requirement_between_the_samples_is_not_rounded_away():
    design, settings = {"group": KOREA, "region": "33:43,124:131"}, {"step_s": 17_233}
    worst = [
        designer.evaluate(design, show="vertical_m", extremes=extremes, **settings).figures
        for extremes in ("sampled", "refined")
    ]
    limit = (worst[0]["vertical_m.max"] + worst[1]["vertical_m.max"]) / 2
    evaluation = designer.evaluate(design, require=f"vertical_m <= {limit}", **settings)
    assert evaluation.figures["worst_site_availability"] < evaluation.figures["availability"] < 1
    outage = evaluation.outages["longest"]
    site, settings = (outage["latitude_deg"], outage["longitude_deg"]), {"hours": 0}
    shifted = [KOREA[0], KOREA[1] | {"phase_deg": 360 * outage["time_s"] / obvious.DAY}]
    assert not skies(shifted, site, settings)[0].meets({"vertical_m": limit})


@pytest.mark.parametrize("lost", [2, 3])
def test_the_worst_loss_of_several_is_that_of_trying_them_all(lost):
    groups = [KOREA[0] | {"system": "a"}, KOREA[1] | {"count": 6, "system": "b"}]
    settings = {"mask_deg": 0, "hours": 24, "step_s": 21_600, "require": "vertical_m <= 9"}
    every = skies(groups, SEOUL, settings)
    assert {len(sky.sights) for sky in every} == {9}
    cases = list(itertools.combinations(range(9), lost))
    values = [[sky.only(~np.isin(range(9), c)).geometry() for sky in every] for c in cases]
    pdop, vertical = (
        np.array([[v[k] for v in row] for row in values]) for k in ("pdop", "vertical_m")
    )
    evaluation = sampled(groups, SEOUL, fail=lost, **settings)
    assert evaluation.lost == cases[pdop.mean(axis=1).argmax()]
    assert evaluation.failed.count(" + ") == lost - 1
    expected = {
        "pdop.mean": pdop.mean(axis=1).max(),
        f"fail{lost}.vertical_m.max": vertical.max(),
        f"fail{lost}.visible.min": 9 - lost,
        f"fail{lost}.availability": (vertical <= 9).mean(axis=1).min(),
    }
    assert {name: evaluation.figures[name] for name in expected} == pytest.approx(expected, 1e-3)


def test_the_proof_after_two_losses_bounds_every_pair():
    settings = {"hours": 1, "step_s": 120, "mask_deg": 10}
    evaluation = designer.evaluate(
        {"group": TWO_SYSTEMS}, region=obvious.region_of(SEOUL), show="fail2.pdop.max", **settings
    )
    worst, every = evaluation.worst_case, skies(TWO_SYSTEMS, SEOUL, settings | {"step_s": 900})
    pdops = [
        sky.only(~np.isin(range(len(sky.sights)), pair)).geometry()["pdop"]
        for sky in every
        for pair in itertools.combinations(range(len(sky.sights)), 2)
    ]
    entry = worst["fail2.pdop"]
    assert worst["pdop"]["bound"] < max(pdops) <= entry["bound"] <= 1.01 * entry["value"]
    assert worst["fail2.visible"]["bound"] == worst["visible"]["bound"] - 2
    assert evaluation.failed is None
