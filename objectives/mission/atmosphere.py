"""What drag depends on: the air's density, and a satellite's area and mass."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from designer_core.errors import DesignerError
from designer_core.numerics.arrays import Floats

DATA_FOLDER = Path(__file__).with_name("data")
DRAG_COEFFICIENT = 2.2
_MOST_AREA_M2_KG = 1.0


@cache
def _table() -> tuple[Floats, Floats]:
    """The solar fluxes, and the logarithm of the density as [altitude, flux]."""
    rows = np.genfromtxt(DATA_FOLDER / "atmosphere.csv", delimiter=",")[:, 1:]
    return rows[0], np.log(rows[1:])


@dataclass(frozen=True)
class Drag:
    """The assumptions behind drag. The defaults are a compact satellite and an active Sun."""

    area_m2_kg: float = 0.01
    solar_flux: float = 150.0
    """F10.7, which is taken as constant."""

    def __post_init__(self) -> None:
        if not 0 <= self.area_m2_kg <= _MOST_AREA_M2_KG:
            raise DesignerError(
                f"area_m2_kg = {self.area_m2_kg:g} must be from 0 to {_MOST_AREA_M2_KG:g}."
            )
        if not (fluxes := _table()[0])[0] <= self.solar_flux <= fluxes[-1]:
            raise DesignerError(
                f"solar_flux = {self.solar_flux:g} must be from {fluxes[0]:g} to {fluxes[-1]:g}."
            )


@cache
def air_table(drag: Drag) -> Floats:
    """The logarithm of ½·ρ·C_d·A/m, per km, at each altitude of the table."""
    fluxes, densities = _table()
    factor = max(500 * DRAG_COEFFICIENT * drag.area_m2_kg, 1e-300)
    return np.array([np.interp(drag.solar_flux, fluxes, row) for row in densities + np.log(factor)])
