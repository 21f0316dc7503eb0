"""Read an export of elements as its users will, and say how far it strays from the design."""

from collections.abc import Sequence

import numpy as np

from designer.exporting.fitting import Orbits
from designer.exporting.flight import Flight, scattered_s
from designer.files.table import split_rows
from objectives.threads import slices
from orbit_types.real.fleet import Fleet
from orbit_types.real.formats import read_orbits
from plugins.arrays import Floats
from plugins.earth import RADIUS_KM
from plugins.errors import DesignerError, plain_name, warn

_NOTABLE_KM, FARTHEST_KM = 1.0, 100.0
_SAMPLES, _LEAST_SAMPLES, _MOST_POSITIONS, _TIMES_AT_ONCE = 1000, 50, 2_000_000, 25
_WAY_OUT = "Use --to sp3 or czml"
_TRUER = "SGP4 adds the Earth's bulge, the Sun and the Moon"


def check_clocks(flight: Flight, form: str, systems: Sequence[str]) -> None:
    """Warn if a reader, who finds these systems, would share out the clocks in another way."""
    own, found = [member.system for member in flight.members], [plain_name(s) for s in systems]
    if not len(set(own)) == len(set(found)) == len(set(zip(own, found, strict=True))):
        warn(
            f"{form} cannot name these satellites' systems as the design does, so with --clocks "
            "per-system its figures will differ. --to csv keeps any system."
        )


def _read_back(orbits: Orbits, form: str, text: str) -> Fleet:
    flight = orbits.flight
    try:
        fleet = read_orbits(text, flight.start, lambda: split_rows(text))
    except DesignerError:
        fleet = None
    if fleet is None or len(fleet) != len(flight):
        axis_km, e = orbits.rows[:, :2].T
        raise DesignerError(
            f"{form} cannot hold an orbit this low, high or eccentric: the altitudes run from "
            f"{(axis_km * (1 - e)).min() - RADIUS_KM:,.0f} to "
            f"{(axis_km * (1 + e)).max() - RADIUS_KM:,.0f} km. {_WAY_OUT}."
        )
    return fleet


def _worst_km(flight: Flight, fleet: Fleet) -> Floats:
    """How far each satellite strays: infinitely if it is lost while the design has it."""
    count = max(min(_SAMPLES, _MOST_POSITIONS // len(flight)), _LEAST_SAMPLES)
    times_s, worst_km = scattered_s(flight.duration_s, count), np.zeros(len(flight))
    for part in slices(count, _TIMES_AT_ONCE):
        ours = flight.positions_km(times_s[part])
        apart_km = np.linalg.norm(fleet.positions_km(flight.start, times_s[part]) - ours, axis=2)
        apart_km[np.isnan(apart_km)] = np.inf
        apart_km[np.isnan(ours[..., 0])] = 0
        worst_km = np.maximum(worst_km, apart_km.max(axis=0))
    return worst_km


def check_followed(orbits: Orbits, form: str, text: str) -> None:
    """Refuse elements that lose a satellite or stray too far, and tell of any lesser distance.

    SGP4 strays from a two-body orbit because it is the truer of the two, so that is never refused.
    """
    flight, fleet = orbits.flight, _read_back(orbits, form, text)
    worst_km = _worst_km(flight, fleet)
    hours = f"{flight.duration_s / 3600:.4g} h"
    if np.isinf(worst_km).any():
        name = flight.members[worst_km.argmax()].name
        raise DesignerError(f"{form}'s model loses {name} within {hours}. {_WAY_OUT}.")
    held_km = np.where(orbits.keplerian & (form == "OMM"), 0, worst_km)
    if held_km.max() > FARTHEST_KM:
        raise DesignerError(
            f"{form} cannot hold {flight.members[held_km.argmax()].name}, which is on no two-body "
            f"orbit: the best elements are {held_km.max():,.0f} km off within {hours}, and the "
            f"limit is {FARTHEST_KM:g} km. {_WAY_OUT}, or fewer --hours."
        )
    if worst_km.max() > _NOTABLE_KM:
        worst = worst_km.argmax()
        cause = _TRUER if orbits.keplerian[worst] else "its elements are a fit"
        warn(
            f"this {form} strays up to {worst_km.max():,.0f} km from the design within {hours}, "
            f"for {flight.members[worst].name}: {cause}."
        )
    check_clocks(flight, form, fleet.systems)
