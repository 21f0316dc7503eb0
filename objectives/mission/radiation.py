"""The flux of trapped particles that an orbit meets. It is a flux, and not a dose."""

from functools import cache
from typing import Literal

import numpy as np

from designer_core.numerics.arrays import Floats
from objectives.mission.atmosphere import DATA_FOLDER

Particles = Literal["protons", "electrons"]


@cache
def _table(particles: Particles) -> tuple[Floats, Floats]:
    with np.load(DATA_FOLDER / "radiation.npz") as stored:
        return stored["altitudes_km"], stored[particles].astype(float)


def mean_fluxes(orbits: Floats, particles: Particles) -> Floats:
    """Each orbit's mean flux per cm² and second, of protons over 10 MeV or electrons over 1 MeV."""
    from objectives.kernels.radiation import fill_mean_flux

    out = np.empty(len(orbits))
    fill_mean_flux(np.require(orbits, requirements=["C", "W"]), *_table(particles), out)
    return out
