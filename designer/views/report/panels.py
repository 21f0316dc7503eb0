"""What the page's maps and charts show of each design."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from designer.study.design import Design
from designer.views.labels import FigureLabel
from designer.views.report.backdrop import globe
from designer.views.report.budget import Budget
from designer.views.report.lines import packed, spread
from designer.views.report.orbits import ground_tracks, in_space, subsets_of
from designer.views.report.region_map import RegionMap
from designer.views.report.sampler import Sampler
from designer.views.report.worst_site import WorstSite
from designer_core.astro.constants import RADIUS_KM
from designer_core.astro.sites import Sites
from designer_core.numerics.arrays import Floats
from designer_core.numerics.threads import Threads
from objectives.kernels.site_blocks import SiteBlocks
from objectives.metrics.geometry import METRICS
from objectives.metrics.keys import MetricKey
from objectives.models.names import DENSITY, SIMULATION
from objectives.models.result import area_mean
from objectives.regions import DEFAULT_SITES, Region
from objectives.regions.site_list import SiteList
from objectives.worst_case.extremes import required_extremes

_MEANS = [f"{metric}.mean" for metric in dict.fromkeys(["pdop", *METRICS])]
_EXTREMES = ["pdop.max", "visible.min", "availability"]
_OUTAGE = "longest_outage_s"
_CHECKED = [MetricKey(metric, "mean") for metric in ("pdop", "hdop", "vdop", "visible")]
_PARALLELS = 12


def _sample(region: Region, count: int) -> Sites:
    """The sites of the headline figures if they are few enough, or else fewer."""
    if count >= (len(region.sites) if isinstance(region, SiteList) else DEFAULT_SITES):
        return region.sample()
    return region.sample(count, count // 4)


def _parallels(region: Region, sample: Sites, count: int) -> Sites:
    """About `count` sites in rows of one latitude, or some of a list's own. They have no weight."""
    if isinstance(region, SiteList):
        sites = sample[spread(len(sample), count)]
    else:
        height = region.north_deg - region.south_deg
        sites = region.parallels(float(np.clip(height / _PARALLELS, 0.05, 5)))
        rows = [np.flatnonzero(sites.latitude_deg == at) for at in np.unique(sites.latitude_deg)]
        most = max(count // len(rows), 7) | 1  # an even count falls in step with most patterns
        sites = sites[np.concatenate([row[spread(len(row), most)] for row in rows])]
    return replace(sites, weight=np.zeros(len(sites)))


class Panels:
    """Samples a region in the same way for every design on one base."""

    def __init__(self, first: Design, budget: Budget, threads: Threads) -> None:
        settings = first.settings
        self._first, self._budget, self._span = first, budget, settings.span
        self._sampler, self._times_s = Sampler(first, threads), budget.times_s(settings.span)
        self._sample = _sample(settings.area, budget.sites)
        self._map = RegionMap(settings.area, self._sample, budget.cells)
        rows = _parallels(settings.area, self._sample, budget.sites // 4)
        self._latitudes, self._row = np.unique(rows.latitude_deg, return_inverse=True)
        self._cells = SiteBlocks(self._map.sites, settings.receiver)
        self._survey = SiteBlocks(self._sample + rows, settings.receiver)
        self._every_epoch = len(self._times_s) == len(self._span)
        # The length of an outage cannot be told from scattered epochs.
        self._added = settings.shown_metrics
        added = [f"{metric}.{end}" for metric in self._added for end in ("mean", "max")]
        self._layers = [_MEANS[0], *_EXTREMES, *[_OUTAGE] * self._every_epoch, *added, *_MEANS[1:]]
        self._base_paths = subsets_of(first.base_groups, budget.tracks)

    def _summary(self, on_map: dict[str, Floats], surveyed: dict[str, Floats]) -> dict[str, Any]:
        pdop, weight = surveyed["pdop.mean"][len(self._sample) :], self._survey.sites.weight
        return {
            "layers": {name: packed(on_map[name]) for name in self._layers if name in on_map},
            "by_latitude": packed(np.bincount(self._row, pdop) / np.bincount(self._row)),
            "means": {f.name: float(area_mean(surveyed[f.name], weight)) for f in _CHECKED},
        }

    def _by_density(self, design: Design, mapped: bool) -> dict[str, Any]:
        on_map = self._sampler.density(design, self._cells, self._added) if mapped else {}
        return self._summary(on_map, self._sampler.density(design, self._survey))

    def _by_simulation(
        self, design: Design, with_site: bool, worst_case: Mapping[str, Any] | None = None
    ) -> dict[str, Any]:
        sampler = self._sampler
        placed = sampler.placed(design, self._times_s, self._span.step_s)
        figures = [
            *(MetricKey(metric, "mean") for metric in (*METRICS, *self._added)),
            MetricKey("availability"),
        ]
        on_map = sampler.simulation(placed, self._cells).result(figures).by_site
        if not self._span.hours:
            on_map[_OUTAGE] = np.zeros(len(self._map.sites))
        surveyed = sampler.simulation(placed, self._survey).result(_CHECKED).by_site
        summary = self._summary(on_map, surveyed)
        if with_site:
            keys = [surveyed[name][: len(self._sample)] for name in ("pdop.mean", "pdop.max")]
            site = self._sample[np.lexsort(keys)[-1:]]
            moment_s = None
            if worst_case:
                site, moment_s = self._site_at(worst_case), worst_case["time_s"]
            worst = WorstSite(design, site, sampler, self._budget)
            place = self._map.projection.forward(
                np.column_stack([site.longitude_deg, site.latitude_deg])
            )
            summary["site"] = worst.data(placed, self._times_s, self._base_paths, moment_s)
            summary["site"]["on_map"] = place[0].tolist()
        return summary

    def _site_at(self, place: Mapping[str, Any]) -> Sites:
        """The site at a latitude and a longitude, with its height if it is one of a list."""
        site, whole = (
            Sites.of(place["latitude_deg"], place["longitude_deg"], 1.0),
            self._first.settings.area.sample(),
        )
        nearest = (whole.ups() @ site.ups()[0]).argmax(keepdims=True)
        return replace(site, height_m=whole.height_m[nearest])

    def of(self, design: Design, worst_case: Mapping[str, Any] | None) -> dict[str, Any]:
        """One design's part of the page, given the place and time of its worst PDOP if known."""
        simulated, budget = design.model == SIMULATION, self._budget
        drawn = subsets_of(design.groups, budget.tracks) if design.groups else self._base_paths
        return {
            SIMULATION: self._by_simulation(design, True, worst_case) if simulated else None,
            DENSITY: self._by_density(design, mapped=not simulated),
            "tracks": ground_tracks(drawn, self._map, self._span.last_s),
            "space": in_space(design.groups, budget),
        }

    def of_base(self, models: set[str]) -> dict[str, Any] | None:
        """The base alone, by each model that some design is judged by."""
        base = replace(self._first, groups=())
        if not base.all_satellites:
            return None
        return {
            SIMULATION: self._by_simulation(base, False) if SIMULATION in models else None,
            DENSITY: self._by_density(base, mapped=True) if DENSITY in models else None,
            "space": in_space(base.base_groups, self._budget),
            "satellites": base.all_satellites,
        }

    def shared(self) -> dict[str, Any]:
        """What is the same for every design."""
        settings, span = self._first.settings, self._span
        some = f"{len(self._times_s):,} of the {len(span):,} epochs of " * (not self._every_epoch)
        listed = settings.area.sites if isinstance(settings.area, SiteList) else None
        return {
            "map": self._map.data(),
            "globe": globe(),
            "earth_km": RADIUS_KM,
            "centre": [self._map.projection.longitude_deg, self._map.projection.latitude_deg],
            "layers": [FigureLabel.of(name).data() for name in self._layers],
            "checked": [FigureLabel.of(figure.name).data() for figure in _CHECKED],
            "latitudes": self._latitudes.tolist(),
            "listed_sites": len(listed) if listed else None,
            "sample": {
                "sites": len(self._sample),
                "epochs": f"{some}{span}",
                "own_day": self._budget.own_day,
            },
            "skyline": packed(settings.receiver.mask.elevations_deg(np.arange(361.0))),
            "limits_by_metric": {
                f.metric: v for f, v in required_extremes(settings.receiver).items()
            },
        }
