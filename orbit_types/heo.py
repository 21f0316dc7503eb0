"""Highly eccentric orbit."""

from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from typing import Annotated

from pydantic import Field, PlainSerializer, WrapValidator

from designer_core.astro.repeat_cycle import repeat_cycle
from orbit_types.ground_track import Eccentricity, Longitude, PerigeeArgument, RepeatGroundTrack
from plugins.hooks import hookimpl
from plugins.orbit_type import OrbitType
from plugins.parameters import Inclination, Search

_TYPED_TOLERANCE = 0.004  # so that 1.33 and 1.67 stand for thirds


def _exact_fraction(value: object, checked: Callable[[object], float]) -> float:
    """The revolutions that a number or a text such as "4/3" stands for."""
    if isinstance(value, str):
        with suppress(ValueError, ZeroDivisionError, OverflowError):
            value = float(Fraction(value)) if "/" in value else value
    if not (cycle := repeat_cycle(revs := checked(value), _TYPED_TOLERANCE)):
        raise ValueError(
            f"a track of {revs:g} revolutions a day does not repeat within three days. "
            'Use a whole number, or halves or thirds such as 1.5 or "4/3".'
        )
    return cycle.revolutions if cycle.days == 1 else cycle.revolutions / cycle.days


class Heo(RepeatGroundTrack):
    """Highly eccentric orbits on one track: Molniya by default."""

    name = "heo"

    inclination_deg: Inclination = 63.4
    longitude_deg: Longitude = 118.0
    eccentricity: Eccentricity = 0.740969
    perigee_argument_deg: PerigeeArgument = 270.0
    revs_per_day: Annotated[
        float,
        Field(gt=0, le=16, description="Revolutions in a sidereal day: whole, halves or thirds."),
        Search(values=(1, 1.5, 2, 3)),
        WrapValidator(_exact_fraction),
        PlainSerializer(lambda revs: revs),  # a whole number stays one
    ] = 2


@hookimpl
def designer_orbit_types() -> list[type[OrbitType]]:
    """Register the type."""
    return [Heo]
