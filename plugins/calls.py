"""Call a plugin's code, and blame it by name if it fails or gives what cannot be right."""

import math
from collections.abc import Callable
from functools import partial
from itertools import chain
from typing import Any, TypeVar

import numpy as np

from designer_core.astro.propagator import Propagator, TwoBody
from designer_core.errors import DesignerError
from designer_core.numerics.arrays import Floats
from plugins.density import Density
from plugins.objective import Objective
from plugins.orbit_type import (
    InvalidOutput,
    OrbitType,
    checked_positions,
    defines,
    is_two_body,
    sampled_density,
)
from plugins.registry import installed

Answer = TypeVar("Answer")
WEIGHT_TOLERANCE = 1e-4
_ROUGH_POINTS = 512


class PluginError(DesignerError):
    """A plugin's code failed for some values."""

    __module__ = "designer"

    def __init__(self, kind: type[OrbitType] | type[Objective], case: str, cause: str) -> None:
        self.plugin, self.case, self.cause = kind.name, case, cause
        what = "orbit type" if issubclass(kind, OrbitType) else "objective"
        package = installed().origin_of(kind).package
        super().__init__(f"the {what} {kind.name!r} from {package} failed for {case}: {cause}")

    def __reduce__(self) -> tuple[Any, ...]:
        """Unpickle without `__init__`, because the other process may not have the plugin."""
        return DesignerError.__new__, (type(self), *self.args), vars(self)


def cause_of(method: str, error: Exception) -> str:
    """What went wrong in a method, in one line."""
    if isinstance(error, PluginError):
        return error.cause
    return str(error) if isinstance(error, InvalidOutput) else f"{method}() raised {error!r}."


def _blamed(orbit: OrbitType, method: str, call: Callable[[], Answer]) -> Answer:
    try:
        return call()
    except InvalidOutput as error:  # our own check raised it, so its traceback would not help
        raise PluginError(type(orbit), orbit.spelt_out(), str(error)) from None
    except Exception as error:
        raise PluginError(type(orbit), orbit.spelt_out(), cause_of(method, error)) from error


def _flat_elements(orbit: OrbitType) -> Floats | None:
    if (known := orbit._valid_elements()) is not None:  # noqa: SLF001 (not for plugins)
        return known.ravel()
    if (rows := orbit.elements()) is None:
        return None
    flat = list(chain.from_iterable(rows))
    if len(flat) != 6 * orbit.satellites and not orbit.may_be_absent:
        raise InvalidOutput(
            f"elements() must give one Elements for each of {orbit.satellites} satellites."
        )
    if not math.isfinite(sum(flat)):
        raise InvalidOutput(
            "elements() gave NaN or infinity. Give finite numbers, or refuse such values."
        )
    if flat and not (min(flat[::6]) > 0 and min(flat[1::6]) >= 0 and max(flat[1::6]) < 1):
        raise InvalidOutput(
            "elements() must give a positive axis, and an eccentricity from 0 to under 1."
        )
    return np.array(flat, float)


def elements_of(orbit: OrbitType) -> Floats | None:
    """Six numbers for each satellite in turn, or None if the group has a density only."""
    return (
        _blamed(orbit, "elements", lambda: _flat_elements(orbit))
        if orbit.satellites
        else np.empty(0)
    )


def orbits_of(orbit: OrbitType) -> Floats | None:
    """A group's elements with a row for each satellite, or None if it has a density only."""
    elements = elements_of(orbit)
    return None if elements is None else elements.reshape(-1, 6)


def positions_of(orbit: OrbitType, times_s: Floats) -> Floats:
    """Earth-fixed km as [time, satellite, axis]."""
    return _blamed(orbit, "positions_km", lambda: checked_positions(orbit, times_s))


class PluginPositions(Propagator):
    """The positions that a group computes for itself, as a plugin or an orbit file may."""

    def __init__(self, orbit: OrbitType) -> None:
        self.orbit, self.satellites = orbit, orbit.satellites

    def positions_km(self, times_s: Floats) -> Floats:
        """Earth-fixed positions as [time, satellite, axis], which have been checked."""
        return positions_of(self.orbit, times_s)


def propagator_of(orbit: OrbitType, drifts: bool = False) -> Propagator:
    """What moves a group's satellites. The group must have positions."""
    if is_two_body(type(orbit)) and (rows := orbits_of(orbit)) is not None:
        return TwoBody(rows, drifts)
    return PluginPositions(orbit)


def _checked_density(orbit: OrbitType, density: Any) -> Density:
    if not isinstance(density, Density):
        raise InvalidOutput(
            f"density() gave a {type(density).__name__}. Return a designer.Density."
        )
    points, weights, rings = density.points_km, density.weights, density.rings
    steps = points if density.steps_km is None else density.steps_km
    if not (weights.ndim == 1 and points.shape == steps.shape == (len(weights), 3)):
        raise InvalidOutput(
            "density() must give points_km as [point, axis], and a weight for each point."
        )
    if rings.shape[1:] != (4,):
        raise InvalidOutput(
            "density() must give each ring as [south_deg, north_deg, radius_km, weight]."
        )
    if not math.isfinite(points.sum() + steps.sum() + rings.sum() + weights.sum()):
        raise InvalidOutput("density() gave NaN or infinity. Give finite points and weights.")
    if min(weights.min(initial=0), rings[:, 3].min(initial=0)) < 0:
        raise InvalidOutput(
            "density() gave a negative weight. A weight is a share of time, 0 or more."
        )
    total = density.satellites
    if abs(total / orbit.satellites - 1) > WEIGHT_TOLERANCE and not orbit.may_be_absent:
        raise InvalidOutput(
            f"the weights of density() sum to {total:.6g}, and must sum to the count, "
            f"{orbit.satellites}. Multiply them by count / weights.sum()."
        )
    return density


def density_of(orbit: OrbitType, rough: bool = False) -> Density:
    """A group's density. If it comes from positions, a `rough` one takes fewer of them."""
    if not orbit.satellites:
        return Density()
    sampled = rough and not defines(type(orbit), "density")
    make = partial(sampled_density, orbit, _ROUGH_POINTS) if sampled else orbit.density
    return _blamed(orbit, "density", lambda: _checked_density(orbit, make()))


def words_for(orbit: OrbitType) -> str:
    """A group in a few words. A mistake in a type's own `describe` must not cost a whole run."""
    try:
        return str(orbit.describe())
    except Exception:
        return OrbitType.describe(orbit)
