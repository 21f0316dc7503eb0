"""A design's geostationary satellites, its base's first."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from designer.design import Design
from designer.files.design_file import read_design
from designer.files.document import Source
from designer.settings import Settings
from designer.timeline import Timeline, check_files_are_there
from objectives.constellation import Constellation, Group
from objectives.receiver import Mask
from objectives.span import Span
from objectives.zones.stationary import MOST_WANDER_DEG, are_stationary, first_known, in_belt
from plugins.arrays import Floats, Integers
from plugins.calls import density_of, positions_of
from plugins.earth import SIDEREAL_DAY_S
from plugins.errors import DesignerError, warn

_SAMPLES = 25
_MOST_POSITIONS = 1_000_000  # at a time, of a group that has other satellites too


def timeline_of(design: Source | Design, options: Mapping[str, Any]) -> Timeline:
    """A design under those of the options that are its settings."""
    design = read_design(design)
    flags = Settings.read({k: v for k, v in options.items() if k in Settings.model_fields})
    check_files_are_there([design], flags)
    return Timeline(design, design.settings.under(flags))


def _with_positions(design: Design) -> list[Group]:
    groups = [group for group in (*design.base_groups, *design.groups) if group.orbit.satellites]
    lacking = Constellation(groups).without_positions
    for group in lacking:
        if in_belt(density_of(group.orbit).points_km).any():
            warn(f"{group.label} has a density only, so any GEO in it is left out.")
    return [group for group in groups if group not in lacking]


def _names(members: list[tuple[Group, Integers]]) -> tuple[str, ...]:
    """A real satellite keeps its name. Others are numbered in order."""
    own = [group.names[k] if group.names else "" for group, chosen in members for k in chosen]
    counts = Counter(own)
    return tuple(
        name if name and counts[name] == 1 else f"GEO-{k}" for k, name in enumerate(own, 1)
    )


@dataclass(frozen=True)
class Geos:
    """The satellites that stay over one place, whatever their type is called."""

    design: Design
    settings: Settings
    names: tuple[str, ...]
    other_names: frozenset[str]
    """Of the real satellites that are not geostationary."""
    start_km: Floats
    """Where each is at t = 0, or soonest after."""
    _members: list[tuple[Group, Integers]]

    @classmethod
    def of(cls, timeline: Timeline, span: Span) -> "Geos":
        """They are watched for a day, whatever the span, or for as long as the files last."""
        timeline.check(span)
        design = timeline.placed(span)
        times_s = np.unique(np.linspace(0, min(SIDEREAL_DAY_S, timeline.covered_s), _SAMPLES))
        members, places, others = [], [], set[str]()
        for group in _with_positions(design):
            positions = positions_of(group.orbit, times_s)
            if len(chosen := np.flatnonzero(are_stationary(positions, times_s))):
                members.append((group, chosen))
                places.append(first_known(positions[:, chosen]))
            others.update(group.names)
        if not members:
            raise DesignerError(
                f"{design.name} has no geostationary satellite: none stays within "
                f"{MOST_WANDER_DEG:g}° of one place on the equator. Add a [[group]] with "
                'type = "geo", or a base that has some, such as bds3.'
            )
        names, settings = _names(members), timeline.settings_for(span)
        others.difference_update(names)
        return cls(design, settings, names, frozenset(others), np.concatenate(places), members)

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
        longitude = self.longitudes_deg[satellite]
        return f"{self.names[satellite]} ({abs(longitude):.5g}°{'W' if longitude < 0 else 'E'})"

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
        keys = ("mask_deg", "start") if self.design.has_orbit_file else ("mask_deg",)
        return {"name": self.design.name} | {key: table.get(key) for key in keys}

    def rows(self) -> list[dict[str, Any]]:
        """The first columns of a table of them."""
        pairs = zip(self.names, self.longitudes_deg, strict=True)
        return [{"satellite": name, "longitude_deg": longitude} for name, longitude in pairs]
