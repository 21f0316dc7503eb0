"""A design's satellites with its base's, as they are in a later year."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from designer.formats.orbits.satellite_names import named_satellites
from designer.study.design import Base, Design
from designer.study.subgroups import with_elements
from designer_core.errors import DesignerError, warn
from designer_core.numerics.arrays import Array, Floats, Integers
from designer_core.wording import listed
from objectives.constellation import Group
from objectives.metrics.orbit_limits import apogees_km, perigees_km
from objectives.mission.drift import History, check_orbit_count
from objectives.mission.mean_orbits import MeanOrbits, mean_orbits


@dataclass(frozen=True)
class Fleet:
    """Every satellite that has an orbit at the start, those of the base first."""

    design: Design
    orbits: MeanOrbits
    names: list[str]
    group_numbers: Integers

    @classmethod
    def of(cls, design: Design, covered_s: float) -> "Fleet":
        """The satellites of a design whose orbit files last for `covered_s`."""
        groups = [*design.base_groups, *design.groups]
        check_orbit_count(sum(group.orbit.satellites for group in groups if group.flown))
        orbits, named = mean_orbits(groups, covered_s), named_satellites(groups)
        is_present, names = (
            np.isfinite(orbits.elements).all(axis=1),
            np.array([s.name for s in named]),
        )
        if not is_present.any():
            raise DesignerError(f"{design.name} has no satellite with an orbit at the start.")
        if absent := names[~is_present].tolist():
            warn(f"these have no orbit on the first day, and are left out: {listed(absent)}.")
        present = MeanOrbits(*(values[is_present] for values in vars(orbits).values()))
        numbers = np.array([satellite.group for satellite in named])
        return cls(design, present, names[is_present].tolist(), numbers[is_present])

    @property
    def is_own(self) -> Array:
        """Which satellites are not the base's. For a base alone, all of them count."""
        is_own = self.group_numbers >= len(self.design.base_groups)
        return is_own if is_own.any() else ~is_own

    def _groups(self, groups: list[Group], first: int, rows: Floats) -> tuple[Group, ...]:
        found = []
        for number, group in enumerate(groups, first):
            is_up = (self.group_numbers == number) & ~np.isnan(rows[:, 0])
            later = replace(group, motion="j2") if group.flown else group
            for keeps_track in np.unique(self.orbits.keeps_track[is_up]):
                own = is_up & (self.orbits.keeps_track == keeps_track)
                found.append(with_elements(later, rows[own], keeps_track))
        return tuple(found)

    def design_with(self, rows: Floats) -> Design:
        """The design with other Earth-fixed elements, without the satellites whose row is NaN."""
        design, base = self.design, self.design.base_groups
        bases = (Base("base", self._groups(base, 0, rows)),) if base else ()
        groups = self._groups(list(design.groups), len(base), rows)
        return replace(design, groups=groups, bases=bases, file=None)

    def table(self, history: History, marks: list[float]) -> list[dict[str, Any]]:
        """Each satellite's entry of the JSON, the design's own first."""
        rows = history.of_date.reshape(-1, 6)
        keys: tuple[str, ...] = (
            "eccentricity",
            "inclination_deg",
            "raan_deg",
            "perigee_argument_deg",
        )
        keys += ("perigee_km", "apogee_km", "semi_major_axis_km", "mean_anomaly_deg")
        values = np.column_stack(
            [rows[:, 1:5], perigees_km(rows), apogees_km(rows), rows[:, [0, 5]]]
        )
        values = np.where(np.isnan(values), np.array(None), values).reshape(
            len(marks), -1, len(keys)
        )
        is_own = self.is_own
        return [
            {
                "satellite": self.names[k],
                "in_base": bool(self.group_numbers[k] < len(self.design.base_groups)),
                "delta_v_m_s": float(history.delta_v_m_s[k]),
                "reentry_year": None if np.isnan(end := history.reentry_years[k]) else float(end),
                "years": [
                    {"year": year, **dict(zip(keys, own, strict=True))}
                    for year, own in zip(marks, values[:, k].tolist(), strict=True)
                ],
            }
            for k in np.argsort(~is_own, kind="stable")
        ]
