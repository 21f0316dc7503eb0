"""The RTK metrics over a region and a span, in the simulation's own tallies."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from designer.analyses.rtk.prediction.epoch_kernel import add_values
from designer.analyses.rtk.prediction.model import METRICS, Baseline, channels_of
from designer_core.numerics.arrays import WIDTH, Floats, Integers, aligned
from designer_core.numerics.threads import slices
from objectives.kernels.accumulator import HIGHEST, LOWEST, TOTAL, Accumulator
from objectives.kernels.normal_matrix import AVAILABLE
from objectives.models.result import ModelResult, area_mean
from objectives.models.simulation import Simulation
from objectives.models.simulation_kernel import CHUNK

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

    def adder(self, times_s: Floats) -> Callable[[slice, Accumulator], None]:
        """What adds some epochs' scaled metrics to the tally of a run of blocks."""
        site_blocks, model = self.site_blocks, self.baseline.model
        positions = self.baseline.laid_out(self.satellites.kernel_positions(times_s))
        ones = np.ones((2, len(times_s)), np.float32)

        def add(blocks: slice, accumulator: Accumulator) -> None:
            scales, weights = _scales(accumulator.wanted), (site_blocks.areas[blocks], ones)
            values = aligned((CHUNK, len(scales), WIDTH), np.float32)
            add_values(
                site_blocks.skies(blocks), positions, model, scales, weights, accumulator, values
            )

        return add

    def predicted(
        self, names: Sequence[str] = tuple(METRICS), with_p95: bool = True
    ) -> ModelResult:
        """The figures of some metrics and each site's own, and the share of skies with no fix."""
        wanted = np.append(channels_of(names), AVAILABLE)
        accumulator, scales = (
            self.by_site(wanted, self.pilot(wanted) if with_p95 else None),
            _scales(wanted),
        )
        totals, lowest, highest = (
            self.site_blocks.by_site(accumulator.moments[0, 0, :, :, row]) / scales[:, None]
            for row in (TOTAL, LOWEST, HIGHEST)
        )
        means, weight = totals / len(self.span), self.site_blocks.sites.weight
        p95 = self.p95(accumulator) / scales if with_p95 else None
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
        return ModelResult(figures, self.site_blocks.sites, by_site)

    def by_epoch(self) -> dict[str, Floats]:
        """Each metric at the first site, epoch by epoch."""
        channels, pieces = channels_of(list(METRICS)), []
        for epochs in slices(len(self.span), self.epochs_at_once):
            positions_km = self.satellites.kernel_positions(self.span.times_s(epochs))
            pieces.append(self.baseline.values(self.site_blocks, positions_km, channels)[:, :, 0])
        return dict(zip(METRICS, np.concatenate(pieces).T, strict=True))
