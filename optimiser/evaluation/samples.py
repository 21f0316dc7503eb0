"""The sites and epochs on which candidates are judged."""

from dataclasses import dataclass, replace

import numpy as np

from designer_core.astro.constants import SIDEREAL_DAY_S
from designer_core.astro.sites import Sites
from designer_core.numerics.arrays import WIDTH, Floats
from objectives.regions import Region
from optimiser.space.problem import Problem
from plugins.orbit_type import spread_times_s

DAYS = 30
_MOST_SWEEP_EPOCHS = 512
_GUARD_WEIGHT = 0.04


def block_sites(region: Region, blocks: int, edge: bool) -> Sites:
    """As many sites as fill so many blocks. With `edge`, a third of them lie on it."""
    room = blocks * WIDTH
    outline = room // 3 if edge else 1
    for count in range(room, 0, -1):
        sites = region.sample(count, outline)
        sites = sites if edge else sites[sites.weight > 0]
        if len(sites) <= room:
            break
    return sites


@dataclass(frozen=True)
class Sample:
    """Sites and epochs. An epoch of no weight counts in extremes and outages only."""

    sites: Sites
    times_s: Floats
    epochs: Floats
    """[2, epoch]: its weight, and the seconds that it adds to an outage."""

    @classmethod
    def of(
        cls, problem: Problem, blocks: int, epochs: int, shift: float, guard: bool = False
    ) -> "Sample":
        """Epochs spread over a month. Each `shift`, from 0 to 1, gives others.

        With `guard` the edge has a little weight, so that a mean cannot gain by leaving the strip
        outside the outermost sites without a fix.
        """
        figures = [figure for figure in problem.figures if not figure.of_design]
        guard = guard and (problem.region.south_deg, problem.region.north_deg) != (-90, 90)
        edge = guard or any(figure.is_extreme for figure in figures)
        sites = block_sites(problem.region, blocks + (edge and blocks // 2), edge)
        if guard and (outline := sites.weight == 0).any():
            share = _GUARD_WEIGHT * sites.weight.sum() / max(outline.sum(), WIDTH)
            sites = replace(sites, weight=sites.weight + share * outline)
        whole_days = min(DAYS, int(problem.span.last_s // SIDEREAL_DAY_S))
        times_s = spread_times_s(epochs, whole_days, shift)
        if whole_days < 3:  # an orbit file this short is covered evenly to its end
            times_s = (np.arange(epochs) + shift) / epochs * problem.span.last_s
        sample = cls(
            sites,
            times_s,
            np.array([np.ones(epochs), np.zeros(epochs)]),
        )
        if any(figure.metric == "longest_outage_s" for figure in figures):
            # Only epochs that follow one another show how long an outage lasts.
            count = min(2 * epochs, _MOST_SWEEP_EPOCHS)
            step = min(SIDEREAL_DAY_S / count, problem.span.last_s / (count + count // 8))
            sample = sample.watching(None, (np.arange(count + count // 8) + shift) * step, step)
        return sample

    def watching(self, site: Sites | None, times_s: Floats, step_s: float = 0.0) -> "Sample":
        """The sample with one more site and some more epochs, all of no weight."""
        added = np.zeros((2, len(times_s)))
        added[1, 1:] = step_s
        return Sample(
            self.sites if site is None else self.sites + replace(site, weight=0 * site.weight),
            np.concatenate([self.times_s, times_s]),
            np.concatenate([self.epochs, added], axis=1),
        )
