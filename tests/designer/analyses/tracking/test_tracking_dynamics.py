"""The integrator and the variational equations."""

import functools
import math

import erfa
import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline

import designer
from designer.analyses.tracking.dynamics.orbits import (
    STATE_TIMES_S,
    ForceModel,
    initial_states,
    orbit_axes,
    true_parameters,
)
from designer.formats.orbits.writing.export_set import ExportSet
from designer_core.astro.frames import rotate_axes_z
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
    return ForceModel.of(states, DAYS, SIDEREAL_DEG, times_s[-1]).orbits(parameters, times_s)


def unit(vector):
    return vector / math.hypot(*vector)


def cross(a, b):
    (ax, ay, az), (bx, by, bz) = a.tolist(), b.tolist()  # np.cross would take most of the time
    return np.array([ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx])


@functools.cache
def sun_and_moon():
    """From ERFA, on the mean equator of date, with x at Greenwich at t = 0."""
    date = 2_451_545.0, DAYS + TIMES_S / 86400
    axes = erfa.rz(math.radians(SIDEREAL_DEG), erfa.pmat76(*date))
    bodies = -erfa.epv00(*date)[0]["p"], erfa.moon98(*date)["p"]
    return CubicSpline(TIMES_S, AU * np.stack([erfa.rxp(axes, body) for body in bodies], axis=1))


def textbook_rates(time_s, state, ecom):
    """J2, two third bodies, and ECOM on unit axes with its angle counted from the node.

    It has no counterpart of the product's fading of Y and B near the line to the Sun.
    """
    r, v = state[:3], state[3:]
    distance = math.hypot(*r)
    total = -GM * r / distance**3
    flattening = 5 * (r[2] / distance) ** 2 - np.array([1, 1, 3])
    total += 1.5 * J2 * GM * RADIUS**2 / distance**5 * flattening * r
    sun, moon = sun_and_moon()(time_s)
    for gm, body in ((1.32712440018e20, sun), (4.9028e12, moon)):
        total += gm * ((body - r) / math.dist(body, r) ** 3 - body / math.hypot(*body) ** 3)
    d0, y0, b0, bc, bs = ecom
    d = unit(sun - r)
    y = unit(cross(d, r))
    if bc or bs:
        normal = unit(cross(r, v))
        node = unit(cross(np.array([0.0, 0.0, 1.0]), normal))
        b0 += (bc * node + bs * cross(normal, node)) @ r / distance
    total += (AU / math.dist(sun, r)) ** 2 * (d0 * d + y0 * y + b0 * cross(d, y))
    return np.concatenate([v, total])


def both_paths_m(states, ecom, times_s):
    """The product's positions, and those of the textbook's forces under scipy's DOP853."""
    peer = solve_ivp(
        textbook_rates, times_s[[0, -1]], states[0], "DOP853", times_s, args=(ecom,),
        rtol=3e-14, atol=1e-10,
    )  # fmt: skip
    ours = integrated(np.hstack([states, [ecom]]), states, times_s).states[:, 0, :3]
    return np.array([ours, peer.y[:3].T])


@pytest.mark.parametrize(
    ("kind", "epochs"), [("meo", 864), ("geo", 864), ("heo", 300), ("leo", 60)]
)
def test_orbits_under_gravity_and_direct_sunlight_agree_with_scipys_within_2_mm(kind, epochs):
    ours, peer = both_paths_m(states_of(GROUPS[kind]), [-1e-7, 0, 0, 0, 0], TIMES_S[:epochs])
    assert np.linalg.norm(ours - peer, axis=1).max() < 0.002


@pytest.mark.parametrize("term", [1, 2, 3, 4], ids=["Y0", "B0", "Bc", "Bs"])
def test_far_from_the_line_to_the_sun_a_y_or_b_term_moves_an_orbit_as_in_ecom_within_1_percent(
    term,
):
    """The MEO starts at its node, where the product and the textbook count the same angle."""
    states, times_s = states_of(GROUPS["meo"]), TIMES_S[:144]
    without = both_paths_m(states, np.zeros(5), times_s)
    to_sun = unit(sun_and_moon()(0)[0])
    assert max(abs(unit(r) @ to_sun) for r in without[1]) < math.cos(math.radians(20))
    ours, peer = both_paths_m(states, 1e-9 * np.eye(5)[term], times_s) - without
    assert np.abs(ours - peer).max() < 0.01 * np.abs(peer).max()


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
    x, y, z = rotate_axes_z(unit(sun), np.radians(ExportSet("", (), start, 0, 0).sidereal_deg))
    assert np.degrees([np.arcsin(z), np.arctan2(y, x)]) == pytest.approx([7.6, -93.9], abs=0.2)
