"""How much work a search does. It is counted in trials, never in seconds, so that runs repeat."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Effort:
    """The sizes of a search's stages."""

    generations: int
    """Of the exploration on densities."""
    steps: float
    """Of an annealing run, for each open value."""
    agreeing: int
    """A goal is settled once so many runs have reached its best level."""
    runs: int
    """The most for one goal."""
    rungs: int
    """The most satellite counts that get a goal of their own."""


EFFORTS = {
    "quick": Effort(generations=8, steps=1.5, agreeing=1, runs=1, rungs=10),
    "normal": Effort(generations=24, steps=4, agreeing=2, runs=14, rungs=32),
    "thorough": Effort(generations=80, steps=12, agreeing=3, runs=30, rungs=48),
}
