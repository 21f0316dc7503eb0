"""Run the models on the page's own sample. A base is placed once, and serves every design."""

from functools import cache

import numpy as np

from designer.study.design import Design
from designer.study.models import constellation_of
from designer_core.numerics.arrays import Floats
from designer_core.numerics.threads import Threads, slices
from objectives.constellation import Constellation, Group, TabulatedSatellites
from objectives.kernels.site_blocks import SiteBlocks
from objectives.metrics.geometry import METRICS
from objectives.models.density import PackedDensities, solve
from objectives.models.simulation import Simulation
from plugins.calls import density_of

_BLOCKS_A_TASK = 16


class Sampler:
    """For designs that share a base and settings."""

    def __init__(self, design: Design, threads: Threads) -> None:
        self._settings, self._threads = design.settings, threads
        self._base = {id(group.orbit): group for group in design.base_groups}
        self._base_places = cache(
            lambda key, times: self._places(self._base[key], np.frombuffer(times).copy())
        )
        self._base_sums = cache(lambda key, *rest: self._sums(self._base[key], *rest))

    @staticmethod
    def _places(group: Group, times_s: Floats) -> Floats:
        return Constellation([group]).positions_km(times_s)

    def placed(self, design: Design, times_s: Floats, step_s: float) -> TabulatedSatellites:
        """A design with its base, each time standing for `step_s`."""
        whole = constellation_of(design, self._settings)
        parts = [
            self._base_places(id(group.orbit), times_s.tobytes())
            if id(group.orbit) in self._base
            else self._places(group, times_s)
            for group in whole.groups
        ]
        return TabulatedSatellites(
            np.concatenate(parts, axis=1), whole.systems, self._settings.receiver.clocks, step_s
        )

    def simulation(self, placed: TabulatedSatellites, site_blocks: SiteBlocks) -> Simulation:
        """Of placed satellites."""
        return Simulation(placed, site_blocks, placed.span, self._threads)

    def _sums(
        self, group: Group, clock: int, clocks: int, site_blocks: SiteBlocks, exact: bool
    ) -> Floats:
        packed = PackedDensities([[(clock, density_of(group.orbit))]], clocks, site_blocks)
        tasks = slices(site_blocks.blocks, _BLOCKS_A_TASK)
        return np.concatenate(self._threads.map(lambda b: packed.sums(b, exact), tasks), axis=1)

    def density(self, design: Design, site_blocks: SiteBlocks) -> dict[str, Floats]:
        """Each site's metrics by the density model, whose normal matrices add group by group."""
        whole = constellation_of(design, self._settings)
        for exact in (False, True):
            parts = [
                self._base_sums(id(group.orbit), clock, whole.clocks, site_blocks, exact)
                if id(group.orbit) in self._base
                else self._sums(group, clock, whole.clocks, site_blocks, exact)
                for clock, group in zip(whole.clock_of, whole.groups, strict=True)
                if group.orbit.satellites
            ]
            sums = np.sum(
                parts or [PackedDensities([[]], whole.clocks, site_blocks).sums()], axis=0
            )
            values, hard = solve(sums, np.arange(len(METRICS)), site_blocks)
            if not hard:
                break
        return dict(
            zip((f"{m}.mean" for m in METRICS), site_blocks.by_site(values[0]), strict=True)
        )
