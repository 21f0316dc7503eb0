"""The residuals of the triple differences between two epochs (equation 7)."""

from dataclasses import dataclass

import numpy as np

from designer.analyses.zones.estimation.differences import EpochFit, orthonormal_basis
from designer.analyses.zones.estimation.observations import CorrectionSeries
from designer_core.numerics.arrays import Array, Floats


def _without(projection: Floats, columns: Floats) -> Floats:
    basis = orthonormal_basis(projection @ columns)
    return projection - basis @ basis.T


@dataclass(frozen=True)
class ResidualSums:
    """Sums of squared residuals, and their degrees of freedom."""

    squares: float = 0.0
    freedom: float = 0.0
    per_drift: float = 0.0
    """What a unit drift would add to the squares."""
    dry_squares: float = 0.0
    """The squares once each zone's zenith delay is fitted too, which leaves noise alone."""
    dry_freedom: float = 0.0

    @classmethod
    def of(cls, data: CorrectionSeries, earlier: int, later: int, links: Array) -> "ResidualSums":
        """For some links that are present at both epochs, with no slip between."""
        change = np.where(links, (data.values_m[later] - data.values_m[earlier]).ravel(), 0)
        before, after = (data.geometry[k].zenith_columns() for k in (earlier, later))
        residual = EpochFit.of(data.geometry[later], links).residual
        # A constant zenith delay under a GEO that moves is no drift, and is allowed for elsewhere.
        wet, dry = _without(residual, after - before), _without(residual, after)
        return cls(
            float(((wet @ change) ** 2).sum()),
            round(np.trace(wet)),
            float(((wet @ after) ** 2).sum()) * data.hours_between(earlier, later),
            float(((dry @ change) ** 2).sum()),
            round(np.trace(dry)),
        )

    def __add__(self, other: "ResidualSums") -> "ResidualSums":
        return ResidualSums(*(value + vars(other)[key] for key, value in vars(self).items()))
