"""What the earlier epochs say of each link's ambiguity.

A difference from that is a triple difference which is weighted by its correlation with all the
earlier ones, and which reaches across any gap.
"""

from dataclasses import dataclass

import numpy as np

from designer.analyses.zones.estimation.differences import EpochFit
from designer_core.numerics.arrays import Array, Floats

_LEAST_EIGENVALUE = 1e-9  # an epoch adds a projection, whose eigenvalues are 0 or 1
_LEAST_LEAK = 1e-5


def pseudo_inverse(normal: Floats) -> tuple[Floats, Floats]:
    """The pseudo-inverse, and a basis of the null space."""
    values, vectors = np.linalg.eigh(normal)
    known = values > _LEAST_EIGENVALUE
    return (vectors[:, known] / values[known]) @ vectors[:, known].T, vectors[:, ~known]


def elimination_matrix(normal: Floats, links: Array) -> Floats:
    """The matrix that eliminates some links' ambiguities from the normal equations."""
    kept = np.eye(len(normal))
    if links.any():
        kept[:, links] -= normal[:, links] @ pseudo_inverse(normal[np.ix_(links, links)])[0]
        kept[links] = 0
    return kept


@dataclass(frozen=True)
class AmbiguityUpdate:
    """An epoch's step of the ambiguities' normal equations, with clocks and orbits eliminated.

    Their right-hand side becomes `kept` @ side + `fit.residual` @ corrections.
    """

    kept: Floats
    fit: EpochFit
    normal: Floats
    from_side: Floats
    """The fluctuations are `fit.gain` @ corrections − `from_side` @ the new side."""
    tied: Array
    """The satellites whose fluctuation is known since the start of their arc."""

    @classmethod
    def of(cls, normal: Floats, lost: Array, fit: EpochFit) -> "AmbiguityUpdate":
        """The update at an epoch, once the ambiguities of the links in `lost` are reset."""
        kept = elimination_matrix(normal, lost)
        normal = kept @ normal @ kept.T + fit.residual
        inverse, unknown = pseudo_inverse(normal)
        leak, size = (np.linalg.norm(rows, axis=1) for rows in (fit.gain @ unknown, fit.gain))
        tied = fit.determined & (leak <= _LEAST_LEAK * size).reshape(-1, 2).all(1)
        return cls(kept, fit, normal, fit.gain @ inverse, tied)
