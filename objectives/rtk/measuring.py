"""One RTK metric for an objective. A search asks for it of every candidate, on a few samples.

So what does not depend on the candidate's orbits is kept between calls.
"""

import functools

import numpy as np

from objectives.ground import Ground
from objectives.receiver import Receiver
from objectives.rtk.model import Baseline, channels_of
from objectives.rtk.senders import senders_of
from objectives.rtk.signals import parse_noise, parse_signals
from objectives.sites import Sites
from plugins.arrays import Floats

Stated = tuple[tuple[str, tuple[float, ...]], ...]


@functools.lru_cache(64)
def _ground(receiver: Receiver, *columns: bytes) -> Ground:
    latitude_deg, longitude_deg, height_m = map(np.frombuffer, columns)
    return Ground(Sites.of(latitude_deg, longitude_deg, 1.0, height_m), receiver)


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
    columns = sites.latitude_deg, sites.longitude_deg, sites.height_m
    ground = _ground(receiver, *(column.tobytes() for column in columns))
    return baseline.values(ground, positions_km.transpose(0, 2, 1), channels_of([name]))[:, 0]
