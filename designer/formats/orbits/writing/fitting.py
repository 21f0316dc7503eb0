"""The elements with which a format's own model best follows some satellites.

A row of elements is those of `Elements`, with the node as a longitude at t = 0. A seventh column
is the node's drift in degrees a day, for a model that has one.
"""

import math
from collections.abc import Callable

import numpy as np

from designer.formats.orbits.writing.export_set import ExportSet, irregular_times_s
from designer_core.astro.constants import ROTATION_RAD_S
from designer_core.astro.elements import mean_motion_rad_s, osculating
from designer_core.astro.frames import rotate_axes_z
from designer_core.astro.propagator import TwoBody
from designer_core.astro.time_scales import DAY_S
from designer_core.errors import DesignerError
from designer_core.numerics.arrays import Array, Floats
from plugins.calls import orbits_of
from plugins.orbit_type import is_two_body

Model = Callable[[Floats, Floats], Floats]
"""From rows of elements and times to Earth-fixed [time, satellite, axis]."""

_SAMPLES, _ITERATIONS, _BATCH = 96, 12, 1000
_SHORTEST_FIT_S = 3600.0
_DIFFERENCE_STEP = 2e-5  # it must exceed 1e-6, which is the least eccentricity that SGP4 uses
_TICK_S = 0.01
_CONVERGED = 1e-3  # stop when the squared residuals change by less than this fraction
_SAME_KM = 0.001
_MOST_ECCENTRICITY = 0.999


def two_body(rows: Floats, times_s: Floats) -> Floats:
    """Kepler's motion, about a node that drifts if the rows say so."""
    places = TwoBody(rows[:, :6]).positions_km(times_s)
    drift_rad = np.radians(rows[:, 6:].sum(axis=1)) * (times_s[:, None] / DAY_S)
    return rotate_axes_z(places, -drift_rad)


def _nonsingular(rows: Floats) -> Floats:
    """Similarly scaled elements that stay defined for a circular or an equatorial orbit."""
    incl, node, perigee, anomaly, *drift = np.radians(rows[:, 2:]).T
    e, apse = rows[:, 1], node + perigee
    shape = e * np.cos(apse), e * np.sin(apse), incl * np.cos(node), incl * np.sin(node)
    return np.column_stack([np.log(rows[:, 0]), *shape, apse + anomaly, *drift])


def _classical(unknowns: Floats) -> Floats:
    """The inverse of `_nonsingular`."""
    size, k, h, q, p, longitude, *drift = unknowns.T
    apse, node = np.arctan2(h, k), np.arctan2(p, q)
    angles = np.minimum(np.hypot(p, q), np.pi), node, apse - node, longitude - apse, *drift
    e = np.minimum(np.hypot(h, k), _MOST_ECCENTRICITY)
    return np.column_stack([np.exp(np.clip(size, 8, 15)), e, *np.degrees(angles)])


def _least_squares(model: Model, rows: Floats, times_s: Floats, wanted_km: Floats) -> Floats:
    """Damped Gauss–Newton for many satellites at once. A step that raises the cost is rejected."""

    def residuals_of(unknowns: Floats, which: Array) -> Floats:
        wanted = wanted_km[:, which]
        found = np.nan_to_num(model(_classical(unknowns), times_s) - wanted, nan=1e6)
        return np.where(np.isnan(wanted), 0, found).transpose(1, 0, 2).reshape(len(which), -1)

    unknowns, active, damping = _nonsingular(rows), np.arange(len(rows)), np.ones(len(rows))
    for _ in range(_ITERATIONS):
        now = unknowns[active]
        residuals = residuals_of(now, active)
        perturbed = [
            residuals_of(now + delta, active) for delta in _DIFFERENCE_STEP * np.eye(now.shape[1])
        ]
        jacobian = (np.stack(perturbed, axis=2) - residuals[:, :, None]) / _DIFFERENCE_STEP
        step = (np.linalg.pinv(jacobian, rcond=1e-7) @ residuals[:, :, None])[:, :, 0]
        tried = now - damping[active, None] * step
        before, after = (residuals**2).sum(axis=1), (residuals_of(tried, active) ** 2).sum(axis=1)
        better = after < before
        unknowns[active[better]] = tried[better]
        damping[active] = np.where(better, 1.0, damping[active] / 4)
        active = active[np.abs(before - after) > _CONVERGED * before + _SAME_KM**2]
        if not len(active):
            break
    return _classical(unknowns)


class FittedElements:
    """The exported satellites' elements. `keplerian` marks those that follow them exactly.

    For those marked `drifts`, they are the design's mean elements, which turn under J2.
    """

    def __init__(self, export_set: ExportSet) -> None:
        self.export_set = export_set
        self.fitted_s = min(
            max(export_set.duration_s, _SHORTEST_FIT_S), DAY_S, export_set.covered_s
        )
        self._times_s = irregular_times_s(self.fitted_s, _SAMPLES)
        self.rows = np.full((len(export_set), 6), np.nan)
        self.keplerian = np.zeros(len(export_set), bool)
        sizes = [group.orbit.satellites for group in export_set.groups]
        self.drifts = np.repeat([group.drifts for group in export_set.groups], sizes)
        self.keeps_track = np.repeat([type(g.orbit).keeps_track for g in export_set.groups], sizes)
        first = 0
        for group in export_set.groups:
            own, rows = slice(first, first + group.orbit.satellites), orbits_of(group.orbit)
            if rows is not None and len(rows) == group.orbit.satellites:
                self.rows[own] = rows
            self.keplerian[own] = is_two_body(type(group.orbit)) and not group.drifts
            first = own.stop
        if not (self.keplerian | self.drifts).all():
            self._osculate()

    def _osculate(self) -> None:
        """Fit elements where they are missing or inexact, and detect which orbits are two-body."""
        export_set, times_s = self.export_set, self._times_s
        around = np.array([export_set.positions_km(times_s + k * _TICK_S) for k in range(3)])
        now = around[0]
        for k in np.flatnonzero(np.isnan(self.rows[:, 0])):
            if not len(known := np.flatnonzero(np.isfinite(around[:, :, k, 0]).all(axis=0))):
                raise DesignerError(
                    f"{export_set.members[k].name} has no orbit in the first day to take elements "
                    "from. Choose others with --satellites, or use --to sp3 or czml."
                )
            (found,) = osculating(around[:, known[0], k, None], _TICK_S)
            age_s = times_s[known[0]] + _TICK_S
            self.rows[k] = found
            self.rows[k, 3] += math.degrees(ROTATION_RAD_S * age_s)
            self.rows[k, 5] -= math.degrees(mean_motion_rad_s(found.semi_major_axis_km) * age_s)
        others = ~(self.keplerian | self.drifts)
        self.rows[others] = self.fitted(two_body, self.rows, others)
        apart_km = np.linalg.norm(two_body(self.rows, times_s) - now, axis=2)
        self.keplerian |= others & (np.nanmax(apart_km, axis=0, initial=0) < _SAME_KM)

    def fitted(self, model: Model, rows: Floats, which: Array) -> Floats:
        """The rows selected by `which`, fitted with `model` to at most one day of positions."""
        wanted_km, places = self.export_set.positions_km(self._times_s), np.flatnonzero(which)
        parts = [places[first : first + _BATCH] for first in range(0, len(places), _BATCH)]
        found = [_least_squares(model, rows[p], self._times_s, wanted_km[:, p]) for p in parts]
        return np.concatenate([rows[:0], *found])
