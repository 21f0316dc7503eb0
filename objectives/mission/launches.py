"""A satellite's wet mass by the rocket equation, and the launches that fill a design's planes."""

from typing import Annotated

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from designer_core.astro.constants import GM_KM3_S2, RADIUS_KM
from designer_core.numerics.arrays import Floats, Integers

_PARKING_KM, _REENTRY_KM = RADIUS_KM + 200, RADIUS_KM + 100
_LOW_ORBIT_KM = RADIUS_KM + 2000
_GRAVEYARD_RISE_KM = 300.0
_STANDARD_GRAVITY_M_S2 = 9.80665
_MOST_EXPONENT = 50.0  # of the rocket equation, which keeps a hopeless mass finite


class CostModel(BaseModel):
    """A design's [cost] table."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    satellite_kg: Annotated[float, Field(gt=0, description="Dry mass of one satellite.")] = 700.0
    launcher_kg: Annotated[
        float, Field(gt=0, description="What one launch takes to a circular orbit at 200 km.")
    ] = 15_000.0
    launch_cost: Annotated[float, Field(ge=0, description="In the unit of unit_cost.")] = 10.0
    isp_s: Annotated[float, Field(gt=0, description="Specific impulse of the thrusters.")] = 320.0
    years: Annotated[float, Field(ge=0, description="Years of station-keeping.")] = 12.0


def _burn_m_s(
    radius_km: Floats | float, before_km: Floats | float, after_km: Floats | float
) -> Floats:
    """The Δv at one apsis that moves the opposite apsis from one radius to another."""
    before, after = (
        np.sqrt(2 * GM_KM3_S2 * other / (radius_km * (radius_km + other)))
        for other in (before_km, after_km)
    )
    return np.asarray(1000 * np.abs(after - before))


def _apsides_km(orbits: Floats) -> tuple[Floats, Floats]:
    return orbits[:, 0] * (1 - orbits[:, 1]), orbits[:, 0] * (1 + orbits[:, 1])


def transfer_m_s(orbits: Floats) -> Floats:
    """The two burns from a parking orbit in the same plane: Hohmann's transfer, for a circle."""
    near, far = _apsides_km(orbits)
    return _burn_m_s(_PARKING_KM, _PARKING_KM, far) + _burn_m_s(far, _PARKING_KM, near)


def disposal_m_s(orbits: Floats) -> Floats:
    """The Δv to re-enter from a low perigee, or else to raise the whole orbit to a graveyard."""
    near, far = _apsides_km(orbits)
    higher = far + _GRAVEYARD_RISE_KM
    graveyard = _burn_m_s(near, far, higher) + _burn_m_s(higher, near, near + _GRAVEYARD_RISE_KM)
    return np.where(near <= _LOW_ORBIT_KM, _burn_m_s(far, near, _REENTRY_KM), graveyard)


def wet_masses_kg(orbits: Floats, dry_kg: Floats, yearly_m_s: Floats, model: CostModel) -> Floats:
    """Each satellite's mass with the fuel for its transfer, its years and its disposal."""
    total_m_s = transfer_m_s(orbits) + model.years * yearly_m_s + disposal_m_s(orbits)
    exponent = total_m_s / (model.isp_s * _STANDARD_GRAVITY_M_S2)
    return np.asarray(dry_kg * np.exp(np.minimum(exponent, _MOST_EXPONENT)))


def _first_fit(masses_kg: Floats, launcher_kg: float) -> int:
    """The launches for unlike satellites. The heaviest go first, on the first launch with room."""
    rooms_kg = np.full(len(masses_kg), launcher_kg)
    for mass in np.sort(masses_kg)[::-1]:
        rooms_kg[np.argmax(rooms_kg >= mass)] -= mass
    return int(np.count_nonzero(rooms_kg < launcher_kg))


def launches_by_plane(masses_kg: Floats, planes: Integers, launcher_kg: float) -> Floats:
    """The launches that each plane needs, or NaN if one of its satellites is too heavy."""
    counts, fitting = np.bincount(planes), np.floor(launcher_kg / masses_kg)
    fewest, most = np.full(len(counts), np.inf), np.zeros(len(counts))
    np.minimum.at(fewest, planes, fitting)
    np.maximum.at(most, planes, fitting)
    launches = np.where(fewest > 0, np.ceil(counts / np.maximum(fewest, 1)), np.nan)
    for plane in np.flatnonzero((fewest < most) & (launches > 1)):
        launches[plane] = _first_fit(masses_kg[planes == plane], launcher_kg)
    return launches
