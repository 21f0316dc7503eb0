"""The mean elements from which a design's satellites, or real ones, start to drift."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from designer_core.astro.constants import GM_KM3_S2, ROTATION_RAD_S, repeating_axis_km
from designer_core.astro.elements import osculating
from designer_core.astro.frames import rotate_axes_z
from designer_core.astro.secular import ANOMALY, NODE, PERIGEE, secular_rates_rad_s
from designer_core.astro.time_scales import DAY_S
from designer_core.numerics.arrays import Array, Floats, Integers, scattered
from objectives.constellation import Group
from plugins.calls import orbits_of, positions_of
from plugins.orbit_type import OrbitType, is_two_body

_SAMPLES, _TICK_S = 192, 0.05
_GEOSYNCHRONOUS_SHARE = 0.005  # of the semi-major axis
# Real satellites are of one family if no greater gap lies between their axes or inclinations.
_AXIS_GAP_SHARE, _INCLINATION_GAP_DEG = 0.001, 3.0


@dataclass(frozen=True)
class MeanOrbits:
    """Some satellites at t = 0."""

    elements: Floats
    """A row of `Elements` for each, or of NaN for one that is absent."""
    keeps_track: Array
    families: Integers
    """Satellites of one family have one shape of orbit, and keep their places beside each other."""


def _first_elements(orbit: OrbitType, times_s: Floats) -> Floats:
    """Each satellite's osculating elements when it is first present, taken back to t = 0."""
    rows = np.full((orbit.satellites, 6), np.nan)
    for time_s in times_s:
        around = positions_of(orbit, time_s + _TICK_S * np.arange(3))
        if (is_new := np.isnan(rows[:, 0]) & np.isfinite(around).all(axis=(0, 2))).any():
            found, age_s = np.array(osculating(around[:, is_new], _TICK_S)), time_s + _TICK_S
            found[:, 3:] -= np.degrees(secular_rates_rad_s(found) * age_s)
            found[:, 3] += np.degrees(ROTATION_RAD_S * age_s)
            rows[is_new] = found
        if not np.isnan(rows).any():
            break
    return rows


def _averaged(orbit: OrbitType, rows: Floats, times_s: Floats) -> Floats:
    """Osculating elements with the means of their size, shape and plane over some times.

    The node's secular drift is taken out, and a Hann window suppresses the periodic terms.
    """
    ends = [positions_of(orbit, times_s + tick) for tick in (0.0, 2 * _TICK_S)]
    place = (ends[0] + ends[1]) / 2
    velocity = (ends[1] - ends[0]) / (2 * _TICK_S) + np.cross([0, 0, ROTATION_RAD_S], place)
    turn = (secular_rates_rad_s(rows)[:, NODE] - ROTATION_RAD_S) * (times_s[:, None] + _TICK_S)
    place, velocity = rotate_axes_z(place, turn), rotate_axes_z(velocity, turn)
    radius, momentum = np.linalg.norm(place, axis=2, keepdims=True), np.cross(place, velocity)
    values = np.concatenate(
        [
            momentum,
            np.cross(velocity, momentum) / GM_KM3_S2 - place / radius,
            2 / radius - (velocity**2).sum(axis=2, keepdims=True) / GM_KM3_S2,
        ],
        axis=2,
    )
    window = np.hanning(len(times_s) + 2)[1:-1, None, None] * np.isfinite(values)
    with np.errstate(invalid="ignore"):
        mean = (window * np.nan_to_num(values)).sum(axis=0) / window.sum(axis=0)
    normal, vector = mean[:, :3] / np.linalg.norm(mean[:, :3], axis=1, keepdims=True), mean[:, 3:6]
    node = np.arctan2(normal[:, 0], -normal[:, 1])
    to_node = np.column_stack([np.cos(node), np.sin(node), 0 * node])
    perigee = np.arctan2((vector * np.cross(normal, to_node)).sum(1), (vector * to_node).sum(1))
    tilt, node, perigee = np.degrees([np.arccos(normal[:, 2].clip(-1, 1)), node, perigee])
    # The satellite stays where it was, although its node and perigee have moved a little.
    anomaly = rows[:, 4:].sum(axis=1) - perigee + np.sign(normal[:, 2]) * (rows[:, 3] - node)
    shape = 1 / mean[:, 6], np.linalg.norm(vector, axis=1)
    return np.column_stack([*shape, tilt, node, perigee, anomaly])


def _elements(group: Group, covered_s: float) -> Floats:
    rows = None if group.flown else orbits_of(group.orbit)
    if rows is not None and len(rows) == group.orbit.satellites:
        return rows
    times_s = scattered(_SAMPLES) * (max(min(covered_s, DAY_S) - 2 * _TICK_S, 0) / _SAMPLES)
    rows = _first_elements(group.orbit, np.append(0.0, times_s))
    return _averaged(group.orbit, rows, times_s) if group.flown else rows


def _clusters(values: Floats, gap: float) -> Integers:
    """A number for each value, which changes wherever the sorted values jump by over a gap."""
    order, numbers = np.argsort(values), np.empty(len(values), np.int64)
    numbers[order] = np.cumsum(np.diff(values[order], prepend=-np.inf) > gap)
    return numbers


def mean_orbits(groups: Sequence[Group], covered_s: float = np.inf) -> MeanOrbits:
    """The satellites of some groups that have positions. Their orbit files last for `covered_s`."""
    sizes = [group.orbit.satellites for group in groups]
    rows = np.concatenate([np.empty((0, 6)), *(_elements(group, covered_s) for group in groups)])
    is_exact = np.repeat([is_two_body(type(group.orbit)) for group in groups], sizes)
    is_daily = np.abs(rows[:, 0] / repeating_axis_km(1) - 1) < _GEOSYNCHRONOUS_SHARE
    keeps_track = np.repeat([type(g.orbit).keeps_track for g in groups], sizes) | (
        is_daily & ~is_exact
    )
    keys = np.nan_to_num(rows[:, :3]).round(6)
    keys[~is_exact, 0] = -_clusters(np.log(keys[~is_exact, 0] + 1), _AXIS_GAP_SHARE)
    keys[~is_exact, 1] = 0
    for cluster in np.unique(keys[~is_exact, 0]):
        own = keys[:, 0] == cluster
        keys[own, 2] = _clusters(keys[own, 2], _INCLINATION_GAP_DEG)
    return MeanOrbits(rows, keeps_track, np.unique(keys, axis=0, return_inverse=True)[1].ravel())


def family_rates_rad_s(orbits: MeanOrbits) -> Floats:
    """For each satellite, the median of its family's secular rates, as [satellite, PERIGEE…]."""
    rates = secular_rates_rad_s(orbits.elements)
    for family in np.unique(orbits.families):
        own = orbits.families == family
        rates[own, PERIGEE : ANOMALY + 1] = np.median(rates[own, PERIGEE : ANOMALY + 1], axis=0)
    return rates
