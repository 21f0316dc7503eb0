"""Station-keeping, masses, launches, planes and radiation, as figures of a design."""

import math

import numpy as np
import obvious
import pytest

import designer
from objectives.mission.launches import disposal_m_s, launches_by_plane, transfer_m_s

pytestmark = pytest.mark.filterwarnings("ignore:.*not flyable:designer.DesignerWarning")
SHELL = {"type": "leo", "count": 24, "planes": 3, "inclination_deg": 55}
GEO = {"type": "geo", "slots_deg": [120]}


def figures_of(*groups, **settings):
    source = {"group": list(groups), "region": "0,0", "hours": 0, "extremes": "sampled"}
    return designer.evaluate(source | settings).figures


def hohmann_m_s(low_km, high_km):
    first = math.sqrt(obvious.GM / low_km) * (math.sqrt(2 * high_km / (low_km + high_km)) - 1)
    second = math.sqrt(obvious.GM / high_km) * (1 - math.sqrt(2 * low_km / (low_km + high_km)))
    return 1000 * (first + second)


@pytest.mark.parametrize("altitude_km", [200, 1000, 20_200, 35_786])
def test_a_transfer_to_a_circle_is_hohmanns(altitude_km):
    radius_km = obvious.RADIUS + altitude_km
    (found,) = transfer_m_s(np.array([[radius_km, 0, 55, 0, 0, 0]]))
    assert found == pytest.approx(hohmann_m_s(obvious.RADIUS + 200, radius_km), abs=1e-6)


def test_a_geos_graveyard_costs_the_usual_11_m_s():
    assert disposal_m_s(np.array([[42_164.0, 0, 0, 0, 0, 0]])) == pytest.approx(11, abs=0.2)


@pytest.mark.parametrize(
    ("slot_deg", "east_west_m_s"), [(75, 0), (120, 1.76), (-105, 0), (30, 1.76)]
)
def test_a_geo_needs_its_north_south_and_its_east_west(slot_deg, east_west_m_s):
    """The stable longitudes are 75°E and 105°W, and the cost is greatest 45° from them."""
    figures, stable = (figures_of(GEO | {"slots_deg": [slot]}) for slot in (slot_deg, 75))
    assert 45 <= stable["station_keeping_m_s"] <= 51
    extra = figures["station_keeping_m_s"] - stable["station_keeping_m_s"]
    assert extra == pytest.approx(east_west_m_s, abs=0.02)
    assert figures["upkeep_m_s"] == 0


@pytest.mark.parametrize(
    ("altitude_km", "expected"), [(400, 79), (500, 16), (600, 3.8), (800, 0.35), (1000, 0.08)]
)
def test_a_low_shell_needs_the_reference_drag(altitude_km, expected):
    found = figures_of(SHELL | {"altitude_km": altitude_km})["station_keeping_m_s"]
    assert found == pytest.approx(expected, rel=0.03)


@pytest.mark.parametrize(
    ("group", "electrons", "protons"),
    [
        (SHELL | {"altitude_km": 800}, 4.9e3, 210),
        (SHELL | {"altitude_km": 1200}, 1.3e4, 1.1e3),
        (SHELL | {"altitude_km": 2000}, 8.4e4, 8.8e3),
        (SHELL | {"altitude_km": 20_200}, 1.4e6, 0),
        (GEO, 3.8e5, 0),
        ({"type": "heo", "count": 1}, 2e5, 9.5e3),
    ],
)
def test_the_fluxes_are_those_of_the_models_along_the_orbit(group, electrons, protons):
    """The reference has one or two digits, and follows single tracks where the table has means."""
    figures = figures_of(group)
    assert figures["electron_flux"] == pytest.approx(electrons, rel=0.1)
    assert figures["proton_flux"] == pytest.approx(protons, rel=0.1)


def test_launches_follow_from_the_rocket_equation():
    """A launcher that just holds four of a plane's eight needs two launches, and else three."""
    radius_km, low_km = obvious.RADIUS + 1000, obvious.RADIUS + 100
    deorbit = (
        1000
        * math.sqrt(obvious.GM / radius_km)
        * (1 - math.sqrt(2 * low_km / (low_km + radius_km)))
    )
    total_m_s = hohmann_m_s(obvious.RADIUS + 200, radius_km) + 10 * 0.08 + deorbit
    wet_kg = 500 * math.exp(total_m_s / (300 * 9.80665))
    table = {"satellite_kg": 500, "isp_s": 300, "years": 10, "launch_cost": 7}
    for share, launches in ((1.001, 6), (0.999, 9)):
        figures = figures_of(
            SHELL | {"unit_cost": 2}, cost=table | {"launcher_kg": 4 * wet_kg * share}
        )
        assert (figures["launches"], figures["cost"]) == (launches, 48 + 7 * launches)
    lighter = figures_of(
        SHELL | {"satellite_kg": 250}, cost=table | {"launcher_kg": 4.004 * wet_kg}
    )
    assert lighter["launches"] == 3


def test_without_a_table_the_cost_is_that_of_the_satellites():
    assert figures_of(SHELL | {"unit_cost": 2})["cost"] == 48
    assert figures_of(SHELL, cost={})["cost"] == 24 + 3 * 10


def test_unlike_satellites_share_launches():
    masses_kg, planes = np.array([6.0, 6, 4, 4, 3, 3, 3, 3]), np.array([0, 0, 0, 0, 1, 1, 1, 1])
    assert launches_by_plane(masses_kg, planes, 10).tolist() == [2, 2]


def test_a_satellite_that_no_launcher_lifts_is_named_and_has_no_cost():
    with pytest.warns(
        designer.DesignerWarning, match=r"group 1 \(geo\) has a mass.*launcher_kg = 2000"
    ):
        figures = figures_of(GEO, cost={"launcher_kg": 2000})
    assert np.isnan([figures["launches"], figures["cost"]]).all()
    with pytest.raises(designer.DesignerError, match="launcher_kg = 2000"):
        designer.optimise(
            {"group": [GEO], "cost": {"launcher_kg": 2000}}, region="0,0", effort="quick"
        )


def test_planes_of_different_altitudes_count_apart():
    shell = SHELL | {"planes": 12}
    assert figures_of(shell, shell | {"altitude_km": 1010})["planes"] == 24
    assert figures_of(shell, shell | {"phase_deg": 7})["planes"] == 12


@pytest.mark.parametrize(("planes", "inclination_deg"), [(1, 0), (1, 55), (6, 55)])
def test_a_plugin_with_its_own_motion_has_the_planes_that_it_flies_in(planes, inclination_deg):
    class Precessing(designer.OrbitType):
        name = "precessing"
        count: int = 30

        def positions_km(self, times_s):
            shell = SHELL | {"count": 30, "planes": planes, "inclination_deg": inclination_deg}
            return np.array(
                [obvious.positions(shell, t) @ obvious.about_z(1e-6 * t) for t in times_s]
            )

    assert figures_of(Precessing())["planes"] == planes


def test_a_plugins_figure_keeps_a_name_that_is_now_built_in(registry):
    class Launches(designer.Objective):
        name, better = "launches", "lower"

        def measure(self, design):
            return 42.5

    designer.register(Launches)
    assert figures_of(SHELL)["launches"] == 42.5


@pytest.mark.parametrize(
    ("table", "words"),
    [({"isp_s": 0}, r"\[cost\].*isp_s"), ({"launcher": 1}, "launcher_kg"), (5, "cost")],
)
def test_a_mistake_in_the_cost_table_is_named(table, words):
    with pytest.raises(designer.DesignerError, match=words):
        figures_of(SHELL, cost=table)


def test_the_cost_of_launches_keeps_a_search_under_its_altitude_ceiling():
    """Eight satellites fit one launch up to about 1,240 km, and higher ones are seen more."""
    shell = SHELL | {
        "count": 8,
        "planes": 1,
        "phasing": 0,
        "altitude_km": {"min": 700, "max": 2000},
    }
    study = {"base": "bds3", "region": "40,20", "group": [shell], "cost": {"launcher_kg": 7400}}
    run = designer.optimise(
        study, objectives=["visible.mean"], constraints="cost <= 18", effort="quick"
    )
    (design,) = run.designs.values()
    altitude_km = design.orbits[0].altitude_km
    assert 1000 < altitude_km < 1500
    higher = figures_of(shell | {"altitude_km": 1.03 * altitude_km}, cost=study["cost"])
    assert (run.front["launches"][0], higher["launches"]) == (1, 2)


def test_a_front_of_cost_has_the_highest_shell_that_each_number_of_launches_lifts():
    """The launcher lifts two satellites to 700 km, one to 2,000 km, and none to 20,000 km."""
    altitudes = {"choices": [700, 2000, 20_000]}
    shell = SHELL | {
        "count": 2,
        "planes": 1,
        "phasing": 0,
        "phase_deg": 0,
        "altitude_km": altitudes,
    }
    study = {"base": "bds3", "region": "40,20", "group": [shell], "cost": {"launcher_kg": 1750}}
    front = designer.optimise(study, objectives=["cost", "visible.mean"], effort="quick").front
    assert front[["cost", "group1.altitude_km"]].to_numpy().tolist() == [[12, 700], [22, 2000]]


def test_a_limit_on_protons_leads_the_default_search_to_the_sixteen_hour_orbit():
    search = {"region": "78,15", "types": "heo", "max_satellites": 1, "objectives": "visible.mean"}
    run = designer.optimise(
        **search, constraints=["proton_flux <= 100", "apogee_km <= 46000"], effort="quick"
    )
    assert run.front["group1.revs_per_day"].tolist() == [1.5]
    assert run.front["proton_flux"][0] <= 100
