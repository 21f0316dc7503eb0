"""The class that every objective extends."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, Literal

from numpy.typing import ArrayLike
from pydantic import BaseModel, ConfigDict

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


class Objective(BaseModel):
    """A measure of a design. Its fields are its settings, from a file's [objective.NAME] table.

    An objective sets `name` and `better`, and defines `measure`. That method's arguments say what
    it needs, and it is given just those.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    name: ClassVar[str]
    better: ClassVar[Literal["lower", "higher"] | None]
    """With None it can be a constraint, and not an objective."""
    per_site: ClassVar[bool] = False
    """`measure` returns [site] or [time, site], and its figures are NAME.mean, .min and .max.

    It may then be called for a part of the sites at a time.
    """
    on_request: ClassVar[bool] = False
    """It is computed only where it is named: as an objective, in a constraint, or by its table."""
    measure: ClassVar[Callable[..., ArrayLike]]


@functools.cache
def _arguments(method: Callable[..., ArrayLike]) -> tuple[str, ...]:
    return tuple(inspect.signature(method).parameters)[1:]


def asked_by(objective: Objective | type[Objective]) -> tuple[str, ...]:
    """The names of the arguments of its `measure`."""
    kind = objective if isinstance(objective, type) else type(objective)
    return _arguments(kind.measure)


def is_timed(objective: Objective | type[Objective]) -> bool:
    """Whether only a simulation can give it what it asks for."""
    return any(name in TIMED_INPUTS for name in asked_by(objective))
