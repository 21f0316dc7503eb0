"""LAMBDA against brute force, and its success against the bounds that theory gives."""

import itertools
import math

import numpy as np
import pytest
from full_matrices import BDS3, covariances, sky
from scipy.stats import chi2

import designer
from designer.analyses.rtk.lambda_method import resolve

WUHAN = 30.5, 114.4


def by_brute_force(floats, covariance, bound):
    """The two nearest among all integers in the box that holds the ellipsoid `bound`."""
    reach = np.sqrt(bound * covariance.diagonal()) + 1e-6
    sides = [
        range(math.ceil(f - r), math.floor(f + r) + 1) for f, r in zip(floats, reach, strict=True)
    ]
    grid = np.array(list(itertools.product(*sides)))
    norms = np.einsum("ij,jk,ik->i", grid - floats, np.linalg.inv(covariance), grid - floats)
    order = np.argsort(norms)[:2]
    return grid[order], norms[order]


def ambiguity_covariance(signals, mask=15, time_s=0, noise=None):
    sights = sky(BDS3, WUHAN, time_s, mask)
    floating, _, n = covariances([(sights[np.argsort(-sights[:, 2])], signals)], noise or {})
    return floating[-n:, -n:]


def test_it_finds_what_brute_force_finds():
    random, not_by_rounding = np.random.default_rng(1), 0
    for n in [1, 2, 3, 4, 5, 6] * 25:
        root = random.normal(size=(n, n)) * random.uniform(0.03, 0.6, n)
        covariance, floats = root @ root.T + 0.01 * np.eye(n), random.normal(0, 100, n)
        found = resolve(floats, covariance)
        candidates, norms = by_brute_force(floats, covariance, found.squared_norms[1])
        assert np.array_equal([found.best, found.second], candidates)
        assert found.squared_norms == pytest.approx(norms)
        assert found.ratio == pytest.approx(norms[1] / norms[0])
        assert found.adop == pytest.approx(np.linalg.det(covariance) ** (1 / (2 * n)))
        not_by_rounding += not np.array_equal(found.best, np.rint(floats))
    assert not_by_rounding > 50


def test_it_undoes_an_integer_mixing_of_independent_ambiguities():
    random, n = np.random.default_rng(2), 12
    mixing = np.eye(n, dtype=int)
    for _ in range(60):
        i, j = random.choice(n, 2, replace=False)
        mixing[i] += random.choice([-1, 1]) * mixing[j]
    sigmas, floats = random.uniform(0.15, 0.2, n), random.normal(0, 1e6, n)
    found = resolve(mixing @ floats, mixing * sigmas**2 @ mixing.T)
    assert np.array_equal(found.best, mixing @ np.rint(floats))
    independent = math.prod(math.erf(1 / (math.sqrt(8) * sigma)) for sigma in sigmas)
    assert found.success_rate == pytest.approx(independent, rel=1e-6)


def test_the_ratio_test_passes_from_two():
    near, far = resolve([0.41], [[0.04]]), resolve([0.42], [[0.04]])
    assert (near.ratio, far.ratio) == pytest.approx([(59 / 41) ** 2, (58 / 42) ** 2])
    assert (near.accepted(), far.accepted(), near.accepted(3)) == (True, False, False)
    assert resolve([3.0], [[0.04]]).ratio == math.inf


def test_seventy_ambiguities_take_few_steps():
    covariance = ambiguity_covariance(["B1I", "B3I", "B1C", "B2a", "L2", "E5b", "L1", "L5"])
    random = np.random.default_rng(3)
    truth = random.integers(-(10**7), 10**7, len(covariance))
    errors = np.linalg.cholesky(covariance) @ random.normal(size=len(truth))
    found = resolve(truth + errors, covariance)
    assert len(truth) >= 70
    assert found.accepted()
    assert np.array_equal(found.best, truth)


def test_a_hopeless_search_gives_up_and_is_never_accepted():
    random = np.random.default_rng(4)
    root = random.normal(size=(100, 100))
    found = resolve(random.normal(0, 9, 100), root @ root.T + np.eye(100))
    assert found.gave_up
    assert not found.accepted(1)


@pytest.mark.parametrize(
    ("floats", "covariance"),
    [([0.1, 0.2], [[1, 2], [2, 1]]), ([math.nan], [[1]]), ([0.1], [[math.inf]])],
)
def test_a_covariance_that_is_none_is_refused(floats, covariance):
    with pytest.raises(np.linalg.LinAlgError):
        resolve(floats, covariance)


@pytest.mark.parametrize(
    ("signals", "mask", "noise"),
    [
        (["B1I"], 15, {}),
        (["B1I"], 35, {}),
        (["B2a"], 15, {"B2a": (0.006, 0.9)}),
        (["B1C", "B2a"], 25, {"B1C": (0.008, 0.8), "B2a": (0.012, 1.5)}),
    ],
)
def test_simulated_success_agrees_with_the_predicted_bounds(signals, mask, noise):
    covariance, trials = ambiguity_covariance(signals, mask, noise=noise), 4000
    errors = np.random.default_rng(5).normal(size=(trials, len(covariance)))
    found = [resolve(each, covariance) for each in errors @ np.linalg.cholesky(covariance).T]
    simulated = np.mean([not each.best.any() for each in found])
    predicted = designer.predict_rtk(
        "bds3", region="30.5,114.4", signals=signals, noise=noise, mask_deg=mask, hours=0
    ).figures
    slack = 3 * math.sqrt(simulated * (1 - simulated) / trials)
    # Integer least squares cannot beat a ball of the volume of its pull-in region.
    n, adop = len(covariance), predicted["adop.mean"]
    ball = chi2.cdf(math.gamma(n / 2 + 1) ** (2 / n) / (math.pi * adop**2), n)
    assert 0 < simulated < 1
    assert found[0].adop == pytest.approx(adop, rel=1e-5)
    lowest = predicted["bootstrapped_success_rate.mean"]
    assert lowest - slack <= simulated <= ball + slack
    assert lowest <= predicted["success_rate.mean"] <= ball


@pytest.mark.parametrize("signal", ["B1I", "B1C"])
def test_the_rate_from_adop_is_within_a_point_of_a_day_simulated_at_the_defaults(signal):
    random, right = np.random.default_rng(6), []
    for time_s in range(0, 86_400, 3600):
        covariance = ambiguity_covariance([signal], time_s=time_s)
        errors = random.normal(size=(250, len(covariance))) @ np.linalg.cholesky(covariance).T
        right += [not resolve(each, covariance).best.any() for each in errors]
    figures = designer.predict_rtk("bds3", region="30.5,114.4", signals=signal, step_s=3600).figures
    assert figures["success_rate.mean"] == pytest.approx(np.mean(right), abs=0.01)


def test_simulated_bootstrapping_succeeds_at_its_stated_rate():
    covariance, trials = ambiguity_covariance(["B1I"], mask=35), 4000
    errors = np.random.default_rng(7).normal(size=(trials, len(covariance)))
    # A search's first candidate is the bootstrapped one, and its second differs in the last place.
    found = [resolve(each, covariance, 0) for each in errors @ np.linalg.cholesky(covariance).T]
    simulated = np.mean([not each.best.any() for each in found])
    assert found[0].success_rate == pytest.approx(simulated, abs=3 * math.sqrt(0.25 / trials))


def test_the_predicted_lower_bound_is_that_of_the_full_matrices():
    noise, canyon = {"B2a": (0.009, 1.5), "B1C": (0.006, 0.9)}, [(0, 10), (90, 50), (200, 15)]
    series = designer.predict_rtk(
        "bds3", region="30.5,114.4", signals="B1C,B2a", noise=noise, mask_deg=canyon, step_s=7200
    ).series
    skies = [ambiguity_covariance(["B1C", "B2a"], canyon, t, noise) for t in series.index]
    expected = [resolve(np.zeros(len(each)), each).success_rate for each in skies]
    assert list(series["bootstrapped_success_rate"]) == pytest.approx(expected, abs=1e-6)
