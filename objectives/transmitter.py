"""What sets one satellite's signal apart from another's."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from designer_core.astro.look_angles import lines_of_sight
from designer_core.astro.sites import Sites
from designer_core.numerics.arrays import Array, Floats


class Transmitter(NamedTuple):
    """A satellite's system, and the half-angle of the cone about the nadir that it covers."""

    system: str
    max_off_nadir_deg: float | None = None


def within_cones(sites: Sites, positions_km: Floats, transmitters: Sequence[Transmitter]) -> Array:
    """Whether each satellite's cone holds each site, as [..., site, satellite]."""
    least = np.cos(np.radians([each.max_off_nadir_deg or 180 for each in transmitters]))
    upwards = positions_km / np.linalg.norm(positions_km, axis=-1, keepdims=True)
    cosines = (lines_of_sight(sites, positions_km) * upwards[..., None, :, :]).sum(axis=-1)
    return np.asarray(cosines >= least)
