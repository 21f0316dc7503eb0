"""Protection levels, against Stanford's MAAST for ARAIM and a plain implementation.

maast-skies.json holds eight skies with the levels that MAAST (BSD licence) gives for them. The two
named `add_example` are the worked example of Blanch et al. (2012).
"""

import json
from pathlib import Path
from random import Random

import numpy as np
import obvious
import pytest
from obvious_service import LEVELS, Sky
from service_cases import SEOUL, TWO_SYSTEMS, WALKER, sampled, skies

import designer

pytestmark = pytest.mark.filterwarnings("ignore:.*not flyable:designer.DesignerWarning")
SKIES = {s["name"]: s for s in json.loads(Path(__file__).with_name("maast-skies.json").read_text())}


class Fixed(designer.OrbitType):
    """A satellite that stays 20,000 km from the site at 0°N 0°E, along a line of sight."""

    name = "fixed"
    count: int = 1
    east: float
    north: float
    up: float

    def positions_km(self, times_s):
        origin, axes = obvious.site_axes(0, 0)
        place = origin + 20_000 * np.array([self.east, self.north, self.up]) @ axes
        return np.tile(place, (len(times_s), 1, 1))


def levels_of(sky, order=slice(None)):
    pairs = zip(sky["sight_enu"], sky["system"], strict=True)
    groups = [Fixed(east=e, north=n, up=u, system=f"s{system}") for (e, n, u), system in pairs]
    integrity = {key: sky[key] for key in ("ura_m", "ure_m", "bias_m", "satellite_fault")}
    integrity["system_fault"] = {f"s{k}": prior for k, prior in enumerate(sky["system_fault"])}
    groups = [groups[k] for k in np.arange(len(groups))[order]]
    figures = sampled(groups, (0, 0), hours=0, mask_deg=0, integrity=integrity).figures
    return {name: figures[f"{name}.mean"] for name in LEVELS}


@pytest.mark.parametrize("name", SKIES)
def test_the_levels_agree_with_maast(name):
    """Over 21 modes, MAAST monitors only some pairs of faults, so only its VPL is comparable."""
    sky = SKIES[name]
    found = levels_of(sky)
    assert found["vertical_sigma_m"] == pytest.approx(sky["vertical_sigma_m"], rel=0.002)
    if sky["fault_modes"] > 21:
        assert found["vpl_m"] == pytest.approx(sky["vpl_m"], rel=0.06)
        return
    # MAAST rounds the prior of 1e-5 down, which leaves one system no mode for its EMT.
    expected = sky | ({"emt_m": 19.25} if name == "gps_only" else {})
    assert found == pytest.approx({key: expected[key] for key in LEVELS}, rel=0.04)


def test_monitoring_the_single_faults_gives_the_reference_levels():
    """The reference bounds the chance of two faults by (Σp)²/2, and designer sums it exactly."""
    sky = SKIES["add_example_psat1e-5"]
    integrity = {key: sky[key] for key in ("ura_m", "ure_m", "bias_m", "satellite_fault")}
    plain = Sky(np.array(sky["sight_enu"]), np.array(sky["system"], str), integrity)
    bounded = plain.protection(unmonitored_bound=(10 * 1e-5 + 2 * 1e-4) ** 2 / 2)
    assert [bounded[name] for name in LEVELS[:3]] == pytest.approx([19.34, 14.48, 7.82], abs=0.006)
    assert levels_of(sky) == pytest.approx(plain.protection(), rel=2e-4)


@pytest.mark.parametrize("name", ["add_example_psat1e-4", "three_constellations", "equator_ura1.5"])
def test_reordering_the_satellites_changes_no_level(name):
    sky, random = SKIES[name], np.random.default_rng(0)
    expected = levels_of(sky)
    for order in (slice(None, None, -1), random.permutation(len(sky["system"]))):
        assert levels_of(sky, order) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("seed", range(6))
def test_each_epoch_of_a_random_design_agrees_with_the_plain_algorithm(seed):
    random = Random(seed)
    groups = [*TWO_SYSTEMS, obvious.random_group(random) | {"system": random.choice("abc")}]
    site = obvious.random_site(random)
    settings = {
        "ura_m": {"a": random.uniform(0.5, 2.5)},
        "ure_m": {"b": random.uniform(0.2, 1)},
        "bias_m": random.uniform(0, 1),
        "satellite_fault": {"a": random.choice([1e-5, 1e-4, 0]), "b": random.choice([1e-5, 3e-6])},
        "system_fault": {"a": random.choice([1e-4, 1e-8])},
        "frequencies": random.choice(["dual", "single"]),
        "mask_deg": random.choice([5, 15, 25]),
        "hours": 12,
        "step_s": 10_800,
    }
    series = sampled(groups, site, require="lpv-200", **settings).series
    every = skies(groups, site, settings)
    expected = np.array([list(sky.protection().values()) for sky in every])
    assert series[list(LEVELS)].to_numpy() == pytest.approx(expected, rel=1e-5)
    assert series["available"].tolist() == (expected <= [35, 40, 15, 1.87]).all(axis=1).tolist()


def test_one_system_has_no_protection_and_is_told_what_to_set():
    with pytest.warns(designer.DesignerWarning, match="one system.*system_fault = 1e-8"):
        figures = sampled([WALKER], SEOUL, hours=0, require="lpv-200").figures
    assert [figures[name] for name in ("vpl_m.mean", "emt_m.mean", "availability")] == [
        1000,
        1000,
        0,
    ]
    trusted = sampled([WALKER], SEOUL, hours=0, integrity={"system_fault": 1e-8}).figures
    (sky,) = skies([WALKER], SEOUL, {"hours": 0, "system_fault": 1e-8})
    assert trusted["vpl_m.mean"] == pytest.approx(sky.protection()["vpl_m"], rel=1e-5)


def test_too_many_fault_modes_are_refused():
    with pytest.raises(designer.DesignerError, match=r"fault modes.*satellite_fault"):
        sampled(TWO_SYSTEMS, SEOUL, hours=0, integrity={"satellite_fault": 0.2})
