"""A day at the site where a design does worst: its PDOP, and its sky."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from designer.study.design import Design
from designer.study.models import constellation_of
from designer.views.maps.angles import degrees
from designer.views.report.budget import Budget
from designer.views.report.lines import end_to_end, packed, packed_columns, simplified, spread
from designer.views.report.orbits import SatelliteSubset, subsets_of
from designer.views.report.sampler import Sampler
from designer_core.astro import look_angles
from designer_core.astro.sites import Sites
from designer_core.astro.span import Span
from designer_core.astro.time_scales import DAY_S
from designer_core.numerics.arrays import Floats
from objectives.constellation import TabulatedSatellites
from objectives.kernels.site_blocks import SiteBlocks
from objectives.metrics.keys import MetricKey
from objectives.receiver import Mask
from objectives.transmitter import Transmitter, within_cones

_PDOP = MetricKey("pdop")
_SKY_TOLERANCE_DEG = 0.4
_MOST_SKY_POINTS = 60  # a satellite, on average


def on_the_sky(
    places_km: Floats, site: Sites, mask: Mask, transmitters: Sequence[Transmitter]
) -> Floats:
    """Rows of Earth-fixed km as degrees east and north of the zenith. NaN is not received.

    There is a transmitter for each row, or one for all.
    """
    (local,) = look_angles.to_local(site, look_angles.lines_of_sight(site, places_km))
    azimuth, elevation = look_angles.azimuths_deg(local), look_angles.elevations_deg(local[:, 2])
    seen = (elevation >= mask.elevations_deg(azimuth)) & within_cones(
        site, places_km, transmitters
    )[0]
    from_zenith = np.where(seen, 90 - elevation, np.nan)
    azimuth = np.radians(azimuth)
    return np.column_stack([from_zenith * np.sin(azimuth), from_zenith * np.cos(azimuth)])


def day_around(moment_s: float, span: Span, epochs: int) -> tuple[Floats, float]:
    """Up to a day of times within the span, with the moment among them, and their step."""
    step_s = min(DAY_S, span.last_s) / epochs
    if step_s == 0:
        return np.zeros(1), span.step_s
    start_s = np.clip(moment_s - DAY_S / 2, 0, max(span.last_s - DAY_S, 0))
    times_s = moment_s + step_s * (np.arange(epochs + 1) - (moment_s - start_s) // step_s)
    return np.maximum(times_s[times_s <= max(span.last_s, moment_s) + 1e-6], 0), step_s


@dataclass(frozen=True)
class WorstSite:
    """One design at one site."""

    design: Design
    site: Sites
    sampler: Sampler
    budget: Budget

    def _pdop(self, placed: TabulatedSatellites) -> Floats:
        site_blocks = SiteBlocks(
            replace(self.site, weight=np.ones(1)), self.design.settings.receiver
        )
        return np.asarray(self.sampler.simulation(placed, site_blocks).series(_PDOP)[0])

    def _sky(self, places_km: Floats, transmitters: Sequence[Transmitter]) -> Floats:
        return on_the_sky(places_km, self.site, self.design.settings.receiver.mask, transmitters)

    def _paths(self, chosen: Sequence[SatelliteSubset], times_s: Floats) -> dict[str, Any]:
        lines = [np.empty((0, 2))]
        for some in chosen:
            step_s = np.clip(some.period_s / 150, 40, 300)
            times = np.linspace(times_s[0], times_s[-1], int(np.ptp(times_s) / step_s) + 2)
            lines.append(self._sky(end_to_end(some.positions_km(times)), [some.transmitter]))
        points, tolerance = np.concatenate(lines), _SKY_TOLERANCE_DEG
        line = simplified(points, tolerance)
        while len(line) > _MOST_SKY_POINTS * self.budget.tracks and tolerance < 2:
            line = simplified(points, tolerance := 2 * tolerance)
        return {"lines": packed_columns(line), "drawn": sum(map(len, chosen))}

    def _in_view(self, placed: TabulatedSatellites, epoch: int) -> dict[str, Any]:
        own = {id(orbit) for orbit in self.design.orbits}
        groups = constellation_of(self.design, self.design.settings).groups
        sizes = [group.orbit.satellites for group in groups]
        is_own = np.repeat([id(group.orbit) in own for group in groups], sizes)
        points = self._sky(
            placed.positions_km(placed.span.times_s(slice(epoch, epoch + 1)))[0],
            placed.transmitters,
        )
        seen = ~np.isnan(points[:, 0])
        parts = {"own": points[seen & is_own], "base": points[seen & ~is_own]}
        marked = {key: rows[spread(len(rows), self.budget.dots)] for key, rows in parts.items()}
        return {key: packed_columns(rows) for key, rows in marked.items()} | {
            "count": int(seen.sum()),
            "drawn": sum(map(len, marked.values())),
        }

    def data(
        self,
        sampled: TabulatedSatellites,
        times_s: Floats,
        base_paths: Sequence[SatelliteSubset],
        worst_s: float | None,
    ) -> dict[str, Any]:
        """The day round `worst_s` or the worst of the sampled times, or else the first day."""
        design, span, budget = self.design, self.design.settings.span, self.budget
        moment_s = times_s[self._pdop(sampled).argmax()] if worst_s is None else worst_s
        moment_s = float(moment_s) if budget.own_day else 0.0
        day_s, step_s = day_around(moment_s, span, budget.day_epochs)
        placed = self.sampler.placed(design, day_s, step_s)
        pdop, base = self._pdop(placed), None
        if design.base_groups and design.groups:
            base = packed(
                self._pdop(self.sampler.placed(replace(design, groups=()), day_s, step_s))
            )
        latitude = round(float(self.site.latitude_deg[0]), 2)
        longitude = round(float(self.site.longitude_deg[0]), 2)
        return {
            "place": f"{degrees(latitude, 'NS')} {degrees(longitude, 'EW')}",
            "is_worst_case": worst_s is not None,
            "start_h": day_s[0] / 3600,
            "step_s": step_s,
            "pdop": packed(pdop),
            "base_pdop": base,
            "peak": int(pdop.argmax()),
            "in_view": self._in_view(placed, int(pdop.argmax())),
            "own_paths": self._paths(subsets_of(design.groups, budget.tracks), day_s),
            "base_paths": self._paths(base_paths, day_s),
        }
