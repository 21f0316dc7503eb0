"""Upkeep from Newton's equations under J2, the Sun and the Moon, with no code of the product.

A maintained orbit keeps its elements, so its drift is measured over single revolutions that all
start from those elements, on dates spread over the 18.6-year cycle of the Moon's node.
"""

import erfa
import numpy as np
from obvious import GM, RADIUS, about_x, about_z
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline

J2, GM_SUN, GM_MOON = 1.08262668e-3, 1.32712440018e11, 4902.8
AU_KM, YEAR_S = erfa.DAU / 1000, erfa.DJY * erfa.DAYSEC
LUNAR_NODE_CYCLE_DAYS = 6798.4


def _dot(one, two):
    return (one * two).sum(axis=-1, keepdims=True)


def _inverse_square(vector):
    square = _dot(vector, vector)
    return vector / (square * np.sqrt(square))


def _sun_and_moon_km(days, span_s):
    """A function of the seconds since each day, which gives positions as [body, day, axis]."""
    times_s = np.linspace(0, span_s, 5)
    dates = days + times_s[:, None] / erfa.DAYSEC
    sun, moon = -erfa.epv00(erfa.DJ00, dates)[0]["p"], erfa.moon98(erfa.DJ00, dates)["p"]
    return CubicSpline(times_s, AU_KM * np.stack([sun, moon], axis=1))


def _acceleration(r, sun, moon):
    square, z = _dot(r, r), r[..., 2:]
    oblateness = (5 * z * z / square - 1) * r - 2 * z * np.array([0, 0, 1])
    total = -GM * _inverse_square(r) + 1.5 * J2 * GM * RADIUS**2 * oblateness / square**2.5
    for gm, body in ((GM_SUN, sun), (GM_MOON, moon)):
        total += gm * (_inverse_square(body - r) - _inverse_square(body))
    return total


def _eccentricity_and_perigee(r, v):
    """The osculating eccentricity and argument of perigee, as the complex number e·exp(iω)."""
    momentum = np.cross(r, v)
    vector = np.cross(v, momentum) / GM - r / np.sqrt(_dot(r, r))
    node = np.cross([0, 0, 1], momentum)
    axes = node, np.cross(momentum, node)
    x, y = (_dot(vector, axis) / np.sqrt(_dot(axis, axis)) for axis in axes)
    return (x + 1j * y)[..., 0]


def upkeep_m_s(a_km, e, inclination_deg, perigee_deg, nodes=16, dates=200):
    """The yearly Δv that undoes the mean drift of e and ω, averaged over the orbit's node."""
    period_s = 2 * np.pi * np.sqrt(a_km**3 / GM)
    # From apogee to apogee, where the short-period terms of J2 change most slowly and so cancel.
    apogee = np.array([[-a_km * (1 + e), 0, 0], [0, -np.sqrt(GM / a_km * (1 - e) / (1 + e)), 0]])
    tilt = about_x(np.radians(inclination_deg)) @ about_z(np.radians(perigee_deg))
    turns = [about_z(node) @ tilt for node in (np.arange(nodes) + 0.5) * 2 * np.pi / nodes]
    start = np.einsum("nij,kj->kni", turns, apogee)[:, :, None].repeat(dates, axis=2)
    days = (np.arange(dates) / dates - 0.5) * LUNAR_NODE_CYCLE_DAYS
    bodies = _sun_and_moon_km(days, period_s)

    def rates(t, state):
        r, v = state.reshape(start.shape)
        return np.ravel([v, _acceleration(r, *bodies(t))])

    flown = solve_ivp(rates, (0, period_s), start.ravel(), "DOP853", rtol=1e-10, atol=1e-10)
    assert flown.success
    end = flown.y[:, -1].reshape(start.shape)
    change = _eccentricity_and_perigee(*end) - _eccentricity_and_perigee(*start)
    drift_per_s = np.abs(change.mean(axis=1)).mean() / period_s  # periodic terms average out first
    # A pair of tangential burns moves the eccentricity vector by 2·Δv / √(GM/p).
    return 1000 * 0.5 * np.sqrt(GM / (a_km * (1 - e * e))) * drift_per_s * YEAR_S
