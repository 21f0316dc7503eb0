"""The amount of work in a search. It counts trials and never seconds, so that runs repeat."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Effort:
    """The sizes of the stages of a search."""

    generations: int
    """The number of NSGA-II generations in the exploration."""
    steps: float
    """The number of steps in an annealing run, for each decision variable."""
    agreeing_runs: int
    """A subproblem has converged once this many runs have reached its best merit."""
    max_runs: int
    """The largest number of runs for one subproblem."""
    max_bounds: int
    """The largest number of epsilon bounds, usually satellite counts, that get a subproblem."""


EFFORTS = {
    "quick": Effort(generations=8, steps=1.5, agreeing_runs=1, max_runs=1, max_bounds=10),
    "normal": Effort(generations=24, steps=4, agreeing_runs=2, max_runs=14, max_bounds=32),
    "thorough": Effort(generations=80, steps=12, agreeing_runs=3, max_runs=30, max_bounds=48),
}
