"""Show the progress of a search or a proof on standard error."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from designer.cli.terminal import tell

QUIET_S = 3.0  # a proof that ends sooner than this shows no progress


@contextmanager
def progress_bar(delay_s: float = 0.0) -> Iterator[Callable[[str, int, int], None]]:
    """A bar for each stage on a terminal, and elsewhere a line as each starts.

    Nothing is shown until `delay_s` after a stage's first report.
    """
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    columns = (
        progress.TextColumn("{task.description}"),
        progress.BarColumn(),
        progress.TimeElapsedColumn(),
    )
    bars = progress.Progress(
        *columns,
        console=console,
        transient=True,
        disable=not console.is_terminal,
        refresh_per_second=4,
    )
    tasks: dict[str, progress.TaskID] = {}
    first_s: dict[str, float] = {}

    def report(stage: str, done: int, total: int) -> None:
        now_s = time.monotonic()
        if now_s < first_s.setdefault(stage, now_s) + delay_s:
            return
        if stage not in tasks:
            tasks[stage] = bars.add_task(stage)
            if console.is_terminal:
                bars.start()
            else:
                tell(f"{stage}...")
        bars.update(tasks[stage], completed=done, total=total)

    try:
        yield report
    finally:
        if console.is_terminal:
            bars.stop()
