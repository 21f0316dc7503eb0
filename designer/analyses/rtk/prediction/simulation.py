"""The RTK metrics over a region and a span, in the simulation's own accumulators."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from designer.analyses.rtk.prediction.epoch_kernel import add_values
from designer.analyses.rtk.prediction.model import METRICS, Baseline, channels_of
from designer_core.numerics.arrays import WIDTH, Floats, Integers, aligned
from designer_core.numerics.threads import slices
from objectives.kernels.accumulator import AVAILABLE, Accumulator
from objectives.metrics.geometry import LongestOutage, WorstSiteAvailability
from objectives.models.result import ModelResult
from objectives.models.simulation import Simulation
from objectives.models.simulation_kernel import CHUNK
from objectives.models.statistics import CHANNELS, Channel

NO_FIX = "no_fix_share"

# A p95's tolerance is relative only from 1 up. Powers of two bring each metric there exactly.
_CHANNELS = {
    name: Channel(name, metric.channel, 1024.0 if "fixed" in name else 32.0 if metric.cap else 1.0)
    for name, metric in METRICS.items()
} | {"visible": CHANNELS["visible"]._replace(number=METRICS["visible"].channel)}
_HAS_FIX = Channel("has_fix", AVAILABLE)
_SCALES = {channel.number: channel.scale for channel in _CHANNELS.values()}


def _scales(channels: Integers) -> Floats:
    return np.array([_SCALES.get(channel, 1.0) for channel in channels.tolist()])


@dataclass(frozen=True)
class RtkSimulation(Simulation):
    """A simulation with the RTK kernel in place of that for DOP. Its memory is as bounded."""

    baseline: Baseline

    def adder(self, times_s: Floats) -> Callable[[slice, Accumulator], None]:
        """A function that adds some epochs' scaled metrics to the accumulator of some blocks."""
        site_blocks, model = self.site_blocks, self.baseline.model
        positions = self.baseline.laid_out(self.satellites.kernel_positions(times_s))
        ones = np.ones((2, len(times_s)), np.float32)

        def add(blocks: slice, accumulator: Accumulator) -> None:
            scales, weights = _scales(accumulator.wanted), (site_blocks.areas[blocks], ones)
            values = aligned((CHUNK, len(scales), WIDTH), np.float32)
            add_values(
                site_blocks.frames_of(blocks),
                positions,
                model,
                scales,
                weights,
                accumulator,
                values,
            )

        return add

    def predicted(
        self, names: Sequence[str] = tuple(METRICS), with_p95: bool = True
    ) -> ModelResult:
        """The figures of some metrics and each site's own, and the share of skies with no fix."""
        result = self.summary([*(_CHANNELS[name] for name in names), _HAS_FIX], with_p95)
        figures, by_site = dict(result.figures), dict(result.by_site)
        del figures[LongestOutage.name], by_site[LongestOutage.name]
        del figures[WorstSiteAvailability.name]
        figures[NO_FIX] = 1 - figures.pop(_HAS_FIX.name)
        by_site[NO_FIX] = 1 - by_site.pop(_HAS_FIX.name)
        return ModelResult(figures, result.sites, by_site)

    def by_epoch(self) -> dict[str, Floats]:
        """Each metric at the first site, epoch by epoch."""
        channels, pieces = channels_of(list(METRICS)), []
        for epochs in slices(len(self.span), self.epochs_at_once):
            positions_km = self.satellites.kernel_positions(self.span.times_s(epochs))
            pieces.append(self.baseline.values(self.site_blocks, positions_km, channels)[:, :, 0])
        return dict(zip(METRICS, np.concatenate(pieces).T, strict=True))
