"""The integrator and the variational equations."""

import functools
import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline

import designer
from designer.analyses.tracking.estimation.orbits import (
    STATE_TIMES_S,
    Forces,
    initial_states,
    orbit_axes,
    true_parameters,
    turned,
)
from designer.formats.orbits.writing.export_set import ExportSet
from designer_core.astro.sun_and_moon import sun_and_moon_m
from designer_core.astro.time_scales import parse_time

GM, RADIUS, J2, AU = 3.986004418e14, 6378137.0, 1.08262668e-3, 1.495978707e11
DAYS, SIDEREAL_DEG = 9200.0, 40.0
TIMES_S = 300.0 * np.arange(864)
GROUPS = {
    "meo": {"type": "meo", "count": 1, "planes": 1, "raan_deg": 30},
    "geo": {"type": "geo", "slots_deg": [110]},
    "heo": {"type": "heo", "count": 1},
    "leo": {"type": "leo", "count": 1, "planes": 1, "inclination_deg": 70},
}


def states_of(group):
    (orbit,) = designer.load_design({"group": [group]}).orbits
    return initial_states(orbit.positions_km(STATE_TIMES_S))


def integrated(parameters, states, times_s=TIMES_S):
    return Forces.of(states, DAYS, SIDEREAL_DEG, times_s[-1]).orbits(parameters, times_s)


def unit(vector):
    return vector / math.hypot(*vector)


def cross(a, b):
    (ax, ay, az), (bx, by, bz) = a.tolist(), b.tolist()  # np.cross would take most of the time
    return np.array([ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx])


@functools.cache
def sun_and_moon():
    places = sun_and_moon_m(DAYS + TIMES_S / 86400)
    return CubicSpline(TIMES_S, turned(places, -np.radians(SIDEREAL_DEG)))


def textbook_rates(time_s, state, ecom, first_axes):
    r = state[:3]
    distance = math.hypot(*r)
    total = -GM * r / distance**3
    flattening = 5 * (r[2] / distance) ** 2 - np.array([1, 1, 3])
    total += 1.5 * J2 * GM * RADIUS**2 / distance**5 * flattening * r
    sun, moon = sun_and_moon()(time_s)
    for gm, body in ((1.32712440018e20, sun), (4.9028e12, moon)):
        total += gm * ((body - r) / math.dist(body, r) ** 3 - body / math.hypot(*body) ** 3)
    d = unit(sun - r)
    y = cross(d, r / distance)
    y /= math.hypot(*y, 0.02)
    b = ecom[2] + ecom[3:] @ first_axes[:2] @ r / distance
    total += (AU / math.dist(sun, r)) ** 2 * (ecom[0] * d + ecom[1] * y + b * cross(d, y))
    return np.concatenate([state[3:], total])


@pytest.mark.parametrize(
    ("kind", "epochs"), [("meo", 864), ("geo", 864), ("heo", 300), ("leo", 60)]
)
def test_the_integrator_agrees_with_scipys_within_2_mm(kind, epochs):
    states, times_s = states_of(GROUPS[kind]), TIMES_S[:epochs]
    parameters = true_parameters(states)
    extra = parameters[0, 6:], orbit_axes(states[0])
    peer = solve_ivp(
        textbook_rates, times_s[[0, -1]], states[0], "DOP853", times_s, args=extra,
        rtol=3e-14, atol=1e-10,
    )  # fmt: skip
    ours = integrated(parameters, states, times_s).states[:, 0, :3]
    assert np.linalg.norm(ours - peer.y[:3].T, axis=1).max() < 0.002


@pytest.mark.parametrize("kind", GROUPS)
def test_the_transition_matrix_agrees_with_finite_differences(kind):
    states = states_of(GROUPS[kind])
    parameters = true_parameters(states)
    partials = integrated(parameters, states).partials[:, 0]
    for k, change in enumerate(np.diag([10.0] * 3 + [0.01] * 3 + [1e-7] * 5)):
        ahead, behind = (integrated(parameters + s * change, states).states for s in (1, -1))
        expected = (ahead - behind)[:, 0, :3] / (2 * change[k])
        assert np.abs(partials[..., k] - expected).max() < 2e-5 * np.abs(expected).max()


def test_a_low_orbits_node_regresses_at_the_rate_that_j2_gives():
    states = states_of(GROUPS["leo"])
    normal = orbit_axes(integrated(true_parameters(states), states).states[-1, 0])[2]
    axis = RADIUS + 1e6
    rate = -1.5 * np.sqrt(GM / axis**3) * J2 * (RADIUS / axis) ** 2 * np.cos(np.radians(70))
    assert np.arctan2(normal[0], -normal[1]) == pytest.approx(rate * TIMES_S[-1], rel=0.01)


def test_a_geos_state_is_that_of_a_point_turning_with_the_earth():
    (state,) = states_of({"type": "geo", "slots_deg": [90]})
    rate = 7.2921151467e-5
    radius = np.cbrt(GM / rate**2)
    assert state == pytest.approx([0, radius, 0, -rate * radius, 0, 0], abs=1e-3)


def test_the_sun_and_the_moon_are_where_the_eclipse_of_april_2024_had_them():
    """It was greatest at 18:17 UTC on 8 April, two minutes before noon at 94°W."""
    start = parse_time("2024-04-08T18:17:00Z")
    ((sun, moon),) = sun_and_moon_m(np.array([(start - parse_time("2000-01-01T12:00")) / 86400]))
    assert np.degrees(np.arccos(unit(sun) @ unit(moon))) < 0.5
    assert np.linalg.norm(moon) == pytest.approx(3.6e8, rel=0.01)
    x, y, z = turned(unit(sun), -np.radians(ExportSet("", (), start, 0, 0).sidereal_deg))
    assert np.degrees([np.arcsin(z), np.arctan2(y, x)]) == pytest.approx([7.6, -93.9], abs=0.2)
