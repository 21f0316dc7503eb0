"""Report the progress of a search through a callback. The search itself never prints."""

from collections.abc import Callable
from dataclasses import dataclass

Progress = Callable[[str, int, int], None]
"""A callback that takes a stage's name, the tasks done and the tasks now expected."""


def silent(stage: str, done: int, total: int) -> None:
    """Ignore a progress report."""


@dataclass
class ProgressCounter:
    """Counts the finished tasks of one stage, and reports the count to a callback."""

    progress: Progress
    stage: str
    expected: int = 0
    done: int = 0

    def advance(self, tasks: int = 1) -> None:
        """Count more tasks as done, and report the new total."""
        self.done += tasks
        self.progress(self.stage, self.done, max(self.expected, self.done))
