"""Where a group's satellites spend their time."""

from dataclasses import dataclass, field

import numpy as np

from designer_core.numerics.arrays import Floats


@dataclass(frozen=True)
class Density:
    """Weighted places in Earth-fixed axes. All the weights sum to the satellite count.

    A ground track or a fixed slot is made of points. A shell, which is the same at every
    longitude, is made of latitude rings. A density may have both.
    """

    points_km: Floats = field(default_factory=lambda: np.empty((0, 3)))
    """x, y and z of each point."""
    weights: Floats = field(default_factory=lambda: np.empty(0))
    """The satellites expected at each point."""
    steps_km: Floats | None = None
    """The stretch of track that each point stands for, as a vector centred on it.

    With it, a point counts by the share of its stretch above the mask, and far fewer are needed.
    """
    rings: Floats = field(default_factory=lambda: np.empty((0, 4)))
    """A row a ring: southern and northern geocentric latitude in degrees, radius in km, weight."""

    def __post_init__(self) -> None:
        for key, value in vars(self).items():
            if value is not None:
                object.__setattr__(self, key, np.asarray(value, float))

    @property
    def satellites(self) -> float:
        """The sum of the weights."""
        return float(np.sum(self.weights) + np.sum(self.rings[:, 3]))


def radii_km(density: Density) -> Floats:
    """The distance from the Earth's centre of every point and ring."""
    return np.concatenate([np.linalg.norm(density.points_km, axis=1), density.rings[:, 2]])
