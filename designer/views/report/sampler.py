"""Run the models on the page's own sample. A base is placed once, and serves every design."""

from collections.abc import Iterable
from functools import cache

import numpy as np

from designer.study.design import Design
from designer.study.models import constellation_of
from designer_core.numerics.arrays import Floats
from designer_core.numerics.threads import Threads, slices
from objectives.constellation import Constellation, Group, TabulatedSatellites
from objectives.kernels.site_blocks import SiteBlocks
from objectives.metrics.geometry import GEOMETRY, METRICS
from objectives.models.density import GroupDensity, PackedDensities, by_weighting
from objectives.models.simulation import Simulation
from objectives.models.statistics import CHANNELS, numbers_of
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
            np.concatenate(parts, axis=1),
            whole.transmitters,
            self._settings.receiver.clocks,
            step_s,
        )

    def simulation(self, placed: TabulatedSatellites, site_blocks: SiteBlocks) -> Simulation:
        """Of placed satellites."""
        return Simulation(placed, site_blocks, placed.span, self._threads)

    def _sums(
        self,
        group: Group,
        clock: int,
        clocks: int,
        site_blocks: SiteBlocks,
        weighted: bool,
        exact: bool,
    ) -> Floats:
        own = GroupDensity(clock, density_of(group.orbit), group.transmitter)
        packed = PackedDensities([[own]], clocks, site_blocks, weighted=weighted)
        tasks = slices(site_blocks.blocks, _BLOCKS_A_TASK)
        return np.concatenate(self._threads.map(lambda b: packed.sums(b, exact), tasks), axis=1)

    def density(
        self, design: Design, site_blocks: SiteBlocks, also: Iterable[str] = ()
    ) -> dict[str, Floats]:
        """Each site's metrics by the density model, whose normal matrices add group by group."""
        whole = constellation_of(design, self._settings)
        found: dict[str, Floats] = {}
        wanted = [*METRICS, *(metric for metric in also if metric in GEOMETRY)]
        for weighted, metrics in by_weighting(wanted).items():
            empty = PackedDensities([[]], whole.clocks, site_blocks, weighted=weighted)
            for exact in (False, True):
                sums = empty.sums()
                for clock, group in zip(whole.clock_of, whole.groups, strict=True):
                    case = clock, whole.clocks, site_blocks, weighted, exact
                    is_base = id(group.orbit) in self._base
                    sums += (
                        self._base_sums(id(group.orbit), *case)
                        if is_base
                        else self._sums(group, *case)
                    )
                values, hard = empty.solve(sums, numbers_of(CHANNELS[metric] for metric in metrics))
                if not hard:
                    break
            found |= dict(
                zip((f"{m}.mean" for m in metrics), site_blocks.by_site(values[0]), strict=True)
            )
        return found
