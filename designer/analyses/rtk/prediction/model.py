"""The metrics of single-epoch, short-baseline RTK (Yuan 2020), at every site and epoch."""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from designer.analyses.rtk.prediction import adop_kernel
from designer.analyses.rtk.prediction.adop_kernel import BOTH, Model
from designer.analyses.rtk.prediction.epoch_kernel import fill_values, lay_out
from designer.analyses.rtk.prediction.senders import Senders
from designer.analyses.rtk.signals import Noise
from designer_core.errors import plain_name
from designer_core.gnss.signals import Signal
from designer_core.numerics.arrays import WIDTH, Array, Floats, Integers, padded
from objectives.kernels.site_blocks import SiteBlocks
from objectives.metrics.keys import HIGHER, LOWER


@dataclass(frozen=True)
class Metric:
    """One thing that the model gives for each site and epoch."""

    channel: int
    title: str
    unit: str = ""
    sign: int = LOWER
    cap: float | None = None
    """The most that it can be, which is also its value with no fix."""


def _sigmas(solution: str, east: int, cap_m: float) -> dict[str, Metric]:
    return {
        f"{solution}_sigma_{axis}_m": Metric(east + k, f"{solution} σ {axis}", "m", cap=cap_m)
        for k, axis in enumerate(("east", "north", "up"))
    }


METRICS = {
    "visible": Metric(adop_kernel.VISIBLE, "satellites in use", sign=HIGHER),
    "adop": Metric(adop_kernel.ADOP, "ADOP", "cycles", cap=adop_kernel.ADOP_CAP),
    "success_rate": Metric(adop_kernel.SUCCESS_RATE, "success rate", sign=HIGHER),
    **_sigmas("float", adop_kernel.FLOAT_EAST, adop_kernel.FLOAT_CAP_M),
    **_sigmas("fixed", adop_kernel.FIXED_EAST, adop_kernel.FIXED_CAP_M),
}


def channels_of(names: Sequence[str]) -> Integers:
    """The kernels' numbers for some metrics."""
    return np.array([METRICS[name].channel for name in names], np.int64)


@functools.cache
def _log_rates() -> Array:
    """log₂(2Φ(1 / 2·ADOP) − 1), on to an ADOP at which three ambiguities have no chance."""
    adops = 2.0 ** np.arange(adop_kernel.TABLE_FROM, 10, 1 / adop_kernel.TABLE_STEPS)
    return np.log2([math.erf(1 / (8**0.5 * value)) for value in adops]).astype(np.float32)


def _terms(signal: Signal, noise: Noise) -> list[float]:
    """A difference between two receivers has twice the variance of one."""
    code, phase = 1 / (2 * noise.code_m**2), 1 / (2 * noise.phase_m**2)
    return [code, code + phase, 1, -math.log2(phase * signal.wavelength_m**2)]


@dataclass(frozen=True)
class Baseline:
    """The model for some satellites: which of them are used, in the kernels' order, and how."""

    order: Integers
    model: Model

    @classmethod
    def of(cls, labels: Sequence[str], senders: Senders) -> "Baseline":
        """For satellites of these systems. Each system and signal has a pivot of its own."""
        systems = np.array([plain_name(label) for label in labels], object)
        members = [np.flatnonzero(systems == system) for system in senders.by_system]
        terms = np.zeros((len(members), 4))
        for row, signals in zip(terms, senders.by_system.values(), strict=True):
            row += np.sum([_terms(signal, senders.noise[signal]) for signal in signals], axis=0)
        greatest = terms[:, : BOTH + 1].max(axis=0) if members else np.ones(2)
        terms[:, : BOTH + 1] /= greatest
        bounds = np.cumsum([0, *map(len, members)], dtype=np.int64)
        order = np.concatenate([bounds[:0], *members])
        return cls(order, Model(bounds, terms, greatest**-0.5, _log_rates()))

    def laid_out(self, positions_km: Floats) -> tuple[Array, Floats]:
        """Positions of [epoch, axis, satellite] as the kernels take them, in both precisions."""
        shape = len(positions_km), 3, padded(len(self.order))
        both = np.zeros(shape, np.float32), np.zeros(shape)
        lay_out(positions_km, self.order, *both)
        return both

    def values(self, site_blocks: SiteBlocks, positions_km: Floats, channels: Integers) -> Floats:
        """Some metrics as [epoch, metric, site], from positions of [epoch, axis, satellite]."""
        out = np.empty((site_blocks.blocks, len(positions_km), len(channels), WIDTH), np.float32)
        frames = site_blocks.frames, site_blocks.exact_frames
        fill_values(frames, self.laid_out(positions_km), self.model, channels, out)
        return site_blocks.by_site(out.swapaxes(0, 1))
