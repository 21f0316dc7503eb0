"""Groups made from a design's own: some of their satellites, or the same in later years."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from pydantic import InstanceOf

from designer.ephemerides.real_orbits import RealOrbits
from designer_core.astro.elements import Elements
from designer_core.numerics.arrays import Floats
from objectives.constellation import Group
from plugins.calls import orbits_of, positions_of
from plugins.orbit_type import OrbitType, is_two_body


class ListedOrbits(OrbitType):
    """Satellites whose elements are given one by one."""

    name = "listed"

    rows: InstanceOf[tuple[Elements, ...]]

    @property
    def satellites(self) -> int:
        """One for each row."""
        return len(self.rows)

    def elements(self) -> tuple[Elements, ...]:
        """The rows."""
        return self.rows

    def spelt_out(self) -> str:
        """The rows are too many for a message."""
        return f"{self.satellites:,} listed orbits"


class ListedTracks(ListedOrbits):
    """The same for satellites that are kept on their ground tracks."""

    keeps_track = True


class _Selection(OrbitType):
    """Some satellites of a group that computes its own positions."""

    name = "selection"
    may_be_absent = True

    whole: InstanceOf[OrbitType]
    places: tuple[int, ...]

    @property
    def satellites(self) -> int:
        return len(self.places)

    def positions_km(self, times_s: ArrayLike) -> Floats:
        return positions_of(self.whole, np.array(times_s, float).ravel())[:, self.places]


def _shared_values(orbit: OrbitType) -> dict[str, object]:
    return {key: getattr(orbit, key) for key in OrbitType.model_fields}


def with_elements(group: Group, rows: Floats, keeps_track: bool) -> Group:
    """A group with the same signal and cost, whose satellites have other elements."""
    kind, listed = ListedTracks if keeps_track else ListedOrbits, map(Elements._make, rows.tolist())
    orbit = kind.model_validate({"rows": tuple(listed)} | _shared_values(group.orbit))
    return replace(group, orbit=orbit, names=(), flown=False)


def subgroup(group: Group, places: Sequence[int]) -> Group:
    """Some satellites of a group that has positions."""
    orbit, names = group.orbit, tuple(map(group.name_of, places))
    if isinstance(orbit, RealOrbits):
        return replace(group, orbit=orbit.select(places), names=names)
    if is_two_body(type(orbit)) and (rows := orbits_of(orbit)) is not None:
        return replace(
            with_elements(group, rows[list(places)], type(orbit).keeps_track), names=names
        )
    values = {"whole": orbit, "places": places} | _shared_values(orbit)
    return replace(group, orbit=_Selection.model_validate(values), names=names)
