"""Solve an arc's normal equations, eliminating each delay and ambiguity when it ends."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.linalg import eigh, lapack, solve_triangular

from designer.analyses.tracking.estimation.normals import EpochBlock, ObservationEquations
from designer_core.numerics.arrays import Array, Floats, Integers

SIGNS = np.array([1.0, -1.0, -1.0, 1.0])  # of the four passes in a double difference
WORST_ERROR_M = 100.0
# Rounding leaves about this much information in a direction that truly has none. Such a direction
# is not inverted as it stands, and an orbit whose variance rests on it is not determined.
_ROUNDING_PER_M2 = 1e-7
_FIXED_SIGMA_M = 5e-5


@dataclass(frozen=True)
class FixedAmbiguities:
    """Double-differenced ambiguities that are held at known values."""

    passes: Integers = field(default_factory=lambda: np.empty((0, 4), np.int64))
    """A row each. The first of its passes begins last, while the other three go on."""
    values_m: Floats = field(default_factory=lambda: np.empty(0))

    def __len__(self) -> int:
        return len(self.values_m)

    def __add__(self, other: "FixedAmbiguities") -> "FixedAmbiguities":
        return FixedAmbiguities(
            np.vstack([self.passes, other.passes]), np.append(self.values_m, other.values_m)
        )


@dataclass(frozen=True)
class LeastSquaresSolution:
    """The estimate of the orbits' modes and the biases, and its covariance."""

    equations: ObservationEquations
    estimate: Floats
    spread: Floats
    """A square root of the covariance, as [unknown, direction]."""
    unseen: Array
    """The directions of which the observations tell nothing."""
    eliminated: list[tuple[Floats, Floats]]
    """If they were kept: what `_eliminate` gave for each block."""

    def _of_modes(self, values: Floats) -> Floats:
        modes = values[: self.equations.unknowns.first_bias]
        count = self.equations.orbits.parameters
        return modes.reshape(len(modes) // count, count, *values.shape[1:])

    def _variances_m2(self, directions: Array | slice) -> Floats:
        spread = self._of_modes(self.spread[:, directions])
        return self.equations.orbits.variances_m2(spread @ spread.swapaxes(1, 2))

    @cached_property
    def formal_m(self) -> Floats:
        """The RMS over the arc of the standard deviation, as [satellite, component]."""
        return np.sqrt(self._variances_m2(slice(None)))

    @cached_property
    def is_determined(self) -> Array:
        """For each satellite."""
        total = (self.formal_m**2).sum(axis=1)
        unseen = self._variances_m2(self.unseen).sum(axis=1)
        return np.asarray((total <= WORST_ERROR_M**2) & (unseen < total / 2))

    @property
    def moves_m(self) -> Floats:
        """How far the estimate moves each orbit, as a 3D RMS."""
        return np.asarray(np.linalg.norm(self._of_modes(self.estimate), axis=1))

    @property
    def corrections(self) -> Floats:
        """To each satellite's initial state and ECOM terms."""
        return (self.equations.orbits.modes @ self._of_modes(self.estimate)[..., None])[..., 0]

    def fronts(self) -> Iterator[tuple[EpochBlock, Floats, Floats]]:
        """Each block from the last, with the estimate and covariance of its whole front."""
        estimate, covariance = self.estimate, self.spread @ self.spread.T
        blocks = self.equations.unknowns.blocks
        for block, (root, links) in zip(blocks[::-1], self.eliminated[::-1], strict=True):
            gain, alone = root @ links[:, :-1], root @ links[:, -1]
            mixed = -gain @ covariance
            own = root @ root.T - mixed @ gain.T
            order = np.argsort(np.argsort(block.closes[:-1], kind="stable"))
            estimate = np.append(estimate, alone - gain @ estimate)[order]
            covariance = np.block([[covariance, mixed.T], [mixed, own]])[np.ix_(order, order)]
            yield block, estimate, covariance
            older = ~block.opens[:-1]
            estimate, covariance = estimate[older], covariance[np.ix_(older, older)]


def _add_fixed(
    normal: Floats, equations: ObservationEquations, block: EpochBlock, fixed: FixedAmbiguities
) -> None:
    """Add, as very precise observations, the fixed double differences that begin in a block."""
    front, numbers = block.front, equations.unknowns.first_ambiguity + fixed.passes
    here = np.isin(numbers[:, 0], front[block.opens])
    for own, value_m in zip(numbers[here], fixed.values_m[here], strict=True):
        places = np.append(np.searchsorted(front, own), len(front) - 1)
        row = np.append(SIGNS, value_m) / _FIXED_SIGMA_M
        normal[np.ix_(places, places)] += np.outer(row, row)


def _eliminate(normal: Floats, closes: Array) -> tuple[Floats, Floats]:
    """A square root of the inverse of the closing unknowns' block, and their links to the rest.

    Clocks may absorb a delay whole. Pivoting finds such a one, which then needs no prior.
    """
    ending = normal[closes]
    if not len(ending) or ending[:, closes].diagonal().max() <= _ROUNDING_PER_M2:
        return np.empty((len(ending), 0)), np.empty((0, len(normal) - len(ending)))
    factor, pivots, rank, _ = lapack.dpstrf(ending[:, closes], tol=_ROUNDING_PER_M2, lower=1)
    factor, used, root = factor[:rank, :rank], pivots[:rank] - 1, np.zeros((len(ending), rank))
    root[used] = solve_triangular(factor, np.eye(rank), lower=True).T
    return root, solve_triangular(factor, ending[np.ix_(used, ~closes)], lower=True)


def solve(
    equations: ObservationEquations, fixed: FixedAmbiguities | None = None, keep: bool = False
) -> LeastSquaresSolution:
    """The least-squares solution. With `keep`, its `fronts` give the delays and ambiguities too."""
    carried, eliminated = np.zeros((1, 1)), []
    for block in equations.unknowns.blocks:
        normal = equations.normal_matrix(block)
        normal[np.ix_(~block.opens, ~block.opens)] += carried
        _add_fixed(normal, equations, block, fixed or FixedAmbiguities())
        root, links = _eliminate(normal, block.closes)
        carried = normal[np.ix_(~block.closes, ~block.closes)]
        del normal
        carried -= links.T @ links
        if keep:
            eliminated.append((root, links))
    conditions = equations.zero_mean_conditions()
    information, spread = eigh(carried[:-1, :-1] + conditions.T @ conditions, overwrite_a=True)
    spread /= np.sqrt(np.maximum(information, _ROUNDING_PER_M2))
    estimate = spread @ (spread.T @ carried[:-1, -1])
    return LeastSquaresSolution(
        equations, estimate, spread, information <= _ROUNDING_PER_M2, eliminated
    )
