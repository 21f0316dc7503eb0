"""A design's geostationary satellites, its base's first."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from designer.formats.orbits.writing.export_set import ExportSet
from designer.study.design import Design
from designer.study.design_file import read_design
from designer.study.document import Source
from designer.study.models import warn_of_cones
from designer.study.settings import Settings
from designer.study.timeline import Timeline, check_files_are_there
from designer_core.astro.constants import SIDEREAL_DAY_S
from designer_core.astro.geostationary import MOST_INCLINATION_DEG, geostationary_between, in_belt
from designer_core.astro.span import Span
from designer_core.errors import DesignerError, warn
from designer_core.numerics.arrays import Floats, Integers
from objectives.constellation import Constellation, Group
from objectives.receiver import Mask
from plugins.calls import density_of, positions_of

_SAMPLES, _MOMENT_S = 25, 0.25
_MOST_POSITIONS = 1_000_000  # at a time, of a group that has other satellites too


def geo_label(name: str, longitude_deg: float) -> str:
    """A satellite's name with its longitude, as messages and plots show it."""
    return f"{name} ({abs(longitude_deg):.5g}°{'W' if longitude_deg < 0 else 'E'})"


def timeline_of(design: Source | Design, options: Mapping[str, Any]) -> Timeline:
    """A design under those of the options that are its settings."""
    design = read_design(design)
    flags = Settings.read({k: v for k, v in options.items() if k in Settings.model_fields})
    check_files_are_there([design], flags)
    return Timeline(design, design.settings.under(flags))


def _with_positions(design: Design) -> list[Group]:
    groups = [group for group in (*design.base_groups, *design.groups) if group.orbit.satellites]
    warn_of_cones(groups, "the analysis of zones")
    lacking = Constellation(groups).without_positions
    for group in lacking:
        if in_belt(density_of(group.orbit).points_km).any():
            warn(f"{group.label} has a density only, so any GEO in it is left out.")
    return [group for group in groups if group not in lacking]


def _found_in(group: Group, span_s: float) -> tuple[Integers, Floats]:
    """Those that are geostationary whenever they are present, and where each is first."""
    times_s = np.linspace(0, max(span_s - _MOMENT_S, 0), _SAMPLES)
    now, soon = (positions_of(group.orbit, times_s + later_s) for later_s in (0, _MOMENT_S))
    absent = np.isnan(now + soon).any(-1)
    always = (geostationary_between(now, soon, _MOMENT_S) | absent).all(0) & ~absent.all(0)
    chosen = np.flatnonzero(always)
    return chosen, now[absent.argmin(0)[chosen], chosen]


@dataclass(frozen=True)
class GeoSatellites:
    """The satellites that stay over one place, whatever their type is called."""

    design: Design
    settings: Settings
    names: tuple[str, ...]
    """As `tracking` and `export` have them."""
    other_names: frozenset[str]
    """Of the satellites that are not geostationary."""
    start_km: Floats
    """Where each is at t = 0, or soonest after."""
    _members: list[tuple[Group, Integers]]

    @classmethod
    def of(cls, timeline: Timeline, span: Span) -> "GeoSatellites":
        """They are watched for a day, whatever the span, or for as long as the files last."""
        timeline.check(span)
        design = timeline.placed(span)
        groups, watched_s = _with_positions(design), min(SIDEREAL_DAY_S, timeline.covered_s)
        flown = ExportSet(design.name, tuple(groups), None, watched_s, timeline.covered_s).members
        members, places, names, first = [], [], list[str](), 0
        for group in groups:
            chosen, places_km = _found_in(group, watched_s)
            if len(chosen):
                members.append((group, chosen))
                places.append(places_km)
                names += [flown[first + k].name for k in chosen]
            first += group.orbit.satellites
        if not members:
            raise DesignerError(
                f"{design.name} has no geostationary satellite: none has a round, daily orbit "
                f"within {MOST_INCLINATION_DEG:g}° of the equator. Add a [[group]] with "
                'type = "geo", or a base that has some, such as bds3.'
            )
        others = frozenset(member.name for member in flown) - {*names}
        settings = timeline.settings_for(span)
        return cls(design, settings, tuple(names), others, np.concatenate(places), members)

    def __len__(self) -> int:
        return len(self.names)

    @property
    def mask(self) -> Mask:
        """The lowest usable elevation."""
        return self.settings.receiver.mask

    @property
    def longitudes_deg(self) -> list[float]:
        """East, from −180 to 180."""
        x, y, _ = self.start_km.T
        return [round(float(angle), 9) + 0.0 for angle in np.degrees(np.arctan2(y, x))]

    def label(self, satellite: int) -> str:
        """A name with its longitude."""
        return geo_label(self.names[satellite], self.longitudes_deg[satellite])

    def positions_km(self, times_s: Floats) -> Floats:
        """Earth-fixed, as [epoch, satellite, axis]. NaN while one is absent."""
        parts = []
        for group, chosen in self._members:
            blocks = np.array_split(
                times_s, 1 + len(times_s) * group.orbit.satellites // _MOST_POSITIONS
            )
            parts.append(np.concatenate([positions_of(group.orbit, t)[:, chosen] for t in blocks]))
        return np.concatenate(parts, axis=1)

    def conditions(self) -> dict[str, Any]:
        """The design's name and the settings that every result rests on."""
        table = self.settings.completed().table()
        used = {"name": self.design.name, "mask_deg": table["mask_deg"]}
        if self.design.has_orbit_file:
            used |= {"start": table.get("start"), "satellites_chosen": self.settings.satellites}
        return used

    def rows(self) -> list[dict[str, Any]]:
        """The first columns of a table of them."""
        pairs = zip(self.names, self.longitudes_deg, strict=True)
        return [{"satellite": name, "longitude_deg": longitude} for name, longitude in pairs]
