"""The forces, the Earth's orientation, the integrator and the variational equations."""

import functools
import math

import erfa
import numba
import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline

import designer
from designer.analyses.tracking.estimation.truth import nominal_parameters
from designer.dynamics.geopotential import SUMS, fill_gravity
from designer.dynamics.orbits import STATE_TIMES_S, ForceModel, initial_states
from designer.formats.orbits.writing.export_set import ExportSet
from designer_core.astro.earth_orientation import earth_orientation
from designer_core.astro.frames import orbit_axes, rotate_axes_z
from designer_core.astro.sun_and_moon import sun_and_moon_m
from designer_core.astro.time_scales import parse_time

GM, RADIUS, J2, AU = 3.986004415e14, 6378136.3, 1.08262668e-3, 1.495978707e11
DAYS = 9200.0
START = parse_time("2000-01-01T12:00", "TT") + 86400 * DAYS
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


@functools.cache
def forces():
    return ForceModel(START, TIMES_S[-1])


def integrated(parameters, times_s=TIMES_S):
    return forces().orbits(parameters, times_s)


@numba.njit
def gravity(at):
    """The harmonics' acceleration, which another test holds to an outside computation."""
    sums = np.empty(SUMS)
    fill_gravity(at[0], at[1], at[2], sums)
    return sums[:3]


def unit(vector):
    return vector / math.hypot(*vector)


def cross(a, b):
    (ax, ay, az), (bx, by, bz) = a.tolist(), b.tolist()  # np.cross would take most of the time
    return np.array([ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx])


@functools.cache
def sun_and_moon():
    """From ERFA, in the celestial frame."""
    date = 2_451_545.0, DAYS + TIMES_S / 86400
    bodies = -erfa.epv00(*date)[0]["p"], erfa.moon98(*date)["p"]
    return CubicSpline(TIMES_S, AU * np.stack(bodies, axis=1))


@functools.cache
def rotation():
    times_s = np.arange(0, TIMES_S[-1] + 60, 60.0)
    return CubicSpline(times_s, earth_orientation(START, times_s).rotations())


def sunlit_share(r, sun):
    """Two overlapping discs, as Montenbruck and Gill (2000) have them."""
    a, b = math.asin(6.957e8 / math.dist(sun, r)), math.asin(RADIUS / math.hypot(*r))
    c = math.acos(-unit(r) @ unit(sun - r))
    if abs(c - b) >= a:
        return float(c > b)
    x = (c * c + a * a - b * b) / (2 * c)
    area = a * a * math.acos(x / a) + b * b * math.acos((c - x) / b) - c * math.sqrt(a * a - x * x)
    return 1 - area / (math.pi * a * a)


def textbook_rates(time_s, state, ecom):
    """The harmonics, two bodies with their tides, relativity, and ECOM on unit axes.

    It has no counterpart of the product's fading of Y and B near the line to the Sun.
    """
    r, v = state[:3], state[3:]
    distance = math.hypot(*r)
    turn = rotation()(time_s)
    total = gravity(turn @ r) @ turn
    total += GM / (299792458**2 * distance**3) * ((4 * GM / distance - v @ v) * r + 4 * (r @ v) * v)
    sun, moon = sun_and_moon()(time_s)
    for gm, body in ((1.32712440018e20, sun), (4.9028e12, moon)):
        total += gm * ((body - r) / math.dist(body, r) ** 3 - body / math.hypot(*body) ** 3)
        cos, tide = unit(r) @ unit(body), 0.15 * gm * RADIUS**5 / math.hypot(*body) ** 3
        total += tide / distance**4 * ((3 - 15 * cos**2) * unit(r) + 6 * cos * unit(body))
    d0, y0, b0, bc, bs, dc, ds, yc, ys = [*ecom, 0, 0, 0, 0][:9]
    d = unit(sun - r)
    y = unit(cross(d, r))
    if any(ecom[3:]):
        normal = unit(cross(r, v))
        node = unit(cross(np.array([0.0, 0.0, 1.0]), normal))
        cos, sin = node @ r / distance, cross(normal, node) @ r / distance
        d0, y0, b0 = d0 + dc * cos + ds * sin, y0 + yc * cos + ys * sin, b0 + bc * cos + bs * sin
    total += (
        sunlit_share(r, sun) * (AU / math.dist(sun, r)) ** 2 * (d0 * d + y0 * y + b0 * cross(d, y))
    )
    return np.concatenate([v, total])


def both_paths_m(states, ecom, times_s):
    """The product's positions, and those of the textbook's forces under scipy's DOP853.

    A low orbit crosses the penumbra in 9 s, which that method's control of its step can miss.
    """
    peer = solve_ivp(
        textbook_rates, times_s[[0, -1]], states[0], "DOP853", times_s, args=(ecom,),
        rtol=3e-14, atol=1e-10, max_step=8 if np.linalg.norm(states[0, :3]) < 1e7 else np.inf,
    )  # fmt: skip
    ours = integrated(np.hstack([states, [ecom]]), times_s).states[:, 0, :3]
    return np.array([ours, peer.y[:3].T])


@pytest.mark.parametrize(
    ("kind", "epochs"), [("meo", 864), ("geo", 864), ("heo", 300), ("leo", 60)]
)
def test_orbits_under_gravity_and_direct_sunlight_agree_with_scipys_within_2_mm(kind, epochs):
    ours, peer = both_paths_m(states_of(GROUPS[kind]), [-1e-7, 0, 0, 0, 0], TIMES_S[:epochs])
    assert np.linalg.norm(ours - peer, axis=1).max() < 0.002


@pytest.mark.parametrize("term", range(1, 9), ids=["Y0", "B0", "Bc", "Bs", "Dc", "Ds", "Yc", "Ys"])
def test_far_from_the_line_to_the_sun_a_further_term_moves_an_orbit_as_in_ecom_within_1_percent(
    term,
):
    states, times_s = states_of(GROUPS["meo"]), TIMES_S[:144]
    without = both_paths_m(states, np.zeros(5), times_s)
    to_sun = unit(sun_and_moon()(0)[0])
    assert max(abs(unit(r) @ to_sun) for r in without[1]) < math.cos(math.radians(20))
    ours, peer = both_paths_m(states, 1e-9 * np.eye(9)[term], times_s) - without
    assert np.abs(ours - peer).max() < 0.01 * np.abs(peer).max()


@pytest.mark.parametrize("kind", GROUPS)
def test_the_transition_matrix_agrees_with_finite_differences(kind):
    states = states_of(GROUPS[kind])
    parameters = nominal_parameters(states)
    partials = integrated(parameters).partials[:, 0]
    for k, change in enumerate(np.diag([10.0] * 3 + [0.01] * 3 + [1e-7] * 5)):
        ahead, behind = (integrated(parameters + s * change).states for s in (1, -1))
        expected = (ahead - behind)[:, 0, :3] / (2 * change[k])
        assert np.abs(partials[..., k] - expected).max() < 2e-5 * np.abs(expected).max()


@pytest.mark.parametrize(
    ("place_m", "expected"),
    [
        ([5e6, -3e6, 4e6], [4.3829940467e-3, -2.5211424232e-3, -8.3574005139e-3]),
        ([0, 0, -7e6], [1.4699517601e-4, 4.7943620054e-5, -2.1961908708e-2]),
        ([-1.2e7, 2.1e7, -1.1e7], [3.1101836794e-6, -6.1622007814e-6, 4.6949141178e-5]),
        ([4.2e7, 1e6, 0], [-8.5164550735e-6, -2.2688061671e-7, 1.5955617779e-9]),
    ],
)
def test_the_gravity_field_agrees_with_heyokas(place_m, expected):
    """These are heyoka 7.13's EGM2008 accelerations to degree and order 12, less the point mass."""
    at = np.array(place_m, float)
    found = gravity(at) + GM * at / np.linalg.norm(at) ** 3
    assert np.linalg.norm(found - expected) < 1e-9 * np.linalg.norm(expected)


def test_the_earths_orientation_is_that_of_the_sofa_cookbook():
    """Its example has polar motion and UT1 without the tides, which add up to 1.5 mas."""
    (found,) = earth_orientation(parse_time("2007-04-05T12:00:00Z"), np.zeros(1)).rotations()
    expected = [
        [0.973104317697535, 0.230363826239128, -0.000703163482198],
        [-0.230363800456037, 0.973104570632801, 0.000118545366625],
        [0.000711560162668, 0.000046626403995, 0.999999745754024],
    ]
    assert np.abs(found - expected).max() < 2 * erfa.DMAS2R


def test_a_leap_second_does_not_jolt_the_earth():
    angles_rad = earth_orientation(parse_time("2016-12-31T12:00"), TIMES_S).angles_rad
    assert np.diff(np.unwrap(angles_rad)) == pytest.approx(300 * 7.292115e-5, abs=1e-8)


def test_a_low_orbits_node_regresses_at_the_rate_that_j2_gives():
    states = states_of(GROUPS["leo"])
    normal = orbit_axes(integrated(nominal_parameters(states)).states[-1, 0])[2]
    axis = RADIUS + 1e6
    rate = -1.5 * np.sqrt(GM / axis**3) * J2 * (RADIUS / axis) ** 2 * np.cos(np.radians(70))
    assert np.arctan2(normal[0], -normal[1]) == pytest.approx(rate * TIMES_S[-1], rel=0.01)


def test_a_geos_state_is_that_of_a_point_turning_with_the_earth():
    (state,) = states_of({"type": "geo", "slots_deg": [90]})
    rate = 7.2921151467e-5
    radius = np.cbrt(3.986004418e14 / rate**2)
    assert state == pytest.approx([0, radius, 0, -rate * radius, 0, 0], abs=1e-3)


def test_the_sun_and_the_moon_are_where_the_eclipse_of_april_2024_had_them():
    """It was greatest at 18:17 UTC on 8 April, two minutes before noon at 94°W."""
    start = parse_time("2024-04-08T18:17:00Z")
    ((sun, moon),) = sun_and_moon_m(np.array([(start - parse_time("2000-01-01T12:00")) / 86400]))
    assert np.degrees(np.arccos(unit(sun) @ unit(moon))) < 0.5
    assert np.linalg.norm(moon) == pytest.approx(3.6e8, rel=0.01)
    x, y, z = rotate_axes_z(unit(sun), np.radians(ExportSet("", (), start, 0, 0).sidereal_deg))
    assert np.degrees([np.arcsin(z), np.arctan2(y, x)]) == pytest.approx([7.6, -93.9], abs=0.2)
