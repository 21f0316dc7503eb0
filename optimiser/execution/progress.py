"""How a search tells of its progress. It never prints."""

from collections.abc import Callable
from dataclasses import dataclass

Progress = Callable[[str, int, int], None]
"""Called with a stage's name, the work done and the work now expected."""


def silent(stage: str, done: int, total: int) -> None:
    """Tell nobody."""


@dataclass
class Meter:
    """Counts one stage's tasks."""

    progress: Progress
    stage: str
    expected: int = 0
    done: int = 0

    def tick(self, tasks: int = 1) -> None:
        """Tell that some more are done."""
        self.done += tasks
        self.progress(self.stage, self.done, max(self.expected, self.done))
