"""A design's satellites as tracking takes them: names, groups and states at the start."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from designer.analyses.tracking.estimation.campaign import SatelliteArrays, check_size
from designer.analyses.tracking.inputs.fixing_strategies import FixingStrategies
from designer.analyses.tracking.observations.signals import SignalPairs
from designer.dynamics.orbits import STATE_TIMES_S, initial_states
from designer.formats.orbits.satellite_names import NamedSatellite
from designer.formats.orbits.writing.export_set import ExportSet
from designer.study.design import Design
from designer.study.models import warn_of_cones
from designer.study.settings import Settings
from designer.study.timeline import CHOICE_KEYS, Timeline, check_files_are_there
from designer_core.astro.constants import FARTHEST_KM, GROUND_KM
from designer_core.astro.elements import osculating
from designer_core.astro.geostationary import geostationary_between
from designer_core.astro.span import Span
from designer_core.errors import DesignerError
from designer_core.numerics.arrays import Floats
from objectives.constellation import Constellation, Group

_FIRST_SECOND = Span(1 / 3600, 0.5)
_STATE_STEP_S = STATE_TIMES_S[1] - STATE_TIMES_S[0]


class TrackedSatellite(NamedTuple):
    """The name and the group of one satellite."""

    name: str
    system: str
    group: str
    """The label of the row that summarises it."""
    number: int | None
    """The number of its group, or None if it belongs to the base."""
    is_geo: bool
    absence: str | None
    """Why it cannot be tracked, if it cannot."""


def _group_label(group: Group, system: str, is_own: bool, is_geo: bool) -> str:
    """A base's groups are taken together by type. A file has no types, but its GEOs stand apart."""
    if group.names:
        return f"{system} geo" if is_geo else system
    return group.label if is_own else f"{system} {group.orbit.name}"


def _check_free_flight(members: list[NamedSatellite], positions_km: Floats) -> None:
    for member, orbit in zip(members, osculating(positions_km, _STATE_STEP_S), strict=True):
        axis_km, eccentricity = orbit[:2]
        if axis_km * (1 - eccentricity) < GROUND_KM or axis_km * (1 + eccentricity) > FARTHEST_KM:
            raise DesignerError(
                f"{member.name} would hit the ground or leave the Earth in free flight from its "
                "state at the start, so it has no orbit to determine. Leave it out."
            )


@dataclass(frozen=True)
class TrackedConstellation:
    """The satellites of a design and its base, in that design's order."""

    design: Design
    export_set: ExportSet
    members: list[TrackedSatellite]
    states: Floats
    """The initial position and velocity of each satellite that is present."""

    @classmethod
    def of(cls, design: Design, flags: Settings, span: Span) -> "TrackedConstellation":
        """An orbit file need cover only the start, since the orbits are integrated from there."""
        check_files_are_there([design], flags.only(*CHOICE_KEYS))
        timeline = Timeline(design, design.settings.under(flags))
        timeline.check(_FIRST_SECOND)
        design = timeline.placed(_FIRST_SECOND)
        check_size(design.all_satellites, span)
        groups, bases = (*design.base_groups, *design.groups), len(design.base_groups)
        if lacking := Constellation(groups).without_positions:
            raise DesignerError(
                f"{design.name}: {lacking[0].label} has a density only, and tracking needs "
                "positions. Give it `planes`, or use a type that has them."
            )
        warn_of_cones(groups, "orbit determination")
        export_set = ExportSet(
            design.name, groups, timeline.start, 3600 * span.hours, timeline.covered_s
        )
        positions_km = export_set.positions_km(STATE_TIMES_S)
        present = np.isfinite(positions_km.sum(axis=(0, 2)))
        if not present.any():
            raise DesignerError(
                f"{design.name} has no satellite at the start. Add some, or choose another --start."
            )
        positions_km = positions_km[:, present]
        _check_free_flight([export_set.members[k] for k in np.flatnonzero(present)], positions_km)
        states, geo = initial_states(positions_km), np.zeros(len(present), bool)
        geo[present] = geostationary_between(positions_km[0], positions_km[1], _STATE_STEP_S)
        members = []
        for member, is_geo, there in zip(
            export_set.members, geo.tolist(), present.tolist(), strict=True
        ):
            number = member.group - bases + 1 if member.group >= bases else None
            label = _group_label(groups[member.group], member.system, bool(number), is_geo)
            absence = None if there else "the orbit file has no position for it at the start"
            members.append(
                TrackedSatellite(member.name, member.system, label, number, is_geo, absence)
            )
        return cls(design, export_set, members, states)

    @property
    def present(self) -> list[int]:
        """The places of the satellites that can be tracked."""
        return [k for k, member in enumerate(self.members) if not member.absence]

    def without(self, reasons: Mapping[int, str]) -> "TrackedConstellation":
        """Leave out the satellites at some places, each for a reason."""
        members = [
            member._replace(absence=member.absence or reasons.get(k))
            for k, member in enumerate(self.members)
        ]
        if not any(kept := [k not in reasons for k in self.present]):
            raise DesignerError(
                f"no satellite can be tracked. {members[0].name} cannot, since "
                f"{members[0].absence}. "
                "Give the files of consecutive days, or use fewer --hours."
            )
        return replace(self, members=members, states=self.states[kept])

    def satellites(self, strategies: FixingStrategies, ecom_terms: int) -> SatelliteArrays:
        """The satellites that are present, as the estimator takes them."""
        present = [self.members[k] for k in self.present]
        fixable = np.array([strategies.fixes(m.number, m.system, m.is_geo) for m in present])
        signals = SignalPairs.of([member.system for member in present])
        return SatelliteArrays(self.states, signals, fixable, self.export_set.start, ecom_terms)
