"""How fast satellites can move, which a proof needs in order to bridge the time between epochs."""

import math
from dataclasses import dataclass, replace
from typing import Protocol, runtime_checkable

import numpy as np

from designer_core.astro.constants import GM_KM3_S2, ROTATION_RAD_S
from designer_core.astro.secular import ANOMALY, secular_rates_rad_s
from designer_core.numerics.arrays import Array, Floats
from objectives.constellation import Constellation, ReducedConstellation
from plugins.calls import orbits_of
from plugins.orbit_type import is_two_body

# Gravity at the ground, with the Coriolis and centrifugal terms out to the Earth's Hill sphere.
_FREE_FALL_KM_S2 = 0.04


@runtime_checkable
class FreeFlight(Protocol):
    """A group of real satellites, which nothing moves much faster than gravity does."""

    def presence_changes_s(self) -> Floats:
        """The times at which a satellite appears or disappears, other than by decaying."""

    def last_covered_s(self) -> float:
        """The time after which the group has no positions."""


@dataclass(frozen=True)
class MotionBounds:
    """What is known of some satellites' motion in Earth-fixed axes."""

    limits: Floats
    """[2, satellite]: the greatest speed in km/s, and the greatest acceleration in km/s²."""
    elements: Floats | None
    """Each satellite's elements, if all of them follow Kepler's laws."""
    drifts: Array
    """Whether each satellite's elements turn at J2's secular rates."""
    changes_s: Floats
    """The times at which a satellite appears or disappears."""
    end_s: float
    unknown: str | None
    """The label of a group whose limits are only assumed, so that no bound can be proved."""

    @property
    def needs_chords(self) -> bool:
        """Whether some satellite is often much slower than its greatest speed."""
        return self.elements is None or bool((self.elements[:, 1] > 0.05).any())


def two_body_limits(elements: Floats) -> Floats:
    """Each orbit's greatest speed and acceleration in Earth-fixed axes, as [2, satellite].

    The squared speed is v² − 2ω·h·cos i + ω²ρ², where ρ is the distance from the axis. With the
    radius in place of ρ, that is convex in the radius, so it is greatest at an apsis.
    """
    axis, e, spin = elements[:, 0], elements[:, 1], ROTATION_RAD_S
    radii = axis * np.array([1 - e, 1 + e])
    momentum_z = np.sqrt(GM_KM3_S2 * axis * (1 - e * e)) * np.cos(np.radians(elements[:, 2]))
    squares = (GM_KM3_S2 * (2 / radii - 1 / axis) + (spin * radii) ** 2).max(axis=0)
    speed = np.sqrt(np.maximum(squares - 2 * spin * momentum_z, 0) + 1e-15 * squares)
    return np.array([speed, GM_KM3_S2 / radii[0] ** 2 + 2 * spin * speed + spin**2 * radii[1]])


def secular_limits(elements: Floats) -> Floats:
    """The same for orbits that turn at J2's secular rates.

    Such a satellite runs along its ellipse at a slightly changed rate, in axes that spin about the
    pole and about the orbit's normal. Each added term is bounded by its greatest size.
    """
    axis, e, rates = elements[:, 0], elements[:, 1], secular_rates_rad_s(elements)
    scale = rates[:, ANOMALY] / np.sqrt(GM_KM3_S2 / axis**3)
    near, far = axis * (1 - e), axis * (1 + e)
    fastest, turn = np.sqrt(GM_KM3_S2 * (1 + e) / near), np.abs(rates[:, :ANOMALY]).sum(axis=1)
    speed = two_body_limits(elements)[0] + np.abs(scale - 1) * fastest + turn * far
    spin = ROTATION_RAD_S + turn
    gravity = scale**2 * GM_KM3_S2 / near**2
    return np.array([speed, gravity + 2 * spin * scale * fastest + spin * (spin + turn) * far])


def motion_bounds(satellites: Constellation | ReducedConstellation) -> MotionBounds:
    """The bounds for a constellation whose groups all have positions."""
    if isinstance(satellites, ReducedConstellation):
        whole, lost = motion_bounds(satellites.whole), list(satellites.lost)
        elements = None if whole.elements is None else np.delete(whole.elements, lost, axis=0)
        kept = np.delete(np.arange(len(whole.drifts)), lost)
        return replace(
            whole,
            limits=whole.limits.take(kept, axis=1),
            elements=elements,
            drifts=whole.drifts[kept],
        )
    limits, changes_s, end_s = [np.empty((2, 0))], [np.empty(0)], math.inf
    unknown, all_two_body = None, True
    for group in (group for group in satellites.groups if group.orbit.satellites):
        orbit = group.orbit
        if is_two_body(type(orbit)) and (rows := orbits_of(orbit)) is not None:
            limits.append(secular_limits(rows) if group.drifts else two_body_limits(rows))
            continue
        all_two_body = False
        limits.append(np.tile([[math.inf], [_FREE_FALL_KM_S2]], orbit.satellites))
        if isinstance(orbit, FreeFlight):
            changes_s.append(orbit.presence_changes_s())
            end_s = min(end_s, orbit.last_covered_s())
        else:
            unknown = unknown or group.label
    elements = satellites.orbits if all_two_body else None
    changes = np.unique(np.concatenate(changes_s))
    drifts = np.repeat([group.drifts for group in satellites.groups], np.diff(satellites.firsts))
    return MotionBounds(np.concatenate(limits, axis=1), elements, drifts, changes, end_s, unknown)
