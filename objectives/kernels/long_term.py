"""Move mean elements for years under J2, the Sun, the Moon and drag, and add up what keeps them.

An orbit is a row of `Elements`, whose node is a right ascension of date and whose mean anomaly is
not used. Its angles are not wrapped. Each step averages the Sun's and the Moon's pull over one
revolution, and applies it to the angular momentum and to the eccentricity vector.
"""

import math
from typing import NamedTuple

import numpy as np

from designer_core.astro.constants import (
    GM_KM3_S2,
    MOON_GM_KM3_S2,
    RADIUS_KM,
    SUN_GM_KM3_S2,
    YEAR_S,
)
from designer_core.astro.secular import j2_rates
from designer_core.numerics.arrays import Array, Floats, Integers
from designer_core.numerics.compilation import helper, kernel, routine
from objectives.kernels.drag import drag_rates
from objectives.kernels.orbit_limits import LEAST_TILT_DEG
from objectives.kernels.station_keeping import (
    DEADBAND_RAD,
    EQUATORIAL_SINE,
    oblateness_rad_s,
    plane_change_km_s,
)

TRACK, SHAPE, ALL = range(3)
REENTRY_KM = 120.0
STEPS_A_YEAR = 184
# Corrections come twice a year, so the Sun's and the Moon's periodic terms cost next to nothing.
_STEPS_A_CYCLE = STEPS_A_YEAR // 2
_GMS_KM3_S2 = (SUN_GM_KM3_S2, MOON_GM_KM3_S2)
_ARCSECOND_A_YEAR = math.radians(1 / 3600) / YEAR_S
_PRECESSION_RAD_S = (0.0, -20.04 * _ARCSECOND_A_YEAR, 46.12 * _ARCSECOND_A_YEAR)
_ANOMALIES = (np.arange(8) + 0.5) * (math.tau / 8)
_SIN_COS = np.column_stack([np.sin(_ANOMALIES), np.cos(_ANOMALIES)])
_j2_rates = helper(j2_rates)

# The columns of what each orbit carries from step to step.
_TO_NODE, _PAST_NODE, _STRETCH, _TWIST, _J2_NODE, _J2_PERIGEE = range(6)  # this step's changes
_OWED = 6  # the first four again, as far as they wait to be corrected
_HAS_BURNT = 10

Vector = tuple[float, float, float]


class Drift(NamedTuple):
    """The orbits and what becomes of them."""

    orbits: Floats
    keeps_track: Array
    families: Integers
    """Orbits of one family keep the spacing of their nodes."""
    history: Floats
    """[year, orbit, element], which is NaN after a re-entry."""
    delta_v_km_s: Floats
    reentry_s: Floats
    carried: Floats
    sums: Floats
    """These two are working space, by orbit and by family."""


def new_drift(orbits: Floats, keeps_track: Array, families: Integers, marks: int) -> Drift:
    """Some orbits at the first of so many marks."""
    count = len(orbits)
    history = np.full((marks, count, 6), np.nan)
    history[0] = orbits
    outcomes = history, np.zeros(count), np.full(count, np.nan)
    space = np.zeros((count, _HAS_BURNT + 1)), np.zeros((families.max(initial=0) + 1, 4))
    return Drift(orbits, keeps_track, families, *outcomes, *space)


@helper
def _sum(a: float, u: Vector, b: float, v: Vector) -> Vector:
    return a * u[0] + b * v[0], a * u[1] + b * v[1], a * u[2] + b * v[2]


@helper
def _dot(u: Vector, v: Vector) -> float:
    return u[0] * v[0] + u[1] * v[1] + u[2] * v[2]


@helper
def _cross(u: Vector, v: Vector) -> Vector:
    return u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]


@routine
def _axes(tilt: float, node: float, perigee: float) -> tuple[Vector, Vector, Vector, Vector]:
    """Unit vectors to the node and 90° past it, and to the perigee and 90° past that."""
    to_node = math.cos(node), math.sin(node), 0.0
    past_node = -to_node[1] * math.cos(tilt), to_node[0] * math.cos(tilt), math.sin(tilt)
    sin, cos = math.sin(perigee), math.cos(perigee)
    return (
        to_node,
        past_node,
        _sum(cos, to_node, sin, past_node),
        _sum(-sin, to_node, cos, past_node),
    )


@routine
def _fill_changes(orbit: Floats, bodies_km: Floats, step_s: float, out: Floats) -> None:
    """How far one step tips the normal, moves the eccentricity vector, and turns both by J2."""
    axis, e, tilt = orbit[0], orbit[1], math.radians(orbit[2])
    to_node, past_node, p, q = _axes(tilt, math.radians(orbit[3]), math.radians(orbit[4]))
    rate, eta, normal = math.sqrt(GM_KM3_S2 / axis**3), math.sqrt(1 - e * e), _cross(p, q)
    momentum = rate * axis * axis * eta
    tip, move = _cross(_PRECESSION_RAD_S, normal), _cross(_PRECESSION_RAD_S, _sum(e, p, 0.0, q))
    for point in range(len(_SIN_COS)):
        sin, cos, force = _SIN_COS[point, 0], _SIN_COS[point, 1], (0.0, 0.0, 0.0)
        place, share = _sum(axis * (cos - e), p, axis * eta * sin, q), (1 - e * cos) / len(_SIN_COS)
        velocity = _sum(
            -rate * axis * sin / (1 - e * cos), p, rate * axis * eta * cos / (1 - e * cos), q
        )
        for body in range(2):
            far = bodies_km[body, 0], bodies_km[body, 1], bodies_km[body, 2]
            near = _sum(1.0, far, -1.0, place)
            near_2, far_2 = _dot(near, near), _dot(far, far)
            tide = _sum(
                1 / (near_2 * math.sqrt(near_2)), near, -1 / (far_2 * math.sqrt(far_2)), far
            )
            force = _sum(1.0, force, _GMS_KM3_S2[body], tide)
        torque = _cross(place, force)
        tip = _sum(1.0, tip, share / momentum, torque)
        change = _sum(momentum, _cross(force, normal), 1.0, _cross(velocity, torque))
        move = _sum(1.0, move, share / GM_KM3_S2, change)
    out[_TO_NODE], out[_PAST_NODE] = _dot(tip, to_node) * step_s, _dot(tip, past_node) * step_s
    out[_STRETCH], out[_TWIST] = _dot(move, p) * step_s, _dot(move, q) * step_s
    out[_J2_NODE], out[_J2_PERIGEE], _ = _j2_rates(rate * step_s, axis, eta, math.cos(tilt))


@helper
def _nearest(angle_rad: float, near_deg: float) -> float:
    """An angle in degrees, with the whole turns that bring it nearest to another."""
    return near_deg + (math.degrees(angle_rad) - near_deg + 180) % 360 - 180


@routine
def _drift_freely(orbit: Floats, changes: Floats) -> None:
    """Apply one step's changes to the plane and the shape."""
    to_node, past_node, p, q = _axes(
        math.radians(orbit[2]), math.radians(orbit[3]), math.radians(orbit[4])
    )
    normal = _sum(
        1.0, _cross(p, q), 1.0, _sum(changes[_TO_NODE], to_node, changes[_PAST_NODE], past_node)
    )
    vector, level = (
        _sum(orbit[1] + changes[_STRETCH], p, changes[_TWIST], q),
        math.hypot(normal[0], normal[1]),
    )
    tilt = math.atan2(level, normal[2])
    node = math.atan2(normal[0], -normal[1]) if level > 1e-14 else math.radians(orbit[3])
    to_node, past_node, _, _ = _axes(tilt, node, 0.0)
    perigee = math.atan2(_dot(vector, past_node), _dot(vector, to_node))
    orbit[1], orbit[2] = min(math.sqrt(_dot(vector, vector)), 0.999), math.degrees(tilt)
    orbit[3] = _nearest(node, orbit[3]) + math.degrees(changes[_J2_NODE])
    orbit[4] = _nearest(perigee, orbit[4]) + math.degrees(changes[_J2_PERIGEE])


@routine
def _hold(orbit: Floats, carried: Floats, keep: int, common_turn: float) -> None:
    """Apply one step's changes to what is free, and add the others to what is owed."""
    e, node, perigee, tilt = orbit[1], orbit[3], orbit[4], math.radians(orbit[2])
    if keep == ALL:
        carried[_OWED + _TO_NODE] += carried[_TO_NODE] + (
            carried[_J2_NODE] - common_turn
        ) * math.sin(tilt)
        carried[_OWED + _PAST_NODE] += carried[_PAST_NODE]
        orbit[3] += math.degrees(common_turn)
    else:
        _drift_freely(orbit, carried)
    carried[_OWED + _STRETCH] += carried[_STRETCH]
    orbit[1] = e
    orbit[4], node_turn = perigee, math.radians(orbit[3] - node) - carried[_J2_NODE]
    carried[_OWED + _TWIST] += carried[_TWIST]
    if LEAST_TILT_DEG <= orbit[2] <= 180 - LEAST_TILT_DEG:
        carried[_OWED + _TWIST] += e * (carried[_J2_PERIGEE] - node_turn * math.cos(tilt))
    else:  # about the equator, a perigee that turns leaves the ground track as it is
        orbit[4] += math.degrees(carried[_J2_PERIGEE] - node_turn * math.cos(tilt))


@routine
def _correct_km_s(orbit: Floats, carried: Floats, is_last: bool) -> float:
    """The Δv of one cycle's corrections. A plane within its deadband is left for a later one."""
    owed, e, sin_i = carried[_OWED:], orbit[1], math.sin(math.radians(orbit[2]))
    speed = math.sqrt(GM_KM3_S2 / (orbit[0] * (1 - e * e)))
    total = 0.5 * speed * math.hypot(owed[_STRETCH], owed[_TWIST])
    owed[_STRETCH] = owed[_TWIST] = 0.0
    if sin_i > EQUATORIAL_SINE:  # an inclination within the deadband trims the node's rate
        free = DEADBAND_RAD * oblateness_rad_s(orbit[0], e) * sin_i * sin_i * YEAR_S / 2
        owed[_TO_NODE] = math.copysign(max(abs(owed[_TO_NODE]) - free, 0.0), owed[_TO_NODE])
    if math.hypot(owed[_TO_NODE], owed[_PAST_NODE]) > DEADBAND_RAD or (
        is_last and carried[_HAS_BURNT]
    ):
        total += plane_change_km_s(orbit, owed[_TO_NODE], owed[_PAST_NODE])
        owed[_TO_NODE], owed[_PAST_NODE], carried[_HAS_BURNT] = 0.0, 0.0, 1.0
    return total


@routine
def _decay(orbit: Floats, air: Floats, step_s: float) -> float:
    """Let drag lower an orbit, in steps that are short beside the air's scale height.

    It returns the part of the step that was left when the satellite re-entered, or else 0.
    """
    while step_s > 0 and orbit[0] * (1 - orbit[1]) > RADIUS_KM + REENTRY_KM:
        fall, rounding, _ = drag_rates(orbit[0], orbit[1], air)
        part_s = min(step_s, max(1.0, 0.01 * orbit[0] * orbit[1]) / (1e-30 - fall))
        orbit[0], orbit[1] = orbit[0] + fall * part_s, max(orbit[1] + rounding * part_s, 0.0)
        step_s -= part_s
    return step_s


@helper
def _fill_common_turns(drift: Drift, carried: Floats, sums: Floats) -> None:
    """Leave in `sums[family, 0]` the turn about the pole that best follows the family's planes."""
    for own in sums:
        own[0] = own[1] = own[2] = own[3] = 0.0
    for k in range(len(carried)):
        own, sin_i = sums[drift.families[k]], math.sin(math.radians(drift.orbits[k, 2]))
        own[0], own[1] = own[0] + carried[k, _J2_NODE], own[1] + 1.0
        own[2], own[3] = own[2] + carried[k, _TO_NODE] * sin_i, own[3] + sin_i * sin_i
    for own in sums:
        is_inclined = own[3] > own[1] * EQUATORIAL_SINE**2
        own[0] = own[0] / max(own[1], 1.0) + (own[2] / own[3] if is_inclined else 0.0)


@kernel
def propagate(drift: Drift, keep: int, times_s: Floats, bodies_km: Floats, air: Floats) -> None:
    """Move the orbits through `times_s`. `bodies_km` has the Sun and the Moon in mid-step."""
    carried, sums = drift.carried, drift.sums
    for step in range(1, len(times_s)):
        step_s, is_last = times_s[step] - times_s[step - 1], step == len(times_s) - 1
        for k in range(len(carried)):
            if math.isnan(drift.reentry_s[k]):
                _fill_changes(drift.orbits[k], bodies_km[step - 1], step_s, carried[k])
        if keep == ALL:
            _fill_common_turns(drift, carried, sums)
        for k in range(len(carried)):
            orbit, early_s = drift.orbits[k], 0.0
            if not math.isnan(drift.reentry_s[k]):
                continue
            if keep == TRACK:
                _drift_freely(orbit, carried[k])
            else:
                _hold(orbit, carried[k], keep, sums[drift.families[k], 0])
            if keep == TRACK and not drift.keeps_track[k]:
                early_s = _decay(orbit, air, step_s)
            if orbit[0] * (1 - orbit[1]) <= RADIUS_KM + REENTRY_KM:
                drift.reentry_s[k] = times_s[step] - early_s
                continue
            if keep != TRACK or drift.keeps_track[k]:
                drift.delta_v_km_s[k] += drag_rates(orbit[0], orbit[1], air)[2] * step_s
            if keep != TRACK and (is_last or step % _STEPS_A_CYCLE == 0):
                drift.delta_v_km_s[k] += _correct_km_s(orbit, carried[k], is_last)
            for column in range(5 if is_last or step % STEPS_A_YEAR == 0 else 0):
                drift.history[(step + STEPS_A_YEAR - 1) // STEPS_A_YEAR, k, column] = orbit[column]
