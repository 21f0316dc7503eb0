"""What a receiver can see, what it solves for, and what its user requires."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from designer_core.astro.look_angles import azimuths_deg
from designer_core.errors import DesignerError
from designer_core.numerics.arrays import Array, Floats
from objectives.range_errors import RangeErrorModel, Ranging
from objectives.service import Integrity, Requirement, Service

Clocks = Literal["single", "per-system"]

_TABLE_STEPS = 36_000
# "At or above the mask" must hold for a satellite exactly on it, through float32's rounding.
_GRACE = 1e-6


@dataclass(frozen=True)
class Mask:
    """The lowest usable elevation: linear in azimuth between its points, and across north.

    Two points at one azimuth make a wall, and their order says on which side it stands.
    """

    points_deg: tuple[tuple[float, float], ...]
    """Azimuth, clockwise from north, and elevation."""

    def __post_init__(self) -> None:
        if not self.points_deg:
            raise DesignerError("the mask has no points. Give pairs of azimuth and elevation.")
        for point in self.points_deg:
            self.check_point(*point)
        if self.lowest_deg == 90:
            raise DesignerError("a mask of 90° hides the whole sky. Use a lower one.")

    @staticmethod
    def check_point(azimuth_deg: float, elevation_deg: float) -> None:
        """Refuse a point that is not in the sky."""
        if not 0 <= elevation_deg <= 90:
            raise DesignerError(
                f"a mask of {elevation_deg:g}° is out of range. Use 0 to 90 degrees."
            )
        if not -180 <= azimuth_deg <= 360:
            raise DesignerError(
                f"azimuth {azimuth_deg:g}° is out of range. Use 0 to 360, clockwise from north."
            )

    @classmethod
    def flat(cls, elevation_deg: float) -> "Mask":
        """The same elevation all round."""
        return cls(((0.0, elevation_deg),))

    @property
    def lowest_deg(self) -> float:
        """The elevation under which nothing is seen."""
        return min(elevation for _, elevation in self.points_deg)

    @property
    def is_flat(self) -> bool:
        """Whether azimuth makes no difference."""
        return len({elevation for _, elevation in self.points_deg}) == 1

    @property
    def stated(self) -> float | list[list[float]]:
        """The mask as a file or a JSON result holds it."""
        return self.lowest_deg if self.is_flat else [list(point) for point in self.points_deg]

    def raised(self, by_deg: float) -> "Mask":
        """The same skyline, a little higher."""
        return Mask(tuple((az, max(el, min(el + by_deg, 89.9))) for az, el in self.points_deg))

    def sines(self) -> Floats:
        """The sine of the mask: one value if it is flat, or else one every 0.01° from north."""
        if self.is_flat:
            return np.array([math.sin(math.radians(self.lowest_deg)) - _GRACE])
        azimuths, elevations = np.array(self.points_deg).T
        if np.all(np.diff(azimuths) <= 0):  # listed anticlockwise
            azimuths, elevations = azimuths[::-1], elevations[::-1]
        azimuths = np.where(azimuths < 0, azimuths + 360, azimuths)
        order = np.argsort(azimuths, kind="stable")
        turns = np.concatenate([azimuths[order] + shift for shift in (-360, 0, 360)])
        steps = np.arange(_TABLE_STEPS + 2) * (360 / _TABLE_STEPS)
        table: Floats = np.interp(steps, turns, np.tile(elevations[order], 3))
        return np.sin(np.radians(table)) - _GRACE

    def elevations_deg(self, azimuths_deg: Floats) -> Floats:
        """The mask's elevation at some azimuths."""
        sines = self.sines()
        index = np.round(np.nan_to_num(azimuths_deg) % 360 / 360 * max(len(sines) - 2, 0))
        return np.asarray(np.degrees(np.arcsin(sines[index.astype(int)])))

    def __str__(self) -> str:
        if self.is_flat:
            return f"{self.lowest_deg:g}° mask"
        return f"mask of {self.lowest_deg:g}–{max(el for _, el in self.points_deg):g}° by azimuth"


def above_mask(local: Floats, mask: Mask) -> Array:
    """Which unit vectors of [..., east north up] are at or above a mask. NaN is not."""
    lowest = mask.sines()
    if not mask.is_flat:
        lowest = np.interp(azimuths_deg(local) / 360 * _TABLE_STEPS, np.arange(len(lowest)), lowest)
    return np.asarray(local[..., 2] >= lowest)


@dataclass(frozen=True)
class Receiver:
    """A mask, one clock or one for each system, the ranges' errors, and what counts as service."""

    mask: Mask = Mask.flat(5.0)  # noqa: RUF009 (it is immutable)
    clocks: Clocks = "single"
    pdop_limit: float = 6.0
    ranging: RangeErrorModel = Ranging()
    integrity: Integrity = Integrity()
    service: Service = Service()

    @property
    def requirements(self) -> tuple[Requirement, ...]:
        """What a sky must meet to be available."""
        return self.service.require or (Requirement("pdop", self.pdop_limit),)

    def with_margin(self, margin_deg: float) -> "Receiver":
        """The same receiver under a slightly higher mask."""
        return replace(self, mask=self.mask.raised(margin_deg))
