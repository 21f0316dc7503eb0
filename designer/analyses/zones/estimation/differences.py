"""Double differences between zones and satellites (equations 5 and 6), with no reference.

Differences D that share a reference have the covariance DDᵀ, and so the weight Dᵀ(DDᵀ)⁻¹D on the
corrections. That is the projection that removes every clock, whichever reference was chosen and
whichever links are missing, so the projection is all that is formed here.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from designer.analyses.zones.estimation.geometry import LinkGeometry
from designer_core.numerics.arrays import Array, Floats

LEAST_SINGULAR = 1e-7  # a metre then moves no correction by a tenth of a micrometre
_WHOLE = 1 - 1e-8


def orthonormal_basis(columns: Floats) -> Floats:
    """An orthonormal basis of some columns."""
    left, singular, _ = np.linalg.svd(columns, full_matrices=False)
    return left[:, singular > LEAST_SINGULAR]


@lru_cache(32)
def _without_clocks(present: bytes, zones: int) -> Floats:
    used = np.frombuffer(present, bool)
    satellites = len(used) // zones
    clocks = [np.repeat(np.eye(zones), satellites, 0), np.tile(np.eye(satellites), (zones, 1))]
    basis = orthonormal_basis(np.hstack(clocks) * used[:, None])
    return np.asarray(np.diag(used.astype(float)) - basis @ basis.T)


@dataclass(frozen=True)
class EpochFit:
    """Least squares of one epoch's double differences (equations 8 and 9)."""

    gain: Floats
    """From the links' corrections to each satellite's along and cross."""
    residual: Floats
    """The projection from the corrections to what no clock or orbit error explains."""
    singular: Floats
    combinations: Floats
    """A row for each singular value: its unit combination of the alongs and crosses."""

    @classmethod
    def of(cls, geometry: LinkGeometry, present: Array, held: Array | None = None) -> "EpochFit":
        """Fit the links that are present. The errors of the satellites in `held` are zero."""
        differencing, columns = (
            _without_clocks(present.tobytes(), len(geometry.sine)),
            geometry.orbit_columns(),
        )
        if held is not None:
            columns = columns * np.repeat(~held, 2)
        left, singular, right = np.linalg.svd(differencing @ columns, full_matrices=False)
        kept = singular > LEAST_SINGULAR
        left, singular, right = left[:, kept], singular[kept], right[kept]
        return cls((right.T / singular) @ left.T, differencing - left @ left.T, singular, right)

    @property
    def determined(self) -> Array:
        """The satellites whose along and cross both follow from the corrections."""
        return np.asarray(((self.combinations**2).sum(0) > _WHOLE).reshape(-1, 2).all(1))

    @property
    def redundancy(self) -> int:
        """The number of double differences beyond those that the fit needs."""
        return round(float(np.trace(self.residual)))
