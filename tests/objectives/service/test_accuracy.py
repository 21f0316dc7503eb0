"""Errors in metres, against published values and a plain weighted least squares."""

from random import Random

import numpy as np
import obvious
import pytest
from obvious_service import sky_of
from service_cases import KOREA, SEOUL, TWO_SYSTEMS, WALKER, random_systems, sampled, skies

import designer

pytestmark = pytest.mark.filterwarnings("ignore::designer.DesignerWarning")
WUHAN, METRES = {"region": "30.5,114.4"}, ("horizontal_m", "vertical_m")


@pytest.mark.parametrize(
    ("design", "expected"),
    [
        ({"base": "bds3", "ranging": {}, **WUHAN}, (1.4975, 2.3941)),
        ({"base": "bds3", "ranging": {"frequencies": "single"}, **WUHAN}, (4.1252, 6.6043)),
        (
            {"base": ["bds3", "galileo"], "clocks": "per-system", **WUHAN}
            | {"ranging": {"signal_in_space_m": {"galileo": 0.25}}},
            (1.0492, 1.6887),
        ),
        (
            {"group": KOREA, "region": "37.5,127", "mask_deg": 10, "show": "vertical_m"},
            (3.8258, 4.5239),
        ),
    ],
)
def test_mean_errors_agree_with_an_independent_implementation(design, expected):
    figures = designer.evaluate(design, extremes="sampled").figures
    assert [figures[f"{name}.mean"] for name in METRES] == pytest.approx(expected, rel=0.002)


@pytest.mark.parametrize("seed", range(8))
def test_each_epoch_of_a_random_design_agrees_with_weighted_least_squares(seed):
    random = Random(seed)
    groups, site = random_systems(random, 18), obvious.random_site(random)
    settings = {
        "frequencies": random.choice(["dual", "single"]),
        "signal_in_space_m": {"a": random.uniform(0.1, 3), "default": random.uniform(0, 1)},
        "troposphere_m": random.uniform(0, 0.5),
        "receiver_m": random.choice(["airborne", 0.4]),
        "clocks": random.choice(["single", "per-system"]),
        "mask_deg": random.choice([2, 10, [(0, 5), (90, 30), (200, 0)]]),
        "hours": 24,
        "step_s": 3600,
    }
    evaluation = sampled(groups, site, **settings)
    expected = [sky.geometry() for sky in skies(groups, site, settings)]
    for name in (*METRES, "pdop", "visible"):
        values = np.array([sky[name] for sky in expected])
        assert evaluation.series[name].tolist() == pytest.approx(values, rel=2e-4)
        p95 = np.quantile(values, 0.95, method="inverted_cdf")
        statistics = [values.mean(), values.min(), values.max(), p95]
        assert evaluation.metrics.loc[name].tolist() == pytest.approx(statistics, rel=6e-4)


def test_metres_are_left_out_until_they_are_asked_for():
    assert "horizontal_m.mean" not in sampled(KOREA, SEOUL, hours=0).figures
    for asking in ({"objective": {"vertical_m": {}}}, {"require": "horizontal_m <= 5"}):
        assert "horizontal_m.mean" in sampled(KOREA, SEOUL, hours=0, **asking).figures


def test_no_fix_counts_as_a_kilometre():
    figures = sampled(KOREA[:1], SEOUL, hours=0, show="horizontal_m").figures
    assert [figures[f"{name}.mean"] for name in METRES] == [1000, 1000]


@pytest.mark.parametrize("cone_deg", [90, 11])
def test_a_density_has_the_errors_of_a_dense_cloud_of_satellites(cone_deg):
    site, shell = (35.0, 120.0), WALKER | {"system": "a", "max_off_nadir_deg": cone_deg}
    settings = {"signal_in_space_m": {"a": 2.0}, "clocks": "per-system"}
    geo = {"type": "geo", "slots_deg": [80, 140], "system": "b"}
    sky = sky_of([shell | {"count": 20_000, "planes": 200, "phasing": 77}, geo], site, 0, settings)
    counts = np.where(sky.systems == "a", 24 / 20_000, 1)
    variances = (sky.user_variances() + sky.by_satellite("signal_in_space_m") ** 2) / counts
    east, north, up, _ = sky.estimator(1 / variances, True) ** 2 @ variances
    figures = sampled([shell, geo], site, model="density", **settings).figures
    found = [figures[f"{name}.mean"] for name in ("visible", *METRES)]
    assert found == pytest.approx([counts.sum(), 2 * (east + north) ** 0.5, 1.96 * up**0.5], 3e-3)


def test_the_worst_error_of_an_area_is_real_and_beats_dense_sampling():
    random, settings = np.random.default_rng(0), {"hours": 2, "step_s": 1800, "mask_deg": 15}
    evaluation = designer.evaluate(
        {"group": TWO_SYSTEMS}, region="30:40,100:120", show="vertical_m", **settings
    )
    worst = evaluation.worst_case["vertical_m"]
    site = worst["latitude_deg"], worst["longitude_deg"]
    there = sky_of(TWO_SYSTEMS, site, worst["time_s"], settings).geometry()["vertical_m"]
    assert evaluation.figures["vertical_m.max"] == worst["value"] == pytest.approx(there, rel=1e-5)
    assert worst["bound"] is None
    points = random.uniform([30, 100, 0], [40, 120, 7200], (60, 3))
    others = [sky_of(TWO_SYSTEMS, p[:2], p[2], settings).geometry()["vertical_m"] for p in points]
    assert worst["value"] >= max(others)
