"""Write the table of the air's density that drag is computed from.

It needs the `tables` extra. The model is NRLMSIS 2.1. See Emmert et al. (2021), "NRLMSIS 2.0: a
whole-atmosphere empirical model of temperature and neutral species densities".
"""

import csv
from pathlib import Path

import numpy as np
import pymsis

TABLE = Path(__file__).parents[1] / "objectives" / "mission" / "data" / "atmosphere.csv"
ALTITUDES_KM = np.arange(100, 2001, 20)
SOLAR_FLUXES = (65, 100, 150, 200, 250)
AP = 15  # the long-run mean of the geomagnetic index


def mean_densities_kg_m3(solar_flux: float) -> np.ndarray:
    """The density at each altitude, as a mean over the globe and the year."""
    dates = np.datetime64("2025-01-15") + np.arange(12) * np.timedelta64(730, "h")
    longitudes, latitudes = np.arange(0, 360, 30), np.degrees(np.arcsin(np.arange(-0.9, 1, 0.2)))
    fluxes, aps = np.full(len(dates), solar_flux), np.full((len(dates), 7), AP)
    air = pymsis.calculate(
        dates, longitudes, latitudes, ALTITUDES_KM, fluxes, fluxes, aps, version=2.1
    )
    return air[..., pymsis.Variable.MASS_DENSITY].astype(float).mean(axis=(0, 1, 2))


if __name__ == "__main__":
    columns = np.array([mean_densities_kg_m3(flux) for flux in SOLAR_FLUXES])
    with TABLE.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["altitude_km", *SOLAR_FLUXES])
        for altitude, row in zip(ALTITUDES_KM, columns.T, strict=True):
            writer.writerow([altitude, *(f"{density:.4e}" for density in row)])
