"""One RTK metric for an objective. A search asks for it of every candidate, on a few samples.

So what does not depend on the candidate's orbits is kept between calls.
"""

import functools

from designer.analyses.rtk.prediction.model import Baseline, channels_of
from designer.analyses.rtk.prediction.senders import senders_of
from designer.analyses.rtk.signals import parse_noise, parse_signals
from designer_core.astro.sites import Sites
from designer_core.numerics.arrays import Floats
from objectives.kernels.site_blocks import cached_site_blocks
from objectives.receiver import Receiver

Stated = tuple[tuple[str, tuple[float, ...]], ...]


@functools.lru_cache(256)
def baseline_for(
    systems: tuple[str, ...], real: bool, signals: str | tuple[str, ...] | None, noise: Stated
) -> Baseline:
    """The model for satellites of these systems, under an objective's settings."""
    asked = None if signals is None else parse_signals(signals)
    return Baseline.of(systems, senders_of(systems, real, asked, parse_noise(dict(noise))))


def metric_at(
    name: str, baseline: Baseline, sites: Sites, receiver: Receiver, positions_km: Floats
) -> Floats:
    """A metric as [time, site], from positions of [time, satellite, axis]."""
    site_blocks = cached_site_blocks(sites, receiver)
    return baseline.values(site_blocks, positions_km.transpose(0, 2, 1), channels_of([name]))[:, 0]
