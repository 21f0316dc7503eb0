"""Find when a constellation repeats, so that a proof need cover only one repeat."""

import math
from typing import NamedTuple

import numpy as np

from designer_core.astro.constants import ROTATION_RAD_S, SIDEREAL_DAY_S
from designer_core.astro.repeat_cycle import MOST_DAYS
from designer_core.astro.secular import ANOMALY, NODE, PERIGEE
from designer_core.numerics.arrays import Floats, Integers

_MOST_DRIFT_RAD = 2e-9  # over all the repeats, and well within the kernel's allowance for rounding
_MOST_TURNS_TRIED = 256
_SORT_DIRECTION = np.sqrt([2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31.0])


class Repeat(NamedTuple):
    """After `period_s`, the sky that a site had is over the site `shift_deg` to its east."""

    period_s: float
    shift_deg: float


class Orbits(NamedTuple):
    """The satellites whose repeat is sought."""

    elements: Floats
    classes: Integers
    """Satellites may take one another's places only if they are of one class."""
    rates_rad_s: Floats
    """The secular rates of their angles."""


def _states(orbits: Orbits, time_s: float, turn_rad: float) -> Floats:
    """The satellites at a time, turned about the pole, in a form and an order that are unique.

    A row holds the orbit's normal, its eccentricity vector, the direction of its mean argument of
    latitude, its size and its class. Together these fix all of its future.
    """
    elements = orbits.elements
    axis, e, tilt = elements[:, 0], elements[:, 1], np.radians(elements[:, 2])
    node, perigee, anomaly = (np.radians(elements[:, 3:]) + orbits.rates_rad_s * time_s).T
    node, mean = node + turn_rad, perigee + anomaly
    to_node = np.array([np.cos(node), np.sin(node), 0 * node])
    ahead = np.array([-np.sin(node) * np.cos(tilt), np.cos(node) * np.cos(tilt), np.sin(tilt)])
    rows = np.vstack([
        np.cross(to_node, ahead, axis=0),
        e * (np.cos(perigee) * to_node + np.sin(perigee) * ahead),
        np.cos(mean) * to_node + np.sin(mean) * ahead,
        1e3 * np.log(axis), orbits.classes,
    ]).T  # fmt: skip
    return np.asarray(rows[np.argsort(rows @ _SORT_DIRECTION)])


def _holds(orbits: Orbits, period_s: float, turn: float, span_s: float) -> bool:
    """Whether the satellites after a period are those at t = 0, turned about the pole."""
    gap = np.abs(_states(orbits, period_s, 0) - _states(orbits, 0, turn)).max()
    # At a perigee, an error in the mean anomaly moves a satellite by this much more.
    gain = np.max(1 / (1 - orbits.elements[:, 1]) ** 2)
    return bool(gap * gain * span_s / period_s < _MOST_DRIFT_RAD)


def _divisors(count: int) -> list[int]:
    return [k for k in range(count, 0, -1) if count % k == 0]


def ground_repeat(orbits: Orbits, span_s: float) -> Repeat | None:
    """The time after which the sky over every site repeats, if that is within the span."""
    days = [SIDEREAL_DAY_S * k for k in range(1, MOST_DAYS + 1)]
    # Satellites that are evenly spaced along a track take one another's places sooner.
    shares = [SIDEREAL_DAY_S / k for k in range(12, 1, -1)]
    for periods_s in (days[:1] + shares, days[1:2], days[2:]):
        whole = max(periods_s)
        if _holds(orbits, whole, ROTATION_RAD_S * whole, max(span_s, whole)):
            holding = (
                p for p in sorted(periods_s) if _holds(orbits, p, ROTATION_RAD_S * p, span_s)
            )
            period_s = next(holding, whole)
            return Repeat(period_s, 0.0) if period_s < span_s else None
    return None


def pattern_repeat(orbits: Orbits, span_s: float) -> Repeat | None:
    """The time after which satellites of one period form the same pattern, at another longitude.

    For a Walker delta T/P/F, that is gcd(P, F)/T of a revolution.
    """
    elements, rates = orbits.elements, orbits.rates_rad_s[0]
    if np.ptp(elements[:, 0]) > 0:
        return None
    revolution_s = math.tau / (rates[PERIGEE] + rates[ANOMALY])
    nodes, phases = np.radians(elements[:, 3]), np.radians(elements[:, 4] + elements[:, 5])
    for parts in _divisors(len(elements)):
        # The first satellite must take the place of one that is this far ahead in its own plane.
        lead = (phases - phases[0] - math.tau / parts + math.pi) % math.tau - math.pi
        period_s = revolution_s / parts
        turns = nodes[0] + rates[NODE] * period_s - nodes[np.abs(lead) < 1e-9]
        for turn in turns[:_MOST_TURNS_TRIED]:
            if period_s < span_s and _holds(orbits, period_s, turn, span_s):
                return Repeat(period_s, math.degrees(turn - ROTATION_RAD_S * period_s))
    return None
