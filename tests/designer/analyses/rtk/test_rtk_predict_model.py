"""The closed form against the paper's full matrices and an independent table."""

import random

import full_matrices
import numpy as np
import obvious
import pytest
from full_matrices import AXES, BDS3, NO_FIX

import designer
from designer.analyses.rtk.prediction import bootstrapping

pytestmark = pytest.mark.filterwarnings("error")
WUHAN = "30.5,114.4"
GPS_LIKE = {"type": "meo", "count": 24, "planes": 6, "phasing": 2, "altitude_km": 20182}
CANYON = [(0, 10), (50, 45), (130, 45), (180, 10), (230, 55), (310, 55)]


def assert_like_full_matrices(systems, signals, site, noise=None, mask=15, epochs=12):
    """`systems` gives each label its groups and the signals that it should send."""
    groups = [g | {"system": label} for label, (own, _) in systems.items() for g in own]
    found = designer.predict_rtk(
        {"group": groups}, region=obvious.region_of(site), signals=signals, noise=noise,
        mask_deg=mask, hours=2 * epochs, step_s=7200,
    ).series  # fmt: skip
    for time_s, row in found.iterrows():
        skies = [(full_matrices.sky(g, site, time_s, mask), sent) for g, sent in systems.values()]
        expected = full_matrices.metrics(skies, noise or {})
        assert row["success_rate"] == pytest.approx(expected.pop("success_rate"), abs=2e-5)
        assert dict(row[list(expected)]) == pytest.approx(expected, rel=1e-4)
    return found


@pytest.mark.parametrize(
    ("signals", "adop"),
    [
        ("B1C", 0.1475),
        ("B2a", 0.1102),
        ("B1I", 0.1462),
        ("B3I", 0.1188),
        ("B1C,B2a", 0.0650),
        ("B1I,B3I", 0.0671),
    ],
)
def test_bds3_at_wuhan_is_within_a_percent_of_an_independent_table(signals, adop):
    figures = designer.predict_rtk("bds3", region=WUHAN, signals=signals).figures
    fixed_mm = [3.31, 3.03, 9.07] if "," in signals else [4.69, 4.28, 12.83]
    assert figures["adop.mean"] == pytest.approx(adop, rel=0.01)
    found_mm = [1000 * figures[f"fixed_sigma_{axis}_m.mean"] for axis in AXES]
    assert found_mm == pytest.approx(fixed_mm, rel=0.01)


@pytest.mark.parametrize("mask", [15, 0, CANYON], ids=["15", "0", "canyon"])
def test_the_closed_form_equals_the_full_matrices_with_unequal_noise(mask):
    signals, noise = ["B1C", "B2a", "B3I"], {"B2a": (0.006, 0.9), "B3I": (0.002, 2.0)}
    assert_like_full_matrices({"bds3": (BDS3, signals)}, signals, (30.5, 114.4), noise, mask)


@pytest.mark.parametrize("mask", [15, 50])
def test_the_closed_form_equals_the_full_matrices_with_a_pivot_for_each_system(mask):
    systems = {
        "bds3": (BDS3, ["B1I"]),
        "gps": ([GPS_LIKE], ["L1", "L5"]),
        "mine": ([{"type": "qzo", "count": 2}], ["B1I", "L1", "L5"]),
    }
    noise = {"L1": (0.002, 0.6), "B1I": (0.008, 0.2)}
    assert_like_full_matrices(systems, "B1I,L1,L5", (35.7, 139.7), noise, mask)


def test_the_closed_form_equals_the_full_matrices_for_seeded_designs():
    draw, fixes = random.Random(8), []
    for _ in range(25):
        groups = [obvious.random_group(draw) for _ in range(3)]
        site, mask = obvious.random_site(draw), draw.uniform(0, 30)
        found = assert_like_full_matrices({"own": (groups, ["L1"])}, "L1", site, None, mask, 6)
        fixes += list(found["adop"] < 100)
    assert 0.2 < np.mean(fixes) < 0.8


def test_hundreds_of_low_satellites_do_not_underflow():
    shell = {"type": "meo", "count": 400, "planes": 20, "phasing": 3}
    found = assert_like_full_matrices({"own": ([shell], ["L1"])}, "L1", (10, 20), mask=1, epochs=1)
    assert found["visible"].min() > 128


def test_a_nearly_singular_sky_keeps_its_digits():
    ring = [{"type": "geo", "slots_deg": [70, 95, 120, 145, 165]}]
    noise = {"L1": (0.00001, 0.001)}
    found = assert_like_full_matrices({"own": (ring, ["L1"])}, "L1", (30.5, 114.4), noise, epochs=1)
    assert 1000 < found["float_sigma_north_m"].iloc[0] / 0.001 < 100 / 0.001


@pytest.mark.parametrize(
    ("slots", "site"),
    [([], WUHAN), ([80, 110, 140], WUHAN), ([80, 100, 120, 140, 160], "0,120")],
    ids=["none", "three", "singular"],
)
def test_no_fix_counts_as_the_caps_and_no_success(slots, site):
    design = {"group": [{"type": "geo", "slots_deg": slots}]}
    figures = designer.predict_rtk(design, region=site, hours=1).figures
    for statistic in ("mean", "min", "max", "p95"):
        assert {name: figures[f"{name}.{statistic}"] for name in NO_FIX} == NO_FIX
    assert figures["no_fix_share"] == 1


def test_four_satellites_of_two_systems_have_no_fix():
    groups = [
        {"type": "geo", "slots_deg": [90, 140]},
        {"type": "igso", "count": 2, "phase_deg": 40},
    ]
    one, two = (
        designer.predict_rtk(
            {"group": [groups[0], groups[1] | label]}, region="10,118", hours=0
        ).figures
        for label in ({}, {"system": "other"})
    )
    assert (one["visible.mean"], one["no_fix_share"]) == (4, 0)
    assert (two["visible.mean"], two["no_fix_share"]) == (4, 1)


def test_losing_the_fix_never_improves_a_figure():
    """The noise is the most that is allowed, so that skies with a fix reach the caps too."""
    fair, poor = (
        designer.predict_rtk(
            "gps", region=WUHAN, signals="L1", noise={"L1": (0.1, 100)}, mask_deg=mask
        ).series
        for mask in (30, 50)
    )
    lost = (poor["visible"] < 4) & (fair["visible"] >= 4)
    change = (poor - fair)[lost]
    assert lost.sum() > 100
    assert (change.filter(like="success") <= 0).all(axis=None)
    assert (change.filter(regex="adop|sigma") >= 0).all(axis=None)


def test_a_regions_figures_are_those_of_its_sites_by_area(write, monkeypatch):
    monkeypatch.setattr(bootstrapping, "MOST_EPOCHS", 0)  # a region has no bootstrapped rate
    draw = random.Random(1)
    sites = [(*obvious.random_site(draw), draw.choice([0, 1, 3])) for _ in range(40)]
    path = write("sites.csv", "lat,lon,weight\n" + "\n".join(f"{a},{b},{w}" for a, b, w in sites))
    options = {"signals": "B1I", "hours": 50}
    whole = designer.predict_rtk("bds3", region=path, **options).figures
    series = [
        designer.predict_rtk("bds3", region=obvious.region_of(site), **options).series
        for site in sites
    ]
    for name in ["visible", *NO_FIX]:
        values = np.array([each[name] for each in series], float)
        weights = np.broadcast_to(np.array(sites)[:, 2:], values.shape)
        p95 = np.quantile(values, 0.95, weights=weights, method="inverted_cdf")
        expected = [np.average(values, weights=weights), values.min(), values.max()]
        found = [whole[f"{name}.{statistic}"] for statistic in ("mean", "min", "max")]
        assert found == pytest.approx(expected, rel=1e-4)
        assert whole[f"{name}.p95"] == pytest.approx(p95, rel=1e-3)


def test_threads_change_nothing():
    one, three = (designer.predict_rtk("gps", hours=3, threads=n).figures for n in (1, 3))
    assert one == three
