"""The satellites that are drawn: their paths over the ground, and their orbits in space."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from designer.study.subgroups import subgroup
from designer.views.report.backdrop import JUMP
from designer.views.report.budget import Budget
from designer.views.report.lines import end_to_end, packed_columns, simplified, spread
from designer.views.report.region_map import RegionMap
from designer_core.astro.constants import GM_KM3_S2, SIDEREAL_DAY_S
from designer_core.astro.time_scales import DAY_S
from designer_core.numerics.arrays import Floats
from objectives.constellation import Group
from plugins.calls import orbits_of, propagator_of

_TRACK_POINTS = 481
_TRACK_REVOLUTIONS = 2


class SatelliteSubset:
    """A few of a group's satellites, which cost no more to place than a few should."""

    def __init__(self, group: Group, count: int) -> None:
        self.transmitter = group.transmitter
        self._group = subgroup(group, spread(group.orbit.satellites, count).tolist())

    def __len__(self) -> int:
        return self._group.orbit.satellites

    @cached_property
    def elements(self) -> Floats:
        """A row for each that is present at t = 0."""
        rows = orbits_of(self._group.orbit)
        assert rows is not None
        return rows

    @property
    def period_s(self) -> float:
        """The typical time of a revolution."""
        if not len(self.elements):
            return SIDEREAL_DAY_S
        return float(2 * np.pi * np.sqrt(np.median(self.elements[:, 0]) ** 3 / GM_KM3_S2))

    def positions_km(self, times_s: Floats) -> Floats:
        """Earth-fixed, as [time, satellite, axis]."""
        return propagator_of(self._group.orbit, self._group.drifts).positions_km(times_s)


def subsets_of(groups: Sequence[Group], most: int) -> list[SatelliteSubset]:
    """Up to `most` satellites that have positions, shared out so that small groups are whole."""
    known = [
        g for g in groups if g.orbit.satellites and (g.flown or orbits_of(g.orbit) is not None)
    ]
    chosen = []
    for done, group in enumerate(sorted(known, key=lambda group: group.orbit.satellites)):
        if count := min(group.orbit.satellites, -(-most // (len(known) - done))):
            chosen.append(SatelliteSubset(group, count))
            most -= count
    return chosen


def ground_tracks(
    chosen: Sequence[SatelliteSubset], chart: RegionMap, last_s: float
) -> dict[str, Any]:
    """Each satellite's track for a day or two revolutions, and where it starts."""
    lines, starts = [np.empty((0, 2))], [np.empty((0, 2))]
    for some in chosen:
        end_s = min(last_s, DAY_S, _TRACK_REVOLUTIONS * some.period_s)
        x, y, z = np.moveaxis(some.positions_km(np.linspace(0, end_s, _TRACK_POINTS)), 2, 0)
        across = np.hypot(x, y)
        # Geocentric latitude, which is within 0.2° of the geodetic one.
        places = np.degrees(np.stack([np.arctan2(y, x), np.arctan2(z, across)], axis=-1))
        lines.append(chart.projection.forward(end_to_end(places)))
        starts.append(chart.projection.forward(places[0]))
    return {
        "lines": packed_columns(simplified(np.concatenate(lines), chart.tolerance, JUMP)),
        "starts": packed_columns(np.concatenate(starts)),
        "drawn": sum(map(len, chosen)),
    }


def _ellipses_km(elements: Floats) -> Floats:
    """A row an orbit, each only once: its centre, and its two semi-axes as vectors."""
    shapes = elements[:, :5].copy()
    shapes[shapes[:, 1] == 0, 4] = 0
    axis, e, *angles = np.unique(shapes.round(4), axis=0).T
    (ci, cn, cp), (si, sn, sp) = np.cos(np.radians(angles)), np.sin(np.radians(angles))
    major = axis * np.array([cn * cp - sn * sp * ci, sn * cp + cn * sp * ci, sp * si])
    minor = axis * np.array([-cn * sp - sn * cp * ci, -sn * sp + cn * cp * ci, cp * si])
    return np.vstack([-e * major, major, np.sqrt(1 - e * e) * minor]).T


def in_space(groups: Sequence[Group], budget: Budget) -> dict[str, Any]:
    """Orbits and satellites at t = 0, when inertial and Earth-fixed axes coincide."""
    chosen = subsets_of(groups, budget.dots)
    dots = np.concatenate([np.empty((0, 3)), *(s.positions_km(np.zeros(1))[0] for s in chosen)])
    each = [_ellipses_km(some.elements) for some in chosen]
    kept = [rows[spread(len(rows), max(48 // len(each), 4))] for rows in each]
    return {
        "ellipses": packed_columns(np.concatenate([np.empty((0, 9)), *kept])),
        "dots": packed_columns(dots),
        "drawn": len(dots),
        "thinned": sum(map(len, kept)) < sum(map(len, each)),
    }
