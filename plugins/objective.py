"""The class that every objective extends."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

from numpy.typing import ArrayLike

from designer_core.astro.span import Span
from designer_core.numerics.arrays import Floats
from plugins.metric_spec import MetricSpec
from plugins.orbit_type import OrbitType

# What `measure` may ask for, by the names of its arguments.
INPUTS = ("design", "sites", "receiver", "results", "systems", "transmitters")
TIMED_INPUTS = ("times_s", "positions_km", "elevations_deg", "propagator")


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
    relative_cost: ClassVar[float] = 1.0
    """About how many PDOPs one value costs. A search gives a costly objective smaller samples."""

    def own_times_s(self, span: Span, design: Groups) -> Floats | None:
        """The times at which to measure within a span, if they are not its epochs."""
        return None


@functools.cache
def _arguments(method: Callable[..., ArrayLike]) -> tuple[str, ...]:
    return tuple(inspect.signature(method).parameters)[1:]


def asked_by(objective: Objective | type[Objective]) -> tuple[str, ...]:
    """The names of the arguments of its `measure`."""
    kind = objective if isinstance(objective, type) else type(objective)
    return _arguments(kind.measure)


def sees_a_loss(objective: Objective | type[Objective]) -> bool:
    """Whether it asks for an input that changes when one satellite is lost."""
    return bool(
        {"results", "positions_km", "elevations_deg", "propagator"} & set(asked_by(objective))
    )


def is_timed(objective: Objective | type[Objective]) -> bool:
    """Whether only a simulation can give it what it asks for."""
    return any(name in TIMED_INPUTS for name in asked_by(objective))
