"""The amount of work in a search. It counts runs and never seconds, so that a search repeats."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Effort:
    """The sizes of a search. A run makes one brood of offspring and improves it."""

    patience: int
    """A subproblem has converged after at least this many runs without a gain."""
    most_runs: int
    """The largest number of runs for one subproblem."""
    most_bounds: int
    """The number of epsilon bounds, usually satellite counts, that get a subproblem at first."""
    scanned_satellites: int
    """A scan of Walker patterns lists about so many satellites, over all its patterns."""
    evaluations: int
    """The number of designs that any other pymoo algorithm evaluates."""


EFFORTS = {
    "quick": Effort(2, 10, 12, 400_000, 2_000),
    "normal": Effort(7, 96, 32, 600_000, 10_000),
    "thorough": Effort(24, 400, 48, 3_000_000, 50_000),
}
