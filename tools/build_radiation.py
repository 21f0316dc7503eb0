"""Write the table of trapped protons and electrons that the radiation figures are computed from.

It needs the `tables` extra, and takes some minutes. The models are NASA's AP8 at solar minimum and
AE8 at solar maximum, which are the phases with the greater flux.
"""

from pathlib import Path

import aep8
import numpy as np
from astropy import units
from astropy.coordinates import EarthLocation
from astropy.time import Time

TABLE = Path(__file__).parents[1] / "objectives" / "mission" / "data" / "radiation.npz"
RADIUS_KM = 6378.137
ALTITUDES_KM = np.geomspace(150, 75_000, 80)
LATITUDES_DEG = np.linspace(-90, 90, 73)
LONGITUDES_DEG = np.arange(0, 360, 10)
MODELS = {"protons": ("p", "min", 10 * units.MeV), "electrons": ("e", "max", 1 * units.MeV)}


def mean_fluxes(particle: str, phase: str, energy: units.Quantity) -> np.ndarray:
    """The flux over an energy, as a mean over longitude, by altitude and geocentric latitude."""
    radius, latitude, longitude = np.meshgrid(
        RADIUS_KM + ALTITUDES_KM, np.radians(LATITUDES_DEG), np.radians(LONGITUDES_DEG),
        indexing="ij",
    )  # fmt: skip
    across = radius * np.cos(latitude)
    places = EarthLocation.from_geocentric(
        across * np.cos(longitude), across * np.sin(longitude), radius * np.sin(latitude), "km"
    )
    flux = aep8.model(particle, phase).integral_flux(places, Time("2025-01-01"), energy)
    return np.nan_to_num(flux.to_value("1 / (cm2 s)")).clip(0).mean(axis=2).astype(np.float32)


if __name__ == "__main__":
    tables = {name: mean_fluxes(*model) for name, model in MODELS.items()}
    np.savez_compressed(TABLE, altitudes_km=ALTITUDES_KM, **tables)
