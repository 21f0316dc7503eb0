import math
from random import Random

import numpy as np
import obvious
import pytest

import designer


def orbit(group):
    return designer.load_design({"group": [group]}).orbits[0]


def test_six_types_come_through_entry_points():
    table = designer.plugins()
    own = table.query("package == 'constellation-designer' and kind == 'orbit type'")
    assert sorted(own.index) == ["geo", "heo", "igso", "leo", "meo", "qzo"]


@pytest.mark.parametrize("seed", range(40))
def test_weights_sum_to_the_count(seed):
    group = obvious.random_group(Random(seed))
    count = group.get("count") or len(group["slots_deg"])
    for density in (orbit(group).density(), orbit(group).paper_density()):
        weights = np.concatenate([density.weights, density.rings[:, 3]])
        assert weights.sum() == pytest.approx(count, rel=1e-12)
        assert weights.min() >= 0


@pytest.mark.parametrize("seed", range(40))
def test_positions_follow_the_obvious_model(seed):
    group, times = obvious.random_group(Random(seed)), [0.0, 1234.5, 2.5e6]
    expected = [obvious.positions(group, t) for t in times]
    np.testing.assert_allclose(orbit(group).positions_km(times), expected, atol=1e-4)


def test_keplers_equation_is_solved_at_high_eccentricity():
    group = {
        "type": "qzo",
        "count": 7,
        "eccentricity": 0.848,
        "spacing_deg": 0.31,
        "phase_deg": 179,
    }
    times = np.linspace(0, 86164, 97)
    expected = [obvious.positions(group, t) for t in times]
    np.testing.assert_allclose(orbit(group).positions_km(times), expected, atol=1e-5)


@pytest.mark.parametrize(
    ("keys", "slots"),
    [
        (
            {"count": 24, "planes": 3, "phasing": 1},
            [
                (node, lead + 45 * s)
                for node, lead in ((0, 0), (120, 15), (240, 30))
                for s in range(8)
            ],
        ),
        (
            {
                "count": 6,
                "planes": 3,
                "phasing": 4,
                "pattern": "star",
                "raan_deg": 10,
                "phase_deg": 5,
            },
            [(10, 5), (10, 185), (70, 245), (70, 65), (130, 125), (130, 305)],
        ),
    ],
)
def test_every_walker_slot_has_its_phasing(keys, slots):
    found = orbit({"type": "meo", **keys}).elements()
    angles = [(e.raan_deg, (e.perigee_argument_deg + e.mean_anomaly_deg) % 360) for e in found]
    np.testing.assert_allclose(angles, slots, atol=1e-9)


def test_molniya_starts_at_the_apogee_that_meng_gives():
    x, y, z = orbit({"type": "heo", "count": 1}).positions_km([0])[0, 0]
    radius = math.hypot(x, y, z)
    assert radius == pytest.approx(26562 * 1.740969, abs=1)
    assert math.degrees(math.asin(z / radius)) == pytest.approx(63.4)
    assert math.degrees(math.atan2(y, x)) == pytest.approx(118)


@pytest.mark.parametrize("inclination", [0, 0.3, 90, 180])
@pytest.mark.parametrize("kind", ["meo", "igso"])
def test_paper_weights_exist_at_the_ends_of_inclination(kind, inclination):
    density = orbit({"type": kind, "count": 4, "inclination_deg": inclination}).paper_density()
    assert density.weights.sum() == pytest.approx(4)
