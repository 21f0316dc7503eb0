"""The RTK metrics over a region and a span, in the simulation's own tallies."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from objectives.kernels.simulation import CHUNK
from objectives.kernels.sky import AVAILABLE
from objectives.kernels.tally import HIGHEST, LOWEST, TOTAL, Tally
from objectives.result import Result, area_mean
from objectives.rtk.kernels.epochs import add_values
from objectives.rtk.model import METRICS, Baseline, channels_of
from objectives.simulation import Simulation
from objectives.threads import slices
from plugins.arrays import WIDTH, Floats, Integers, aligned

NO_FIX = "no_fix_share"

# A tally resolves a p95 relatively only from 1 up. Powers of two bring each metric there exactly.
_SCALES = {
    metric.channel: 1024.0 if "fixed" in name else 32.0 if metric.cap else 1.0
    for name, metric in METRICS.items()
}


def _scales(channels: Integers) -> Floats:
    return np.array([_SCALES.get(channel, 1.0) for channel in channels.tolist()])


@dataclass(frozen=True)
class RtkSimulation(Simulation):
    """A simulation with the RTK kernel in place of that for DOP. Its memory is as bounded."""

    baseline: Baseline

    def adder(self, times_s: Floats) -> Callable[[slice, Tally], None]:
        """What adds some epochs' scaled metrics to the tally of a run of blocks."""
        ground, model = self.ground, self.baseline.model
        positions = self.baseline.laid_out(self.satellites.positions(times_s))
        ones = np.ones((2, len(times_s)), np.float32)

        def add(blocks: slice, tally: Tally) -> None:
            scales, weights = _scales(tally.wanted), (ground.areas[blocks], ones)
            values = aligned((CHUNK, len(scales), WIDTH), np.float32)
            add_values(ground.skies(blocks), positions, model, scales, weights, tally, values)

        return add

    def predicted(self, names: Sequence[str] = tuple(METRICS), with_p95: bool = True) -> Result:
        """The figures of some metrics and each site's own, and the share of skies with no fix."""
        wanted = np.append(channels_of(names), AVAILABLE)
        tally, scales = (
            self.by_site(wanted, self.pilot(wanted) if with_p95 else None),
            _scales(wanted),
        )
        totals, lowest, highest = (
            self.ground.by_site(tally.moments[0, 0, :, :, row]) / scales[:, None]
            for row in (TOTAL, LOWEST, HIGHEST)
        )
        means, weight = totals / len(self.span), self.ground.sites.weight
        p95 = self.p95(tally) / scales if with_p95 else None
        figures: dict[str, float] = {}
        by_site: dict[str, Floats] = {}
        for k, name in enumerate(names):
            own = {f"{name}.mean": means[k], f"{name}.min": lowest[k], f"{name}.max": highest[k]}
            over_all = area_mean(means[k], weight), lowest[k].min(), highest[k].max()
            by_site |= own
            figures |= zip(own, map(float, over_all), strict=True)
            if p95 is not None:
                figures[f"{name}.p95"] = float(p95[k])
        by_site[NO_FIX] = 1 - means[-1]
        figures[NO_FIX] = float(area_mean(by_site[NO_FIX], weight))
        return Result(figures, self.ground.sites, by_site)

    def by_epoch(self) -> dict[str, Floats]:
        """Each metric at the first site, epoch by epoch."""
        channels, pieces = channels_of(list(METRICS)), []
        for epochs in slices(len(self.span), self.epochs_at_once):
            positions_km = self.satellites.positions(self.span.times_s(epochs))
            pieces.append(self.baseline.values(self.ground, positions_km, channels)[:, :, 0])
        return dict(zip(METRICS, np.concatenate(pieces).T, strict=True))
