"""The sites and epochs on which candidates are evaluated."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from designer_core.astro.constants import SIDEREAL_DAY_S
from designer_core.astro.sites import Sites
from designer_core.numerics.arrays import WIDTH, Floats
from objectives.regions import Region
from objectives.regions.site_list import SiteList
from optimiser.space.problem import Problem
from plugins.orbit_type import spread_times_s

DAYS, _FEWEST_DAYS = 30, 3
MOST_PLUGIN_SITES = 500
_MOST_SWEEP_EPOCHS = 512
EDGE_WEIGHT = 0.04


class WorstCases(NamedTuple):
    """Some sites, and the times at which a figure is worst there."""

    sites: Sites
    times_s: Floats
    step_s: float = 0.0
    """If the times follow one another through an outage, the step between them."""


def whole_days(problem: Problem) -> int:
    """Return the days over which epochs are spread, or 0 for an orbit file too short for that."""
    days = min(DAYS, int(problem.span.last_s // SIDEREAL_DAY_S))
    return days if days >= _FEWEST_DAYS else 0


def block_sites(region: Region, blocks: int, edge: bool) -> Sites:
    """Return enough sites to fill `blocks` blocks. With `edge`, a third lie on the boundary."""
    capacity = blocks * WIDTH
    outline = capacity // 3 if edge else 1
    for count in range(capacity, 0, -1):
        sites = region.sample(count, outline)
        sites = sites if edge else sites[sites.weight > 0]
        if len(sites) <= capacity:
            break
    return sites


def with_plugin_sites(problem: Problem, sites: Sites) -> Sites:
    """Return a list's own sites in place of a sample of them, if a plugin measures the region.

    Only the plugin knows which sites matter to it. Of a long list, it gets the sample, and as many
    of the sites of no weight as `MOST_PLUGIN_SITES` allows.
    """
    if not (problem.regional_measures and isinstance(problem.region, SiteList)):
        return sites
    whole = problem.region.sites
    if len(whole) <= MOST_PLUGIN_SITES:
        return whole
    return sites + whole[np.flatnonzero(whole.weight == 0)[:MOST_PLUGIN_SITES]]


@dataclass(frozen=True)
class Sample:
    """A set of sites and epochs. An epoch of zero weight counts only in extremes and outages."""

    sites: Sites
    times_s: Floats
    epochs: Floats
    """The weight of each epoch and the seconds that it adds to an outage, as [2, epoch]."""

    @classmethod
    def of(
        cls, problem: Problem, blocks: int, epochs: int, shift: float, weight_edge: bool = False
    ) -> "Sample":
        """Return a sample whose epochs are spread over a month.

        Each `shift`, from 0 to 1, gives different epochs.

        With `weight_edge`, the region's boundary gets a small weight. A design then cannot improve
        its mean by leaving the strip beyond the outermost sites without a fix.
        """
        figures = [figure for figure in problem.figures if not figure.of_design]
        is_global = (problem.region.south_deg, problem.region.north_deg) == (-90, 90)
        # A plugin's objective may use the sites of no weight, so it gets them as they are.
        for_plugins = bool(problem.regional_measures)
        weight_edge = weight_edge and not is_global and not for_plugins
        edge = weight_edge or for_plugins or any(figure.is_extreme for figure in figures)
        sites = with_plugin_sites(
            problem, block_sites(problem.region, blocks + (edge and blocks // 2), edge)
        )
        if weight_edge and (outline := sites.weight == 0).any():
            share = EDGE_WEIGHT * sites.weight.sum() / max(outline.sum(), WIDTH)
            sites = replace(sites, weight=sites.weight + share * outline)
        times_s = spread_times_s(epochs, days := whole_days(problem), shift)
        if not days:
            times_s = (np.arange(epochs) + shift) / epochs * problem.span.last_s
        sample = cls(
            sites,
            times_s,
            np.array([np.ones(epochs), np.zeros(epochs)]),
        )
        if any(figure.metric == "longest_outage_s" for figure in figures):
            # Only consecutive epochs show how long an outage lasts.
            count = min(2 * epochs, _MOST_SWEEP_EPOCHS)
            step = min(SIDEREAL_DAY_S / count, problem.span.last_s / (count + count // 8))
            sample = sample.extended(None, (np.arange(count + count // 8) + shift) * step, step)
        return sample

    def extended(self, site: Sites | None, times_s: Floats, step_s: float = 0.0) -> "Sample":
        """Return the sample with extra sites and epochs, all of zero weight."""
        added = np.zeros((2, len(times_s)))
        added[1, 1:] = step_s
        return Sample(
            self.sites if site is None else self.sites + replace(site, weight=0 * site.weight),
            np.concatenate([self.times_s, times_s]),
            np.concatenate([self.epochs, added], axis=1),
        )
