"""J2 motion, sun-synchronous shells, and tracks that repeat in two or three days."""

import math
import tomllib
from fractions import Fraction

import numpy as np
import obvious
import pytest
from scipy.integrate import solve_ivp

import designer
from designer.study import models

pytestmark = pytest.mark.filterwarnings("ignore:.*not flyable:designer.DesignerWarning")
J2 = 1.08262668e-3
SHELL = {"type": "leo", "count": 192, "planes": 12, "phasing": 1, "altitude_km": 1080}
SHELLS = [
    SHELL | {"inclination_deg": 53},
    SHELL | {"count": 66, "planes": 6, "inclination_deg": 97},
]
SIXTEEN_HOURS = {"type": "heo", "count": 2, "revs_per_day": 1.5, "eccentricity": 0.55}


class Ellipse(designer.OrbitType):
    name = "ellipse"
    count: int = 1

    def elements(self):
        return [designer.Elements(12_000, 0.3, 40, 25, 70, 10)]


class KeptEllipse(Ellipse):
    keeps_track = True


def positions(source, times_s):
    design = designer.load_design(source)
    return models.constellation_of(design, design.settings).positions_km(np.array(times_s, float))


@pytest.mark.parametrize(
    ("motion", "expected"), [(None, 2.0885), ("kepler", 2.0885), ("J2", 2.0557)]
)
def test_two_shells_have_the_reference_pdop(motion, expected):
    settings = {"region": "48,11", "mask_deg": 10, "extremes": "sampled"}
    figures = designer.evaluate({"group": SHELLS}, motion=motion, **settings).figures
    assert figures["pdop.mean"] == pytest.approx(expected, abs=5e-5)


def test_a_shell_is_at_the_reference_place_after_a_day():
    place = positions({"group": SHELLS, "motion": "j2"}, [86_400])[0, 0]
    assert place == pytest.approx([-7377.306, 965.367, 516.947], abs=1e-3)


def test_geos_and_tracks_move_as_before_beside_a_drifting_shell():
    kept = [{"type": "geo", "slots_deg": [30]}, {"type": "heo", "count": 2}]
    shell = {"type": "meo", "count": 1, "planes": 1}
    found = positions({"group": [*kept, shell], "motion": "j2"}, [2e6])[0]
    expected = np.concatenate([obvious.positions(group, 2e6) for group in (*kept, shell)])
    assert found[:3] == pytest.approx(expected[:3], abs=1e-4)
    assert np.linalg.norm(found[3] - expected[3]) > 100


def test_a_plugins_elements_turn_as_an_integration_of_j2_does():
    """The node and the perigee turn by some 10°, far more than the integration wobbles."""

    def acceleration(_, state):
        r, z_2 = np.linalg.norm(state[:3]), (state[2] / np.linalg.norm(state[:3])) ** 2
        bulge = 1.5 * J2 * (obvious.RADIUS / r) ** 2 * (np.array([1, 1, 3]) - 5 * z_2)
        return [*state[3:], *(-obvious.GM / r**3 * state[:3] * (1 + bulge))]

    def state_at(group, t):
        times = t + np.array([-0.5, 0, 0.5])
        fixed = positions({"group": [group], "motion": "j2"}, times)[:, 0]
        places = [obvious.about_z(obvious.SPIN * s) @ p for s, p in zip(times, fixed, strict=True)]
        return np.concatenate([places[1], places[2] - places[0]])

    def directions(state):
        momentum = np.cross(state[:3], state[3:])
        apse = np.cross(state[3:], momentum) / obvious.GM - state[:3] / np.linalg.norm(state[:3])
        return np.array([vector / np.linalg.norm(vector) for vector in (momentum, apse)])

    start, end_s = state_at(KeptEllipse(), 0), 10 * 86_400
    truth = solve_ivp(acceleration, (0, end_s), start, "DOP853", rtol=1e-9, atol=1e-7).y[:, -1]
    assert directions(state_at(Ellipse(), end_s)) == pytest.approx(directions(truth), abs=5e-3)
    assert directions(state_at(KeptEllipse(), end_s)) == pytest.approx(directions(start), abs=1e-6)
    assert np.abs(directions(truth) - directions(start)).max() > 0.1


def test_a_base_moves_as_the_design_says_or_else_as_its_own_file_does(write):
    base = write("base.toml", 'motion = "j2"\nbase = "galileo"')
    drifting = positions({"base": "galileo", "motion": "j2"}, [1e6])
    assert (positions({"base": str(base)}, [1e6]) == drifting).all()
    still = positions({"base": str(base), "motion": "kepler"}, [1e6])
    assert (still == positions("galileo", [1e6])).all()
    assert np.abs(still - drifting).max() > 50


def test_compared_designs_keep_their_own_motion_unless_a_flag_gives_one():
    designs = {"group": SHELLS}, {"name": "drifting", "group": SHELLS, "motion": "j2"}
    settings = {"region": "48,11", "mask_deg": 10, "extremes": "sampled"}
    with pytest.warns(designer.DesignerWarning, match="J2 for drifting and two-body for the rest"):
        own = designer.compare(*designs, **settings).evaluations
    shared = designer.compare(*designs, motion="j2", **settings).evaluations
    means = [evaluation.figures["pdop.mean"] for evaluation in (*own, *shared)]
    assert means == pytest.approx([2.0885, 2.0557, 2.0557, 2.0557], abs=5e-5)


def test_a_search_uses_j2_and_saves_it_with_the_figures_that_it_gives(tmp_path):
    """The shells drift apart by 170° in the month, so the search must score what it saves."""
    shell = SHELL | {"count": 24, "planes": 4, "inclination_deg": 30, "phase_deg": 0}
    study = {
        "base": "qzss",
        "region": "20,130",
        "group": [shell | {"raan_deg": {"min": 0, "max": 90}}],
    }
    designer.optimise(study, objectives="pdop.mean", effort="quick", out=tmp_path / "run")
    run = designer.load_run(tmp_path / "run")
    ((stem, design),) = run.designs.items()
    assert tomllib.loads(design.to_toml())["motion"] == "j2"
    means = [
        designer.evaluate(design, motion=m, extremes="sampled").figures["pdop.mean"]
        for m in (None, "kepler")
    ]
    assert run.figures[stem]["pdop.mean"] == pytest.approx(means[0], rel=1e-6)
    assert means[1] != pytest.approx(means[0], rel=1e-4)


@pytest.mark.parametrize(
    ("altitude_km", "expected_deg"), [(500, 97.40), (800, 98.60), (1500, 101.96)]
)
def test_sun_synchronous_inclinations_are_those_of_the_textbooks(altitude_km, expected_deg):
    shell = SHELL | {"altitude_km": altitude_km, "inclination_deg": "Sun-synchronous"}
    (orbit,) = designer.load_design({"group": [shell]}).orbits
    assert orbit.inclination_deg == pytest.approx(expected_deg, abs=0.01)


def test_a_sun_synchronous_shell_of_a_study_follows_its_altitude():
    shell = SHELL | {"count": 2, "planes": 1, "phasing": 0, "inclination_deg": "sun-synchronous"}
    study = {
        "base": "bds3",
        "region": "70,20",
        "group": [shell | {"altitude_km": {"min": 600, "max": 1500}}],
    }
    run = designer.optimise(study, objectives="visible.mean", effort="quick")
    assert run.front["group1.altitude_km"][0] == pytest.approx(1500, abs=30)
    assert run.front["group1.inclination_deg"][0] == pytest.approx(101.96, abs=0.2)


def test_the_sixteen_hour_orbit_has_the_reference_figures():
    source = {"base": "bds3", "group": [SIXTEEN_HOURS | {"spacing_deg": 60}]}
    figures = designer.evaluate(source, region="78.2,15.6", hours=48, extremes="sampled").figures
    assert figures["pdop.mean"] == pytest.approx(1.6803, abs=5e-5)
    assert figures["upkeep_m_s"] == pytest.approx(46.4, abs=0.05)


@pytest.mark.parametrize(
    ("typed", "revs"), [(1.5, "3/2"), ("4/3", "4/3"), (1.67, "5/3"), (0.5, "1/2")]
)
def test_phase_and_spacing_are_shares_of_the_whole_repeat(typed, revs):
    group, revs = SIXTEEN_HOURS | {"phase_deg": 40, "spacing_deg": 100}, Fraction(revs)
    source, repeat_s = {"group": [group | {"revs_per_day": typed}]}, revs.denominator * obvious.DAY
    plain = group | {"count": 1, "revs_per_day": float(revs), "phase_deg": 0}
    expected = [obvious.positions(plain, 5000 + lead / 360 * repeat_s)[0] for lead in (40, 140)]
    for found in positions(source, [5000, 5000 + repeat_s]):
        assert found == pytest.approx(np.array(expected), abs=1e-4)
    visible = [
        designer.evaluate(source, region="60,20", model=model, **span).figures["visible.mean"]
        for model, span in (
            ("density", {}),
            ("simulation", {"hours": repeat_s / 3600, "step_s": 60}),
        )
    ]
    assert visible[0] == pytest.approx(visible[1], abs=0.003)


def test_whole_revolutions_stay_whole_numbers():
    design = designer.load_design({"group": [{"type": "heo", "count": 1, "revs_per_day": 2.0}]})
    assert "revs_per_day = 2\n" in design.to_toml()
    assert math.gcd(design.orbits[0].revs_per_day, 4) == 2


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ({"group": [SIXTEEN_HOURS | {"revs_per_day": 1.25}]}, "does not repeat within three days"),
        ({"group": [SIXTEEN_HOURS | {"revs_per_day": "1/0"}]}, "revs_per_day"),
        ({"group": [SHELL | {"inclination_deg": "sun-synchronous", "altitude_km": 7000}]}, "5,970"),
        ({"group": [SHELL], "motion": "sgp4"}, "'kepler' or 'j2'"),
        ({"group": [SIXTEEN_HOURS | {"revs_per_day": {"min": 1.5, "max": 2}}]}, "choices"),
    ],
)
def test_a_mistake_is_named(source, words):
    with pytest.raises(designer.DesignerError, match=words):
        designer.optimise(source)
