"""The class that every objective extends."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

from numpy.typing import ArrayLike

from plugins.metric_spec import MetricSpec
from plugins.orbit_type import OrbitType

# What `measure` may ask for, by the names of its arguments.
INPUTS = ("design", "sites", "receiver", "results", "systems")
TIMED_INPUTS = ("times_s", "positions_km", "elevations_deg")


@dataclass(frozen=True)
class Groups:
    """A design, as an objective is given it."""

    orbits: tuple[OrbitType, ...]
    """Its own groups."""
    base_orbits: tuple[OrbitType, ...]


class Objective(MetricSpec):
    """A metric that a plugin adds. Its fields are its settings, from a file's [objective.NAME].

    An objective sets `name` and `better`, and defines `measure`. The names of that method's
    arguments say which inputs it needs. With `per_site`, it returns [site] or [time, site], and it
    may be called for a part of the sites at a time.
    """

    measure: ClassVar[Callable[..., ArrayLike]]


@functools.cache
def _arguments(method: Callable[..., ArrayLike]) -> tuple[str, ...]:
    return tuple(inspect.signature(method).parameters)[1:]


def asked_by(objective: Objective | type[Objective]) -> tuple[str, ...]:
    """The names of the arguments of its `measure`."""
    kind = objective if isinstance(objective, type) else type(objective)
    return _arguments(kind.measure)


def sees_a_loss(objective: Objective | type[Objective]) -> bool:
    """Whether it asks for an input that changes when one satellite is lost."""
    return bool({"results", "positions_km", "elevations_deg"} & set(asked_by(objective)))


def is_timed(objective: Objective | type[Objective]) -> bool:
    """Whether only a simulation can give it what it asks for."""
    return any(name in TIMED_INPUTS for name in asked_by(objective))
