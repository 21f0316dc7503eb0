import itertools
import warnings
from random import Random

import numpy as np
import obvious
import perturbed_orbits
import pytest
from scipy.optimize import minimize_scalar

import designer
from objectives.metrics.orbit_limits import closest_approaches

POLAR = {"type": "qzo", "count": 1, "eccentricity": 0.44, "inclination_deg": 90}


def evaluate(*groups, **options):
    """A design's figures, and its warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        design = {"group": list(groups), "base": options.pop("base", "none")}
        figures = designer.evaluate(design, region="0,0", hours=0, **options).figures
    return figures, " ".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    ("group", "cost", "digit"),
    [
        ({"type": "heo", "count": 1}, 52.7, 0.1),
        ({"type": "qzo", "count": 1}, 9.9, 0.1),
        (POLAR, 118, 1),
    ],
)
def test_upkeep_keeps_the_values_that_the_manual_quotes(group, cost, digit):
    """These are the product's own figures. The next test checks them independently."""
    assert evaluate(group)[0]["upkeep_m_s"] == pytest.approx(cost, abs=digit / 2)


@pytest.mark.parametrize(
    "group",
    [
        {"type": "heo", "count": 1},
        {"type": "qzo", "count": 1},
        POLAR,
        {"type": "heo", "count": 1, "inclination_deg": 50},
    ],
    ids=["heo", "qzo", "polar", "heo-off-the-critical-inclination"],
)
def test_upkeep_agrees_with_a_numerical_integration(group):
    """The closed form puts the Moon in the ecliptic and keeps only the leading tidal term.

    The first overstates the Moon's effect by 1.2%, and the next term is of the order of
    (apogee radius / the Moon's distance)², up to 2.5% here. So 3% is allowed.
    """
    ((a_km, e, inclination_deg, _, perigee_deg, _),) = (
        designer.load_design({"group": [group]}).orbits[0].elements()
    )
    integrated = perturbed_orbits.upkeep_m_s(a_km, e, inclination_deg, perigee_deg)
    assert evaluate(group)[0]["upkeep_m_s"] == pytest.approx(integrated, rel=0.03)


@pytest.mark.parametrize(
    ("groups", "options", "words"),
    [
        ([POLAR], {}, "upkeep of 118.3 m/s"),
        ([{"type": "leo", "count": 1, "planes": 1, "altitude_km": 400}], {}, "perigee at 400.0 km"),
        (
            [{"type": "igso", "count": 2}],
            {},
            "satellite 1 and group 1 (igso) satellite 2 come within 0.0 km",
        ),
        ([{"type": "geo", "slots_deg": [80.01]}], {"base": "bds3"}, "come within 7.4 km"),
        ([{"type": "heo", "count": 1}], {"max_upkeep_m_s": 50}, "over max_upkeep_m_s = 50"),
        (
            [{"type": "geo", "slots_deg": [0, 1]}],
            {"min_separation_km": 800},
            "come within 735.9 km",
        ),
    ],
)
def test_evaluate_warns_of_a_broken_limit(groups, options, words):
    assert words in evaluate(*groups, **options)[1]


@pytest.mark.parametrize("preset", ["bds3", "gps", "galileo", "glonass", "qzss", "navic"])
def test_presets_are_flyable(preset):
    assert evaluate({"type": "heo", "count": 5}, base=preset)[1] == ""


def test_figures_of_a_design_leave_out_its_base():
    groups = {"type": "heo", "count": 3, "unit_cost": 2.5}, {"type": "geo", "slots_deg": [0, 20]}
    figures, _ = evaluate(*groups, base="bds3")
    assert (figures["satellites"], figures["planes"], figures["cost"]) == (5, 4, 9.5)
    assert figures["apogee_km"] == pytest.approx(26562 * 1.740969 - 6378.137, abs=1)


def least_gap(one, two):
    period = 2 * np.pi * np.sqrt(one[0] ** 3 / obvious.GM)

    def gap(t):
        return np.linalg.norm(obvious.kepler(*one, t) - obvious.kepler(*two, t))

    times = np.linspace(0, period, 1500)
    starts = times[np.argsort([gap(t) for t in times])[:6]]
    step = times[1]
    return min(
        minimize_scalar(
            lambda d, t=t: gap(t + d), bounds=(-step, step), options={"xatol": 1e-7}
        ).fun
        for t in starts
    )


@pytest.mark.parametrize("seed", range(24))
def test_closest_approach_agrees_with_a_search_in_time(seed):
    random = Random(seed)
    one = [26562, random.choice([0, 0.1, 0.74]), *(random.uniform(0, 180) for _ in range(4))]
    two = [26562, random.choice([0, 0.3, 0.7]), *(random.uniform(0, 180) for _ in range(4))]
    if seed % 2:  # the same ellipse tilted about its nodes, passed at nearly the same time
        two = [*one[:2], one[2] + 40, one[3], one[4], one[5] + random.uniform(-0.02, 0.02)]
    found = closest_approaches(np.array([one, two], float), np.array([0, 2]), far_km=1e6)[0, 0]
    assert found == pytest.approx(least_gap(one, two), abs=0.01)
    near = closest_approaches(np.array([one, two], float), np.array([0, 2]), far_km=10)[0, 0]
    assert (near < 10) == (found < 10)


def test_walkers_collide_where_the_obvious_model_says():
    for planes, phasing in itertools.product((2, 4), range(3)):
        group = {"type": "meo", "count": 8, "planes": planes, "phasing": phasing}
        rows = designer.load_design({"group": [group]}).orbits[0].elements()
        least = min(least_gap(rows[0], other) for other in rows[1:])
        assert ("come within" in evaluate(group)[1]) == (least < 10)
