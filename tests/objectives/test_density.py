from random import Random

import numpy as np
import obvious
import pytest

import designer

pytestmark = pytest.mark.filterwarnings("ignore:.*not flyable")

WALKER = {"type": "meo", "count": 24, "planes": 3, "phasing": 1}
ONE_SATELLITE = {"count": 1, "planes": 1, "slots_deg": [40]}
VALLEY = [(0, 30), (70, 8), (150, 45), (200, 12), (300, 5)]


def means(groups, site, model="density", **options):
    evaluation = designer.evaluate(
        {"group": groups}, region=obvious.region_of(site), model=model, **options
    )
    return evaluation.metrics["mean"].to_dict()


def all_over_shell(group, count=1_000_000):
    """A Fibonacci lattice in argument of latitude and node, which are both even in time."""
    inclination, altitude = obvious.SHELLS[group["type"]]
    tilt = np.radians(group.get("inclination_deg", inclination))
    steps = np.arange(count) + 0.5
    argument, node = 2 * np.pi * steps / count, np.pi * (5**0.5 - 1) * steps
    flat = (np.cos(argument) + 1j * np.sin(argument) * np.cos(tilt)) * np.exp(1j * node)
    units = np.column_stack([flat.real, flat.imag, np.sin(argument) * np.sin(tilt)])
    return (obvious.RADIUS + group.get("altitude_km", altitude)) * units


def brute_force(groups, site, mask=5, per_system=False):
    """The dwell time, from very many positions: along a track, or all over a shell."""
    places, weights, clocks = [], [], []
    for clock, group in enumerate(groups):
        if group["type"] in obvious.SHELLS:
            own = all_over_shell(group)
        elif group["type"] == "geo":
            own = obvious.positions(group, 0)
        else:
            own = obvious.positions(group | {"count": 6000, "spacing_deg": 0.06}, 0)
        places.append(own)
        weights.append(np.full(len(own), (group.get("count") or len(own)) / len(own)))
        clocks += [clock * per_system] * len(own)
    return obvious.metrics(np.concatenate(places), site, mask, clocks, np.concatenate(weights))


@pytest.mark.parametrize("seed", range(12))
def test_density_is_the_dwell_time_of_the_obvious_model(seed):
    random = Random(seed)
    groups, site = (
        [WALKER, obvious.random_group(random), obvious.random_group(random)],
        obvious.random_site(random),
    )
    mask = VALLEY if seed % 3 == 0 else random.uniform(0, 20)
    assert means(groups, site, mask_deg=mask) == pytest.approx(
        brute_force(groups, site, mask), rel=0.003
    )


@pytest.mark.parametrize("site", [(90, 0), (89.9, 10), (-90, 0), (70, 180), (0, 0)])
def test_a_low_shell_is_right_at_the_poles_and_under_a_high_mask(site):
    groups = [
        {"type": "leo", "count": 3000, "planes": 1, "inclination_deg": 87, "altitude_km": 800}
    ]
    assert means(groups, site, mask_deg=20) == pytest.approx(
        brute_force(groups, site, 20), rel=0.003
    )


def test_density_keeps_a_clock_for_each_system():
    groups = [WALKER | {"system": "a"}, {"type": "heo", "count": 4, "system": "b"}]
    expected = brute_force(groups, (60, 30), per_system=True)
    assert means(groups, (60, 30), clocks="per-system") == pytest.approx(expected, rel=0.003)
    assert expected["pdop"] > 1.03 * means(groups, (60, 30))["pdop"]


@pytest.mark.parametrize("model", ["density", "simulation"])
@pytest.mark.parametrize("seed", range(15))
def test_adding_a_satellite_never_raises_a_dop(seed, model):
    random = Random(seed)
    groups = [obvious.random_group(random) for _ in range(3)]
    added = obvious.random_group(random)
    added |= {key: one for key, one in ONE_SATELLITE.items() if key in added}
    before, after = (
        designer.evaluate({"group": g}, model=model).sites for g in (groups, [*groups, added])
    )
    for dop in obvious.DOPS:
        assert (after[f"{dop}.mean"] <= before[f"{dop}.mean"] * (1 + 1e-4)).all()
    assert (after["visible.mean"] > before["visible.mean"]).any()


def turned(group, angle):
    if group["type"] == "geo":
        return group | {"slots_deg": [slot + angle for slot in group["slots_deg"]]}
    key = "raan_deg" if group["type"] in obvious.SHELLS else "longitude_deg"
    return group | {key: group.get(key, 0) + angle}


@pytest.mark.parametrize("model", ["density", "simulation"])
@pytest.mark.parametrize("seed", range(15))
def test_turning_design_and_site_about_the_pole_changes_nothing(seed, model):
    random = Random(seed)
    groups = [WALKER, obvious.random_group(random), obvious.random_group(random)]
    (latitude, longitude), angle = obvious.random_site(random), random.uniform(0, 180)
    moved = means([turned(group, angle) for group in groups], (latitude, longitude + angle), model)
    assert moved == pytest.approx(means(groups, (latitude, longitude), model), rel=1e-4)


@pytest.mark.parametrize("seed", range(15))
def test_north_mirrors_south(seed):
    random = Random(seed)
    groups = [WALKER, obvious.random_group(random), obvious.random_group(random)]
    latitude, longitude = obvious.random_site(random)
    key = "perigee_argument_deg"
    mirrored = [group | {key: group[key] + 180} if key in group else group for group in groups]
    assert means(mirrored, (-latitude, longitude)) == pytest.approx(
        means(groups, (latitude, longitude)), rel=1e-4
    )


@pytest.mark.parametrize("latitude", [90, 80, 35])
@pytest.mark.parametrize("kind", ["meo", "igso"])
def test_visibility_has_no_spike_as_inclination_varies(kind, latitude):
    inclinations = np.concatenate([np.linspace(53, 56, 61), 54.5 + np.array([-1e-4, 1e-7, 1e-4])])
    inclinations.sort()
    groups = ([{"type": kind, "count": 24, "inclination_deg": i}] for i in inclinations)
    visible = [means(group, (latitude, 60))["visible"] for group in groups]
    smooth = np.polynomial.Polynomial.fit(inclinations, visible, 3)(inclinations)
    np.testing.assert_allclose(visible, smooth, atol=0.01)


@pytest.mark.parametrize("seed", range(8))
def test_density_dop_is_a_lower_bound_on_the_time_mean(seed):
    random = Random(seed)
    groups, site = [WALKER, obvious.random_group(random)], obvious.random_site(random)
    simulated, dense = (
        means(groups, site, "simulation", hours=720, step_s=1297),
        means(groups, site),
    )
    assert all(dense[dop] < simulated[dop] for dop in obvious.DOPS)
    assert dense["visible"] == pytest.approx(simulated["visible"], rel=0.02)


def test_under_four_expected_satellites_is_no_fix():
    few, four = (
        means([{"type": "igso", "count": n, "inclination_deg": 30}], (10, 118)) for n in (3, 4)
    )
    assert (few["visible"], few["pdop"], few["hdop"]) == (pytest.approx(3), 100, 100)
    assert np.isnan(few["north_east_ratio"])
    assert four["pdop"] < 100


def test_a_near_singular_density_keeps_its_digits():
    groups = [{"type": "geo", "slots_deg": [-50, -20, 10, 35, 60]}]
    assert means(groups, (35, 0)) == pytest.approx(brute_force(groups, (35, 0)), rel=1e-6)
