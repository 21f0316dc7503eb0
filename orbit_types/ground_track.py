"""What satellites that share one repeating ground track have in common."""

import functools
import math
from typing import TYPE_CHECKING, Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from designer_core.astro.constants import LOWEST_PERIGEE_KM, RADIUS_KM, repeating_axis_km
from designer_core.astro.elements import Elements
from designer_core.astro.repeat_cycle import RepeatCycle, repeat_cycle
from designer_core.numerics.arrays import Floats
from orbit_types.words import east_west
from plugins.density import Density
from plugins.orbit_type import OrbitType
from plugins.parameters import Count, Inclination, Search

_POINTS_PER_REVOLUTION = 192
_PAPER_POINTS_PER_REVOLUTION = 1440  # every 0.25° of true anomaly

Longitude = Annotated[
    float,
    Field(description="East longitude about which the track lies."),
    Search(-180, 180, periodic=True),
]
Eccentricity = Annotated[float, Field(ge=0, lt=1, description="0 is a circle."), Search(0, 0.75)]
PerigeeArgument = Annotated[
    float,
    Field(description="270 puts the apogee in the north, 90 in the south."),
    Search(0, 360, periodic=True),
]
OnceADay = Annotated[Literal[1], Field(exclude=True, description="Always 1 for this type.")]


@functools.cache
def _even_anomalies(revolutions: int, points: int) -> Floats:
    return (np.arange(revolutions * points) + 0.5) * (math.tau / points)


@functools.cache
def _cycle_of(revs_per_day: float) -> RepeatCycle:
    cycle = repeat_cycle(revs_per_day)
    assert cycle is not None
    return cycle


class RepeatGroundTrack(OrbitType):
    """Satellites that follow one another along a track that repeats in 1 to 3 sidereal days."""

    keeps_track = True

    count: Annotated[Count, Search(0, 12)]
    inclination_deg: Inclination
    longitude_deg: Longitude
    phase_deg: Annotated[
        float,
        Field(description="How far past the apogee the first satellite starts; 360 is a repeat."),
        Search(0, 360, periodic=True, timing=True),
    ] = 0.0
    spacing_deg: Annotated[
        float | None,
        Field(description="How far each satellite leads the last; 360/count by default."),
        Search(0, 360, periodic=True, timing=True),
    ] = None

    if TYPE_CHECKING:  # each type makes these fields or constants
        eccentricity: float
        perigee_argument_deg: float
        revs_per_day: float

    @model_validator(mode="after")
    def _perigee_is_above_ground(self) -> Self:
        axis = repeating_axis_km(self.revs_per_day)
        depth = RADIUS_KM - axis * (1 - self.eccentricity)
        if depth < 0:
            return self
        most = math.floor(1000 * (1 - (RADIUS_KM + LOWEST_PERIGEE_KM) / axis)) / 1000
        fewer = [
            revs
            for revs in range(1, math.ceil(self.revs_per_day))
            if repeating_axis_km(revs) * (1 - self.eccentricity) >= RADIUS_KM + LOWEST_PERIGEE_KM
        ]
        ways = [f"use {most:g} or less"] * (most >= 0) + [
            f"set revs_per_day = {k}" for k in fewer[-1:]
        ]
        raise ValueError(
            f"eccentricity = {self.eccentricity:g} puts the perigee {depth:,.0f} km below the "
            f"ground. "
            f"With revs_per_day = {self.revs_per_day:g}, "
            f"{', or '.join(ways) or 'no orbit is flyable: lower both'}."
        )

    @property
    def _cycle(self) -> RepeatCycle:
        return _cycle_of(self.revs_per_day)

    def _following(self, leads_deg: list[float]) -> list[Elements]:
        """Satellites that are where the reference will be so many 360ths of a repeat later."""
        (revs, days), e, perigee = self._cycle, self.eccentricity, self.perigee_argument_deg
        axis, node = repeating_axis_km(self.revs_per_day), self.longitude_deg - perigee - 180
        return [
            Elements(axis, e, self.inclination_deg, node - days * lead, perigee, 180 + revs * lead)
            for lead in leads_deg
        ]

    def _trace(self, anomalies: Floats) -> Floats:
        from designer_core.astro.kepler import trace

        out = np.empty((6, len(anomalies)))
        trace(np.array(self._following([0.0])[0], float), anomalies, out)
        return out

    def elements(self) -> list[Elements]:
        """The satellites in their order along the track."""
        spacing = 360 / max(self.count, 1) if self.spacing_deg is None else self.spacing_deg
        return self._following([self.phase_deg + k * spacing for k in range(self.count)])

    def density(self) -> Density:
        """Points even in eccentric anomaly E, with their dwell time 1 − e·cos E as the weight.

        Unlike points even in time, they stay close together through a fast perigee.
        """
        anomalies = _even_anomalies(self._cycle.revolutions, _POINTS_PER_REVOLUTION)
        traced = self._trace(anomalies)
        weights = (1 - self.eccentricity * np.cos(anomalies)) * (self.count / len(anomalies))
        return Density(traced[:3].T, weights, traced[3:].T * (math.tau / _POINTS_PER_REVOLUTION))

    def paper_density(self) -> Density:
        """Points even in true anomaly, weighted by 1/speed (Meng 2020, equations 6–22)."""
        e, true = (
            self.eccentricity,
            _even_anomalies(self._cycle.revolutions, _PAPER_POINTS_PER_REVOLUTION),
        )
        anomalies = np.unwrap(np.arctan2(math.sqrt(1 - e * e) * np.sin(true), e + np.cos(true)))
        traced = self._trace(anomalies)
        # The floor is for a track that has shrunk to a point and has no speed.
        weights = (1 - e * np.cos(anomalies)) / np.maximum(np.linalg.norm(traced[3:], axis=0), 1e-6)
        return Density(traced[:3].T, weights * self.count / weights.sum())

    def describe(self) -> str:
        """For instance `2 HEO 12 h, 63.4°, e 0.74, apogee 63°N, at 118°E`."""
        period = f" {24 / self.revs_per_day:.2g} h" if self.revs_per_day != 1 else ""
        words = [f"{self.count} {self.name.upper()}{period}", f"{self.inclination_deg:.3g}°"]
        if self.eccentricity >= 0.005:
            tilt, perigee = (
                math.radians(self.inclination_deg),
                math.radians(self.perigee_argument_deg),
            )
            apogee = math.degrees(math.asin(-math.sin(tilt) * math.sin(perigee)))
            words.append(f"e {self.eccentricity:.2f}")
            words.append(f"apogee {abs(apogee):.0f}°{'S' if apogee < 0 else 'N'}")
        return ", ".join([*words, f"at {east_west(self.longitude_deg)}"])
