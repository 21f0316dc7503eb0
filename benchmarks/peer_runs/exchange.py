"""What passes between the driver and a peer's process. It needs NumPy alone."""

import pickle
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from peer_runs.timing import seconds

Floats = NDArray[np.float64]
Ways = dict[str, Callable[[], Any]]
"""A peer's ways of doing a job, by name. Each gives PDOP as [site, epoch]."""


@dataclass(frozen=True)
class Job:
    """PDOP of circular orbits, at some sites and epochs."""

    latitude_deg: Floats
    longitude_deg: Floats
    places_km: Floats
    """The sites in Earth-fixed axes."""
    mask_deg: float
    times_s: Floats
    orbits: Floats
    """A row a satellite: radius in km; inclination, node and argument of latitude in degrees."""
    positions_km: Floats
    """Earth-fixed, as [epoch, axis, satellite], for a peer that does not propagate."""


@dataclass(frozen=True)
class Answer:
    """What a peer found, and how long it took."""

    ways: dict[str, tuple[Floats, float]]
    """Each way's PDOP as [site, epoch], and its seconds."""
    positions_km: Floats | None = None
    """The peer's own, if its orbits are not two-body ones."""
    remark: str = ""


class MissingPeerError(Exception):
    """Why a peer cannot run on this machine."""


def timed(ways: Ways, warm_up_s: float = 0.0) -> dict[str, tuple[Floats, float]]:
    """Each way's answer and best time."""
    found = {}
    for name, way in ways.items():
        pdop = np.array(way(), float)
        if warm_up_s:
            seconds(way, least_s=warm_up_s)
        found[name] = pdop, seconds(way)[0]
    return found


def serve(answer: Callable[[Job], Answer]) -> None:
    """Replace the job in the file that the command names by its answer, or by why there is none."""
    path = Path(sys.argv[1])
    reply: Answer | MissingPeerError
    try:
        reply = answer(pickle.loads(path.read_bytes()))
    except MissingPeerError as missing:
        reply = missing
    path.write_bytes(pickle.dumps(reply))
